/**
 * Turns what a caller knows into a problem that can be solved. It fills in the expected prices,
 * each slot's limits and floor, and the value of the energy left at the end.
 */
import type { BatterySlot } from '../../../../schemas/index.js';
import { highestOf, lowestOf } from '../../../core/lists.js';
import { sum } from '../../../core/numbers.js';
import {
  type Battery,
  type BatteryProblem,
  levelAfter,
  ENERGY_TOLERANCE,
  type Slot,
} from './battery.js';
import {
  type PriceHistory,
  quantile,
  recentPart,
  sortedNumbers,
  usualPrices,
} from './prices/history.js';
import { certainPrices, type PriceModel, UncertainPrices } from './prices/price-model.js';

export interface Device extends Battery {
  maxCharge: number;
  maxDischarge: number;
  maxImport?: number;
  maxExport?: number;
  endValue?: number;
}

/** A slot may lack both a price and a forecast only if the history holds a price. */
export interface Situation {
  device: Device;
  level: number;
  slots: BatterySlot[];
  history: PriceHistory;
}

export interface BuiltProblem {
  problem: BatteryProblem;
  /** The targets that full power cannot reach, each with the level that it does reach. */
  lowered: { at: number; level: number }[];
  /** The history's prices with what each was expected to be. Empty if every price ahead is known. */
  errors: PriceHistory;
}

/** With less history than this, in days or in slots, modelling the errors gains nothing. */
const MIN_HISTORY = { days: 3, slots: 168 };

export function buildProblem(situation: Situation): BuiltProblem {
  const { device, level } = situation;
  const { forecasts, errors } = expectPrices(situation);
  const slots = situation.slots.map((given, at) => limitSlot(device, given, forecasts[at]!));
  const largest = highestOf(slots.map((slot) => Math.max(slot.maxCharge, slot.maxDischarge)));
  const energyScale = Math.min(device.capacity, largest || Infinity);
  const endValue = device.endValue ?? (isCar(situation) ? 0 : defaultEndValue(device, slots));
  const priceScale = typicalPrice(device, slots, endValue);
  const problem = { ...device, level, slots, endValue, energyScale, priceScale };
  return { problem, lowered: setFloors(problem, situation.slots), errors };
}

export function allPricesKnown({ slots }: Pick<Situation, 'slots'>): boolean {
  return slots.every(({ price }) => price !== undefined);
}

export function isCar({ device, slots }: Situation): boolean {
  return slots.every(({ maxDischarge = device.maxDischarge }) => maxDischarge === 0);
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

/** With too little history, the expected prices are taken as certain. */
export function modelPrices({ problem, errors }: BuiltProblem): PriceModel {
  const { seen, needed } = countErrors(errors);
  return seen < needed ? certainPrices(problem.slots) : new UncertainPrices(problem.slots, errors);
}

/**
 * Gives the forecasts for the slots ahead and for the history. Where one is needed and was not
 * sent, the usual price at that time of day is used.
 */
function expectPrices({ slots, history: whole }: Situation): {
  forecasts: number[];
  errors: PriceHistory;
} {
  const unknown = slots.filter(({ price }) => price === undefined);
  const history = recentPart(whole, unknown.length > 0 ? undefined : 0);
  const { length } = history.prices;
  const usual = usualPrices(history);
  const usualAhead = (at: number): number => usual[length + (at % history.slotsPerDay)]!;
  if (unknown.every(({ forecast }) => forecast === undefined)) {
    const errors = { ...history, forecasts: usual.subarray(0, length) };
    return { forecasts: slots.map((_, at) => usualAhead(at)), errors };
  }
  const past = history.forecasts.map((each, at) => (Number.isNaN(each) ? usual[at]! : each));
  return {
    forecasts: slots.map(
      ({ price, forecast }, at) => forecast ?? (price === undefined ? usualAhead(at) : NaN),
    ),
    errors: { ...history, forecasts: past },
  };
}

function limitSlot(device: Device, given: BatterySlot, forecast: number): Slot {
  const { maxImport = Infinity, maxExport = Infinity, minCharge } = device;
  const { load = 0, maxCharge = device.maxCharge, maxDischarge = device.maxDischarge } = given;
  const charge = Math.min(maxCharge, maxImport - load);
  return {
    price: given.price ?? forecast,
    isKnown: given.price !== undefined,
    forecast,
    sellPrice: given.sellPrice,
    load,
    // Rounding in `maxImport − load` can leave a limit that should equal minCharge just under it.
    maxCharge: charge < minCharge * (1 - ENERGY_TOLERANCE) ? 0 : Math.max(charge, minCharge),
    maxDischarge: Math.max(0, Math.min(maxDischarge, maxExport + load)),
    floor: 0,
  };
}

/**
 * Sets each slot's floor, and returns the targets that were lowered. A forward pass lowers each
 * target to what full power reaches. A backward pass raises the earlier floors to keep it in reach.
 */
function setFloors(problem: BatteryProblem, given: BatterySlot[]): BuiltProblem['lowered'] {
  const lowered: BuiltProblem['lowered'] = [];
  let { level } = problem;
  for (const [at, slot] of problem.slots.entries()) {
    const { minLevel = 0 } = given[at]!;
    level = levelAfter(problem, level, slot.maxCharge);
    slot.floor = Math.min(minLevel, level);
    if (minLevel > level + ENERGY_TOLERANCE * problem.energyScale) lowered.push({ at, level });
  }
  let needed = 0;
  for (const slot of problem.slots.toReversed()) {
    slot.floor = Math.max(slot.floor, needed);
    needed = slot.floor - slot.maxCharge * problem.chargeEfficiency;
  }
  return lowered;
}

/**
 * The default value of a unit left after the last slot:
 *
 *   0.99 × max(0, min(cost to store it in the cheapest quarter of the slots,
 *                     what it saves in the dearest quarter))
 *
 * So the battery neither hoards energy at the end, nor sells it for less than it costs to replace.
 * A site with a surplus, such as solar, must get through the night before it can refill cheaply.
 * There the unit is worth at least 0.99 × the least that it saves in a slot with a load.
 */
function defaultEndValue(battery: Battery, slots: Slot[]): number {
  const quarter = Math.ceil(slots.length / 4);
  const rates = (buys: (load: number) => boolean): number[] =>
    slots
      .map(({ price, sellPrice, load }) =>
        buys(load) ? price + battery.buyFee : (sellPrice ?? price),
      )
      .sort((a, b) => a - b);
  const cheapest = sum(rates((load) => load >= 0).slice(0, quarter)) / quarter;
  const dearest = sum(rates((load) => load > 0).slice(-quarter)) / quarter;
  const replacementCost = cheapest / battery.chargeEfficiency;
  const saved = (rate: number): number => (rate - battery.wearCost) * battery.dischargeEfficiency;
  const loadRates = slots.filter(({ load }) => load > 0).map(({ price }) => price + battery.buyFee);
  const leastSavedOnLoad = loadRates.length > 0 ? saved(lowestOf(loadRates)) : 0;
  const hasSurplus = slots.some(({ load }) => load < 0);
  return (
    0.99 * Math.max(0, Math.min(replacementCost, saved(dearest)), hasSurplus ? leastSavedOnLoad : 0)
  );
}

/**
 * The price scale: the median absolute price. It is raised if necessary so that no price, fee or
 * cost is more than 10⁴ times the scale.
 */
function typicalPrice({ buyFee, wearCost }: Battery, slots: Slot[], endValue: number): number {
  const sizes = sortedNumbers(Float64Array.from(slots, ({ price }) => Math.abs(price)));
  const rates = [
    sizes.at(-1)!,
    buyFee,
    wearCost,
    endValue,
    ...slots.map((slot) => slot.sellPrice ?? 0),
  ];
  const largest = highestOf(rates.map(Math.abs));
  return Math.max(quantile(sizes, 0.5), largest / 1e4) || 1;
}
