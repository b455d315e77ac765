/** The prices to expect, where the caller gave none. */
import type { BatterySlot } from '../../../../../schemas/index.js';
import { type PriceHistory, recentPart, usualPrices } from './history.js';

export interface ExpectedPrices {
  /** For each slot, what its price's error is measured against. NaN where there is nothing. */
  forecasts: number[];
  /** The history's prices with what each was expected to be. */
  errors: PriceHistory;
}

/** With less history than this, in days or in slots, modelling the errors gains nothing. */
const MIN_HISTORY = { days: 3, slots: 168 };

/**
 * A slot that needs a forecast and has none gets the usual one for its time of day. Where there are
 * no forecasts to go by, the usual prices stand in for them. The usual price already holds the
 * forecasts' recent errors, so mixing the two would count those twice.
 */
export function expectPrices(slots: readonly BatterySlot[], whole: PriceHistory): ExpectedPrices {
  const unknown = slots.filter(({ price }) => price === undefined);
  const history = recentPart(whole, unknown.length > 0 ? undefined : 0);
  const { prices, slotsPerDay } = history;
  const usesForecasts = unknown.some(({ forecast }) => forecast !== undefined);
  const hasPastForecasts = usesForecasts && history.forecasts.some(Number.isFinite);
  const usual = usualPrices(hasPastForecasts ? { ...history, prices: history.forecasts } : history);
  const usualAhead = (at: number): number => usual[prices.length + (at % slotsPerDay)]!;
  if (!usesForecasts) {
    const errors = { ...history, forecasts: usual.subarray(0, prices.length) };
    return { forecasts: slots.map((_, at) => usualAhead(at)), errors };
  }
  const pastUsual = history.forecasts.some(Number.isNaN) ? usualPrices(history) : usual;
  const past = history.forecasts.map((each, at) => (Number.isNaN(each) ? pastUsual[at]! : each));
  return {
    forecasts: slots.map(
      ({ price, forecast }, at) => forecast ?? (price === undefined ? usualAhead(at) : NaN),
    ),
    errors: { ...history, forecasts: past },
  };
}

/**
 * How many slots of the history have both a price and a forecast, and how many are needed to model
 * the forecast's errors.
 */
export function countErrors({ prices, forecasts, slotsPerDay }: PriceHistory): {
  seen: number;
  needed: number;
} {
  const seen = prices.reduce(
    (count, price, at) => count + Number(price + forecasts[at]! < Infinity),
    0,
  );
  return { seen, needed: Math.max(MIN_HISTORY.slots, MIN_HISTORY.days * slotsPerDay) };
}
