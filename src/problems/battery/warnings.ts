/** What was adjusted or is doubtful in a battery's answer. */
import { count, exactly } from '../../answers/wording.js';
import type { Warning } from '../../errors.js';
import { quantile, recentPart, sortedNumbers } from './maths/prices/history.js';
import type { BatteryTask, SolvedBattery } from './maths/task.js';

/** Typical prices that differ by this factor are likely to be in different units. */
const UNIT_FACTOR = 7;
const COMPARED_DAYS = 3;

export function batteryWarnings(task: BatteryTask, solved: SolvedBattery): Warning[] {
  const found = [targetWarning(task, solved), powerWarning(task)];
  if (task.slots.some(({ price }) => price === undefined)) {
    found.push(historyWarning(solved), unitWarning(task));
  }
  return found.filter((warning) => warning !== undefined);
}

function targetWarning(
  { device, slots }: BatteryTask,
  { lowered }: SolvedBattery,
): Warning | undefined {
  if (lowered.length === 0) return undefined;
  const { at, level } = lowered[0]!;
  const bound = level === device.capacity ? 'the capacity is' : 'full power reaches';
  const others =
    lowered.length > 1 ? ` In all, ${count(lowered.length)} targets were lowered.` : '';
  const detail = `slots.${at} has a target of ${exactly(slots[at]!.minLevel!)}, but ${bound} only ${exactly(level)}, so that is the target.${others}`;
  return { code: 'target_out_of_reach', detail };
}

function powerWarning({ device, slots }: BatteryTask): Warning | undefined {
  const most = Math.max(...slots.map(({ maxCharge = device.maxCharge }) => maxCharge));
  if (most === 0 || most >= device.minCharge) return undefined;
  const detail = `No slot can charge, because minCharge (${exactly(device.minCharge)}) is above maxCharge (${exactly(most)}). Each is the energy of one slot, not a power.`;
  return { code: 'cannot_charge', detail };
}

function historyWarning({ method, errors }: SolvedBattery): Warning | undefined {
  if (method === 'modelled') return undefined;
  const detail = `The expected prices were taken as certain. To allow for their errors, history needs ${count(errors.needed)} recent slots with a price and a forecast, or a day more of prices alone. It has ${count(errors.seen)}.`;
  return { code: 'history_too_short', detail };
}

function unitWarning({ slots, history }: BatteryTask): Warning | undefined {
  const { prices, forecasts } = recentPart(history, COMPARED_DAYS);
  const ahead = Float64Array.from(slots, ({ price, forecast }) => forecast ?? price ?? NaN);
  const past = typicalSize(prices);
  for (const [name, values] of Object.entries({ slots: ahead, 'history.forecasts': forecasts })) {
    const size = typicalSize(values);
    const ratio = Math.max(size / past, past / size);
    if (!(ratio >= UNIT_FACTOR && ratio < Infinity)) continue;
    const detail = `A typical price is ${exactly(size)} in ${name}, but ${exactly(past)} at the end of history.prices. If they are in different units, convert them and ask again.`;
    return { code: 'history_in_another_unit', detail };
  }
  return undefined;
}

/** The upper quartile, which neither a spike nor a sunny noon of prices near 0 moves. */
function typicalSize(values: Float64Array): number {
  return quantile(sortedNumbers(values.map(Math.abs)), 0.75);
}
