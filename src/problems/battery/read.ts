/** Checks a battery request, and makes it a task. */
import type * as api from '../../../schemas/battery.js';
import { sum } from '../../core/numbers.js';
import { fieldProblem } from '../../errors.js';
import { cleanHistory, hasReadings, LOAD_HISTORY_DAYS } from './maths/loads/history.js';
import { recentPart } from './maths/prices/history.js';
import { SEARCH_WORK } from './maths/program/search.js';
import {
  type Connection,
  hasLoadHistory,
  type SiteHistory,
  type Situation,
  usesOrMakes,
} from './maths/situation.js';
import type { BatteryTask } from './maths/task.js';
import { readDevices } from './read-devices.js';

const NO_HISTORY: api.BatteryHistory = { slotsPerDay: 1 };

/** Lengths within this share of each other are the same, so that 0.0833 is five minutes. */
const HOURS_TOLERANCE = 0.01;

export function readBattery(request: api.BatteryDecisionRequest): BatteryTask {
  const devices = readDevices(request);
  const connection = readConnection(request);
  const history = readHistory(request.history ?? NO_HISTORY);
  const slots = request.slots.map(({ time: _time, ...slot }) => slot);
  const situation = { connection, devices, slots, history };
  assertPriced(situation);
  if (request.history) assertEvenSlots(situation);
  slots.forEach(assertSolarInterval);
  assertSolarPositive(history);
  assertExportPriced(situation);
  return { ...situation, work: SEARCH_WORK };
}

export function readConnection(fields: Partial<api.BatteryDecisionRequest>): Connection {
  const { maxImport, maxExport, sellPrice, sellFee } = fields;
  const { buyFee = 0, peakCost = 0, peakSoFar = 0 } = fields;
  if (sellPrice !== undefined && sellFee !== undefined) {
    throw fieldProblem(
      '/sellFee',
      "sellPrice is a fixed price, and sellFee is taken off each slot's price. Send only one.",
    );
  }
  return { maxImport, maxExport, buyFee, sellPrice, sellFee, peakCost, peakSoFar };
}

function readHistory(sent: api.BatteryHistory): SiteHistory {
  const { prices = [], forecasts, loads, solar, slotsPerDay } = sent;
  if (forecasts && forecasts.length !== prices.length) {
    throw fieldProblem(
      '/history/forecasts',
      `history has ${prices.length} prices and ${forecasts.length} forecasts. Send one for each price, with null for a missing one.`,
    );
  }
  if (loads && solar && loads.length !== solar.length) {
    throw fieldProblem(
      '/history/solar',
      `history has ${loads.length} loads and ${solar.length} values of solar. Send one for each load, with null for a missing one.`,
    );
  }
  const withGaps = (
    values: readonly (number | null)[] = [],
    length = values.length,
  ): Float64Array => new Float64Array(length).map((_, at) => values[at] ?? NaN);
  const kept = LOAD_HISTORY_DAYS * slotsPerDay;
  const recentLoads = withGaps(loads?.slice(-kept));
  return {
    ...recentPart({
      prices: withGaps(prices),
      forecasts: withGaps(forecasts, prices.length),
      slotsPerDay,
    }),
    // A meter that never read anything but 0 has failed.
    loads: recentLoads.some(Boolean) ? recentLoads : recentLoads.fill(NaN),
    solar: withGaps(solar?.slice(-kept)),
  };
}

function assertPriced({ slots, history }: Situation): void {
  if (slots[0]!.price === undefined) {
    throw fieldProblem(
      '/slots/0/price',
      'slots.0 is the present slot, so it needs a price. Add it.',
    );
  }
  const unpriced = slots.findIndex(({ price, forecast }) => (price ?? forecast) === undefined);
  if (unpriced >= 0 && !hasReadings(history.prices)) {
    throw fieldProblem(
      `/slots/${unpriced}`,
      `slots.${unpriced} has no price and no forecast. Add one, or send recent prices in history.`,
    );
  }
}

/**
 * Slots may all keep the default length of 1, whatever the history's. Limits are then for a slot.
 * The first slot's usual load is a share of one slot's, so with past loads its length matters too.
 */
function assertEvenSlots(situation: Situation): void {
  const { slots } = situation;
  const { slotsPerDay } = situation.history;
  const hasLoads = hasLoadHistory(situation);
  const [first, ...later] = slots.map(({ hours = 1 }) => hours);
  const isFirstInHours = hasLoads && slots[0]!.hours !== undefined;
  if (!isFirstInHours && later.every((hours) => hours === 1)) return;
  const length = 24 / slotsPerDay;
  const odd = later.findIndex((hours) => Math.abs(hours / length - 1) > HOURS_TOLERANCE);
  if (odd >= 0) {
    throw fieldProblem(
      `/slots/${odd + 1}/hours`,
      `slots.${odd + 1} has a length in hours of ${later[odd]}, but history.slotsPerDay (${slotsPerDay}) makes it ${length}. With a history, only the first slot may differ in length. Send that length in hours for each later slot.`,
    );
  }
  if (hasLoads && first! / length - 1 > HOURS_TOLERANCE) {
    throw fieldProblem(
      '/slots/0/hours',
      `slots.0 has a length in hours of ${first}, but history.slotsPerDay (${slotsPerDay}) makes it at most ${length}. Send the hours that are left of the present slot.`,
    );
  }
}

function assertSolarPositive(history: SiteHistory): void {
  if (sum(cleanHistory(history).solar.filter(Number.isFinite)) >= 0) return;
  throw fieldProblem(
    '/history/solar',
    'history.solar adds up to less than 0, but output is positive. Change the sign of its values.',
  );
}

function assertSolarInterval({ solar, solarLower, solarUpper }: api.BatterySlot, at: number): void {
  if (solarLower === undefined && solarUpper === undefined) return;
  const fields = Object.entries({ solar, solarLower, solarUpper });
  const missing = fields.find(([, value]) => value === undefined)?.[0];
  if (missing) {
    throw fieldProblem(
      `/slots/${at}/${missing}`,
      `slots.${at} has part of a solar forecast. Add ${missing}, or leave out the interval.`,
    );
  }
  if (solarLower! > solarUpper!) {
    throw fieldProblem(
      `/slots/${at}/solarLower`,
      `In slots.${at}, solarLower (${solarLower}) is above solarUpper (${solarUpper}). Swap them.`,
    );
  }
}

/** A home is seldom paid the price that it pays, and assuming so would empty it into the grid. */
function assertExportPriced(situation: Situation): void {
  const { slots } = situation;
  const unpriced = slots.findIndex(({ sellPrice }) => sellPrice === undefined);
  if (unpriced < 0 || !needsSellPrice(situation)) return;
  const isPartial = slots.some(({ sellPrice }) => sellPrice !== undefined);
  throw fieldProblem(
    isPartial ? `/slots/${unpriced}/sellPrice` : '/sellPrice',
    `This site has a load and could export, but ${isPartial ? `slots.${unpriced} does not say` : 'nothing says'} what export earns. Send sellPrice, which may be 0, or sellFee, which is 0 if export earns the whole price.`,
  );
}

/** Whether the site has a load, could export, and has no general price for that. */
export function needsSellPrice(situation: Situation): boolean {
  const { connection, devices, slots, history } = situation;
  if (connection.maxExport === 0) return false;
  if ((connection.sellPrice ?? connection.sellFee) !== undefined) return false;
  const hasSurplus =
    slots.some(({ load = 0, solar = 0, solarUpper = 0 }) => Math.max(solar, solarUpper) > load) ||
    history.loads.some((load) => load < 0) ||
    history.solar.some((solar) => solar > 0);
  const canSell = devices.some(
    (device) =>
      device.dischargeToGrid &&
      slots.some(({ maxDischarge = device.maxDischarge }) => maxDischarge > 0),
  );
  return usesOrMakes(situation) && (hasSurplus || canSell);
}
