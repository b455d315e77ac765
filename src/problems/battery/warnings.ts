/** What was adjusted or is doubtful in a battery's answer. */
import { count, exactly } from '../../answers/wording.js';
import { type Warning, warningsFrom } from '../../errors.js';
import { allPricesKnown, isCar } from './maths/build-problem.js';
import { quantile, recentPart, sortedNumbers } from './maths/prices/history.js';
import type { BatteryTask, SolvedBattery } from './maths/task.js';

/** Typical prices that differ by this factor are likely to be in different units. */
const UNIT_FACTOR = 7;
const COMPARED_DAYS = 3;

export function batteryWarnings(
  sentLevel: number,
  task: BatteryTask,
  solved: SolvedBattery,
): Warning[] {
  const { seen, needed } = solved.errors;
  const hasUnknownPrice = !allPricesKnown(task);
  return warningsFrom({
    level_clipped:
      sentLevel !== task.level &&
      `level is ${exactly(sentLevel)}, outside 0 to the capacity, so it was taken as ${exactly(task.level)}.`,
    target_out_of_reach: loweredTargets(task, solved),
    cannot_charge: cannotCharge(task),
    target_missing:
      isCar(task) &&
      task.level < task.device.reserve &&
      task.slots.every(({ minLevel }) => minLevel === undefined) &&
      'The general minLevel is a reserve, and forces no charging. For a target, put minLevel in the last slot before the car leaves.',
    history_too_short:
      hasUnknownPrice &&
      seen < needed &&
      `The expected prices were taken as certain. To allow for their errors, history needs ${count(needed)} recent slots with a price and a forecast, or a day more of prices alone. It has ${count(seen)}.`,
    history_in_another_unit: hasUnknownPrice && mixedUnits(task),
  });
}

function loweredTargets(
  { device, slots }: BatteryTask,
  { lowered }: SolvedBattery,
): string | undefined {
  if (lowered.length === 0) return undefined;
  const { at, level } = lowered[0]!;
  const bound = level === device.capacity ? 'the capacity is' : 'full power reaches';
  const others =
    lowered.length > 1 ? ` In all, ${count(lowered.length)} targets were lowered.` : '';
  return `slots.${at} has a target of ${exactly(slots[at]!.minLevel!)}, but ${bound} only ${exactly(level)}, so that is the target.${others}`;
}

function cannotCharge({ device, slots }: BatteryTask): string | undefined {
  const most = Math.max(...slots.map(({ maxCharge = device.maxCharge }) => maxCharge));
  if (most === 0 || most >= device.minCharge) return undefined;
  return `No slot can charge, because minCharge (${exactly(device.minCharge)}) is above maxCharge (${exactly(most)}). Each is the energy of one slot, not a power.`;
}

function mixedUnits({ slots, history }: BatteryTask): string | undefined {
  const { prices, forecasts } = recentPart(history, COMPARED_DAYS);
  const ahead = Float64Array.from(slots, ({ price, forecast }) => forecast ?? price ?? NaN);
  const past = typicalSize(prices);
  for (const [name, values] of Object.entries({ slots: ahead, 'history.forecasts': forecasts })) {
    const size = typicalSize(values);
    const ratio = Math.max(size / past, past / size);
    if (!(ratio >= UNIT_FACTOR && ratio < Infinity)) continue;
    return `A typical price is ${exactly(size)} in ${name}, but ${exactly(past)} at the end of history.prices. If they are in different units, convert them and ask again.`;
  }
  return undefined;
}

/**
 * The upper quartile of the absolute prices. Neither a spike nor a few hours of prices near 0 moves
 * it much.
 */
function typicalSize(values: Float64Array): number {
  return quantile(sortedNumbers(values.map(Math.abs)), 0.75);
}
