/** Checks a battery request, and makes it a task. */
import type * as api from '../../../schemas/battery.js';
import { clamp } from '../../core/numbers.js';
import { fieldProblem } from '../../errors.js';
import { limits } from '../../limits.js';
import { allPricesKnown, type Device } from './maths/build-problem.js';
import { type PriceHistory, recentPart } from './maths/prices/history.js';
import type { BatteryTask } from './maths/task.js';

export type DeviceFields = Omit<api.BatteryDecisionRequest, 'level' | 'slots' | 'history'>;

const NO_HISTORY: api.PriceHistory = { prices: [], slotsPerDay: 1 };

/** Branch and bound gets a quarter of a second for a day of 96 slots, and more for more. */
const SECONDS_PER_SLOT = 0.25 / 96;

export function readBattery(request: api.BatteryDecisionRequest): BatteryTask {
  const device = readDevice(request);
  const history = readHistory(request.history ?? NO_HISTORY);
  assertPriced(request.slots, history);
  const level = clamp(request.level, 0, device.capacity);
  const slots = request.slots.map(({ time: _time, ...slot }) => slot);
  // This only labels the solve in the metrics. The task itself chooses the method.
  const solver = allPricesKnown({ slots }) ? 'highs' : 'direct';
  return { solver, device, level, slots, history, seconds: branchAndBoundSeconds(slots.length) };
}

export function branchAndBoundSeconds(slots: number): number {
  return Math.min(SECONDS_PER_SLOT * Math.max(96, slots), limits.batterySearchSeconds);
}

export function readDevice(fields: DeviceFields): Device {
  const { capacity, maxCharge, maxImport, maxExport, endValue } = fields;
  const { maxDischarge = 0, minCharge = 0, minLevel: reserve = 0 } = fields;
  const { chargeEfficiency = 1, dischargeEfficiency = 1, wearCost = 0, buyFee = 0 } = fields;
  if (reserve > capacity) {
    throw fieldProblem(
      '/minLevel',
      `minLevel (${reserve}) is above capacity (${capacity}). Send the reserve as energy, not as a percentage.`,
    );
  }
  if (maxCharge > 0 && maxCharge * limits.slotsToFill < capacity) {
    throw fieldProblem(
      '/maxCharge',
      `At a maxCharge of ${maxCharge}, a capacity of ${capacity} takes over ${limits.slotsToFill} slots to fill (slotsToFill). Send both in the same unit.`,
    );
  }
  const power = { maxCharge, maxDischarge, minCharge, maxImport, maxExport };
  const costs = { chargeEfficiency, dischargeEfficiency, wearCost, buyFee, endValue };
  return { capacity, reserve, ...power, ...costs };
}

function readHistory({ prices, forecasts, slotsPerDay }: api.PriceHistory): PriceHistory {
  if (forecasts && forecasts.length !== prices.length) {
    throw fieldProblem(
      '/history/forecasts',
      `history has ${prices.length} prices and ${forecasts.length} forecasts. Send one for each price, with null for a missing one.`,
    );
  }
  const withGaps = (values: readonly (number | null)[] = []): Float64Array =>
    new Float64Array(prices.length).map((_, at) => values[at] ?? NaN);
  return recentPart({ prices: withGaps(prices), forecasts: withGaps(forecasts), slotsPerDay });
}

function assertPriced(slots: readonly api.BatterySlot[], { prices }: PriceHistory): void {
  if (slots[0]!.price === undefined) {
    throw fieldProblem(
      '/slots/0/price',
      'slots.0 is the present slot, so it needs a price. Add it.',
    );
  }
  const unpriced = slots.findIndex(({ price, forecast }) => (price ?? forecast) === undefined);
  if (unpriced >= 0 && prices.every(Number.isNaN)) {
    throw fieldProblem(
      `/slots/${unpriced}`,
      `slots.${unpriced} has no price and no forecast. Add one, or send recent prices in history.`,
    );
  }
}
