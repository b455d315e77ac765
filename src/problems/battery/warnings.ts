/** What was adjusted or is doubtful in a battery's answer. */
import type * as api from '../../../schemas/battery.js';
import { count, counted, exactly, figure } from '../../answers/wording.js';
import { highestOf } from '../../core/lists.js';
import { sum } from '../../core/numbers.js';
import { type Warning, warningsFrom } from '../../errors.js';
import { cleanHistory, hasReadings, profileOf } from './maths/loads/history.js';
import { quantile, recentPart, sortedNumbers } from './maths/prices/history.js';
import { SCORE_TOLERANCE } from './maths/program/goals.js';
import { canDischarge, highestTarget, levelAfter, overdraws, shortfalls } from './maths/site.js';
import { allPricesKnown, hasLoadHistory } from './maths/situation.js';
import type { BatteryTask, SolvedBattery } from './maths/task.js';
import { describeDevice, sentDevices } from './read-devices.js';

/** Typical prices that differ by this factor are likely to be in different units. */
const UNIT_FACTOR = 7;
const COMPARED_DAYS = 3;

/** A fixed price for export can be many times a low market price, so it takes more to doubt it. */
const SELL_UNIT_FACTOR = 12;

/** A forecast of the load can be far from the usual one, but not as far as a watt from a kilowatt. */
const LOAD_UNIT_FACTOR = 100;

/** With fewer days of loads than this, their spread is too small to plan with. */
const FEWEST_LOAD_DAYS = 3;

export function batteryWarnings(
  request: api.BatteryDecisionRequest,
  task: BatteryTask,
  solved: SolvedBattery,
): Warning[] {
  const lacks = shortfalls(solved.site, solved.schedule);
  const ofDevices = lacks.flatMap((each, index) => deviceWarnings(request, solved, index, each));
  const ofSite = warningsFrom({
    import_limit_exceeded: overdrawn(solved),
    schedule_unproven: unproven(solved),
    history_too_short: fewPrices(task, solved) ?? fewLoads(request, task),
    history_in_another_unit:
      mixedPrices(task) ?? mixedSellPrices(solved) ?? mixedLoads(task) ?? mixedSolar(task),
  });
  return [...ofDevices, ...ofSite];
}

function deviceWarnings(
  request: api.BatteryDecisionRequest,
  solved: SolvedBattery,
  index: number,
  lacks: number[],
): Warning[] {
  const sent = sentDevices(request)[index]!;
  const device = solved.site.devices[index]!;
  const { capacity, level, minCharge = 0 } = sent;
  const most = highestOf(request.slots.map(({ maxCharge = sent.maxCharge }) => maxCharge));
  const targetField = request.devices ? 'use targets' : 'put minLevel in the last slot';
  const warnings = warningsFrom({
    level_clipped: level < 0 && `level is ${exactly(level)}, so it was taken as 0.`,
    level_above_capacity:
      level > capacity &&
      `level (${exactly(level)}) is above capacity (${exactly(capacity)}). It was kept, and nothing is charged until it is below the capacity.`,
    target_out_of_reach: missedTargets(solved, index, lacks),
    cannot_charge:
      most > 0 &&
      minCharge > 0 &&
      device.slots.every(({ maxCharge }) => maxCharge === 0) &&
      `No slot can charge, because minCharge (${exactly(minCharge)}) is above maxCharge (${exactly(most)}).`,
    target_missing:
      !canDischarge(device) &&
      level < device.reserve &&
      highestTarget(device) === 0 &&
      `The general minLevel is a reserve, and forces no charging. For a level to leave with, ${targetField}.`,
  });
  const prefix = request.devices ? `${describeDevice(sent, index)}: ` : '';
  return warnings.map(({ code, detail }) => ({ code, detail: prefix + detail }));
}

function slotsWith(amounts: number[], { site }: SolvedBattery): number[] {
  return [...amounts.keys()].filter((at) => amounts[at]! > SCORE_TOLERANCE * site.energyScale);
}

function missedTargets(solved: SolvedBattery, index: number, lacks: number[]): string | undefined {
  const missed = slotsWith(lacks, solved);
  const [at] = missed;
  if (at === undefined) return undefined;
  const device = solved.site.devices[index]!;
  const { capacity, slots } = device;
  const { level } = solved.schedule[index]![at]!;
  const isFull = slotsWith([Math.abs(capacity - level)], solved).length === 0;
  const atFullPower = slots
    .slice(0, at + 1)
    .reduce((before, { maxCharge }) => levelAfter(device, before, maxCharge), device.level);
  const isHeldBack = slotsWith([atFullPower - level], solved).length > 0;
  const reach = isHeldBack ? 'within the limits of the site it reaches' : 'full power reaches';
  const others = missed.length > 1 ? ` In all, ${count(missed.length)} targets are missed.` : '';
  return `slots.${at} has a target of ${exactly(slots[at]!.target)}, but ${isFull ? 'the capacity is' : reach} only ${exactly(level)}, which is ${figure(lacks[at]!)} short.${others}`;
}

function overdrawn(solved: SolvedBattery): string | undefined {
  const excesses = overdraws(solved.site, solved.schedule);
  const over = slotsWith(excesses, solved);
  const [at] = over;
  if (at === undefined) return undefined;
  const others =
    over.length > 1
      ? ` In all, ${count(over.length)} slots draw ${figure(sum(excesses))} more.`
      : '';
  return `slots.${at} draws ${figure(excesses[at]!)} more than maxImport allows, and no device can cover that.${others}`;
}

function unproven({ gap, isModelled, solverFailure }: SolvedBattery): string | undefined {
  if (isModelled || gap === 0) return undefined;
  const cause = solverFailure ? 'The exact solver failed' : 'The search reached its limit of work';
  return gap === null
    ? `${cause}, so a better schedule may exist.`
    : `${cause}. The best schedule costs at most ${figure(gap, 'up')} less than this one.`;
}

function fewPrices(task: BatteryTask, { priceErrors }: SolvedBattery): string | undefined {
  const { seen, needed } = priceErrors;
  if (allPricesKnown(task) || seen >= needed) return undefined;
  return `The expected prices were taken as certain. To allow for their errors, history needs ${count(needed)} recent slots with a price and a forecast, or a day more of prices alone. It has ${count(seen)}.`;
}

function fewLoads(request: api.BatteryDecisionRequest, task: BatteryTask): string | undefined {
  const sent = (['loads', 'solar'] as const).filter((list) => request.history?.[list]);
  const hasInterval = task.slots.some(({ solarLower }) => solarLower !== undefined);
  if (!hasInterval && sent.length === 0) return undefined;
  if (!hasLoadHistory(task)) {
    return 'Loads and solar output were taken as certain, because history has no recent loads or solar.';
  }
  const cleaned = cleanHistory(task.history);
  const needed = FEWEST_LOAD_DAYS * cleaned.slotsPerDay;
  for (const list of sent) {
    const seen = hasReadings(task.history[list]) ? cleaned[list].filter(Number.isFinite).length : 0;
    if (seen >= needed) continue;
    return `The usual load and its spread rest on ${counted(seen, 'slot')} of history.${list}, not counting gaps or a failed meter's readings. Send at least ${count(needed)}, and if you can 45 days.`;
  }
  return undefined;
}

function mixedPrices(task: BatteryTask): string | undefined {
  const { prices, forecasts } = recentPart(task.history, COMPARED_DAYS);
  const ahead = Float64Array.from(task.slots, ({ price, forecast }) => forecast ?? price ?? NaN);
  const past = typicalSize(prices);
  for (const [name, values] of Object.entries({ slots: ahead, 'history.forecasts': forecasts })) {
    const size = typicalSize(values);
    if (!differsBy(UNIT_FACTOR, size, past)) continue;
    return `A typical price is ${exactly(size)} in ${name}, but ${exactly(past)} at the end of history.prices. If they are in different units, convert them and ask again.`;
  }
  return undefined;
}

function mixedSellPrices({ site: { slots } }: SolvedBattery): string | undefined {
  const buying = typicalSize(Float64Array.from(slots, ({ price, buyFee }) => price + buyFee));
  const selling = typicalSize(Float64Array.from(slots, (slot) => slot.sellPrice ?? slot.sellFee));
  if (selling < buying || !differsBy(SELL_UNIT_FACTOR, selling, buying)) return undefined;
  const field = slots[0]!.sellPrice === undefined ? 'sellFee' : 'sellPrice';
  return `A typical ${field} is ${exactly(selling)}, but a typical price is ${exactly(buying)}. If they are in different units, convert them and ask again.`;
}

function mixedLoads({ slots, history }: BatteryTask): string | undefined {
  const ahead = typicalSize(Float64Array.from(slots.slice(1), ({ load }) => load ?? NaN));
  const past = typicalSize(profileOf(cleanHistory(history).loads, history.slotsPerDay).usual);
  if (!differsBy(LOAD_UNIT_FACTOR, ahead, past)) return undefined;
  return `A typical load is ${figure(ahead)} in slots, but ${figure(past)} in history.loads. If they are in different units, convert them and ask again.`;
}

/** Compares the highest outputs. Slots that leave out the bright hours may rightly be far lower. */
function mixedSolar({ slots, history }: BatteryTask): string | undefined {
  const { usual } = profileOf(cleanHistory(history).solar, history.slotsPerDay);
  const ahead = highestOf(slots.map(({ solar = 0 }) => solar));
  const past = highestOf(usual);
  const hasBrightSlot = slots.some(
    ({ solar }, at) => at > 0 && solar !== undefined && usual[at % usual.length]! > past / 2,
  );
  if (ahead < past && !hasBrightSlot) return undefined;
  if (!differsBy(LOAD_UNIT_FACTOR, ahead, past)) return undefined;
  return `Solar output reaches ${figure(ahead)} in slots, but usually ${figure(past)} in history.solar. If they are in different units, convert them and ask again.`;
}

function differsBy(factor: number, size: number, other: number): boolean {
  const ratio = Math.max(size / other, other / size);
  return ratio >= factor && ratio < Infinity;
}

/**
 * The upper quartile of the absolute values. Neither a spike nor a few hours of prices near 0 moves
 * it much.
 */
function typicalSize(values: Float64Array): number {
  return quantile(sortedNumbers(values.map(Math.abs)), 0.75);
}
