/** What each rule does in a window. Only hindsight sees a price or a load before its time. */
import { groupBy } from '../../../core/lists.js';
import { clamp } from '../../../core/numbers.js';
import { type Battery, batteryOf } from '../maths/battery.js';
import { buildSite, type BuiltSite } from '../maths/build-site.js';
import { controlFor, followControl, obey } from '../maths/control.js';
import { CostTable, type Models } from '../maths/dynamic-program.js';
import { cleanHistory } from '../maths/loads/history.js';
import { certainLoads } from '../maths/loads/load-model.js';
import { likelyPeak } from '../maths/peak.js';
import { costTable, modelErrors, needsSitePlan, planSite } from '../maths/plan.js';
import { unplanned } from '../maths/play.js';
import { searchSchedule } from '../maths/program/search.js';
import { ENERGY_TOLERANCE, levelAfter, type ScheduleStep } from '../maths/site.js';
import type { MarketSlot } from './market.js';
import { actualSite, type BatteryTrial, situationAt, type Standing } from './requests.js';

/** Runs one window. It must be called for the windows in order. */
export type Planner = (window: MarketSlot[], start: Standing) => ScheduleStep[];

export interface BatteryRule {
  name: string;
  baselineDescription?: string;
  plan: Planner;
}

/**
 * Gives the amount in each slot of a window in turn, from the slot at which it was made. It gives
 * nothing once things have gone so far from its plan that it must be made again.
 */
type Policy = (at: number, now: Standing) => number | undefined;

/** Makes a policy at the slot `from`. It may look at a slot of `actual` only once that has begun. */
type MakePolicy = (window: MarketSlot[], actual: Battery, from: number, now: Standing) => Policy;

/**
 * Hindsight's dynamic program uses sqrt(moves / slots) grid steps, clamped to this range, so that
 * its work stays near `moves` on a long file.
 */
const HINDSIGHT = { moves: 1e8, fewestSteps: 32, mostSteps: 256 };

export function listRules(trial: BatteryTrial): BatteryRule[] {
  const { market, stay, known, connection, device } = trial;
  const rule = (name: string, make: MakePolicy, baselineDescription?: string): BatteryRule => ({
    name,
    baselineDescription,
    plan: (window, start) => run(trial, window, start, make),
  });
  const rules = [rule('history', planning(trial, modelErrors))];
  if (stay) {
    rules.push({
      name: 'at-once',
      baselineDescription: 'charging at once',
      plan: (window, start) => unplanned(actualSite(trial, window, start), () => true)[0]!,
    });
  } else {
    rules.push(rule('idle', idle, 'leaving it idle'));
    if (market.hasLoad) rules.push(rule('self-use', selfUse, 'storing the surplus for the load'));
    if (market.hasLoad && connection.peakCost > 0) {
      rules.push(rule('shave', shaving(trial), 'staying full and holding a limit'));
    }
  }
  // Where nothing that it can respond to is uncertain, replanning is whento's own rule.
  if (!known || (market.hasLoad && device.maxDischarge > 0)) {
    const basis = known ? 'the usual load' : 'the forecast';
    const replan = planning(trial, usualLoads);
    rules.push(rule('replan', replan, `replanning on ${basis}`));
  }
  return rules;
}

/**
 * The best plan with all prices and loads known. A car's stays are independent. A battery's windows
 * are one long problem, or with a peak price one for each month. What is left at the end of the last
 * is worth nothing.
 */
export function planInHindsight(trial: BatteryTrial, windows: MarketSlot[][]): Planner {
  const { market, stay, connection, highs } = trial;
  if (stay) {
    return (window, start) => searchSchedule(actualSite(trial, window, start), highs).schedule[0]!;
  }
  const hasPeak = connection.peakCost > 0;
  const stretches = [...groupBy(windows, (window) => hasPeak && market.monthOf(window)).values()];
  const planStretch = (start: Standing): ScheduleStep[] => {
    const site = actualSite(trial, stretches.shift()!.flat(), start);
    if (stretches.length === 0) site.devices[0]!.endValue = 0;
    if (hasPeak) return searchSchedule(site, highs).schedule[0]!;
    const { moves, fewestSteps, mostSteps } = HINDSIGHT;
    const gridSteps = clamp(Math.sqrt(moves / site.slots.length), fewestSteps, mostSteps);
    return new CostTable(batteryOf(site, 0), {}, gridSteps).follow();
  };
  let steps: ScheduleStep[] = [];
  return (window, start) => {
    if (steps.length === 0) steps = planStretch(start);
    return steps.splice(0, window.length);
  };
}

function run(
  trial: BatteryTrial,
  window: MarketSlot[],
  start: Standing,
  makePolicy: MakePolicy,
): ScheduleStep[] {
  const actual = batteryOf(actualSite(trial, window, start), 0);
  const now = { ...start };
  let policy: Policy | undefined;
  return actual.slots.map((slot, at) => {
    let amount = policy?.(at, now);
    if (amount === undefined) {
      policy = makePolicy(window, actual, at, now);
      amount = policy(at, now)!;
    }
    now.level = levelAfter(actual, now.level, amount);
    if (actual.peakCost > 0) {
      now.peakSoFar = Math.max(now.peakSoFar, (slot.load + amount) / slot.hours);
    }
    return { amount, level: now.level };
  });
}

/** Takes the forecast prices and the usual loads as certain. */
function usualLoads({ loads }: BuiltSite): Models {
  return { loads: loads && certainLoads(loads.forecasts.map(({ centre }) => ({ load: centre }))) };
}

const idle: MakePolicy = () => () => 0;

const selfUse: MakePolicy =
  (_, actual) =>
  (at, { level }) => {
    const slot = actual.slots[at]!;
    return obey(actual, slot, level, -slot.load, slot.load);
  };

/** Holds the limit that whento would, and otherwise charges as fast as that allows. */
function shaving({ market, device, hours = 1 }: BatteryTrial): MakePolicy {
  return (window, actual) => {
    const { loads, solar, slotsPerDay } = cleanHistory(market.historyBefore(window[0]!));
    const past = loads.map((load, at) => load - solar[at]!);
    const likely = likelyPeak(device, past, slotsPerDay, hours);
    return (at, { level, peakSoFar }) => {
      const slot = actual.slots[at]!;
      const limit = Math.min(slot.maxImport, Math.max(likely, peakSoFar) * hours);
      return obey(actual, slot, level, limit - slot.load, slot.load);
    };
  };
}

/**
 * Plans from the request that a caller would send. A plan already holds the answers to the later
 * requests of its window, so it is followed until its assumptions no longer hold.
 */
function planning(trial: BatteryTrial, model: (built: BuiltSite) => Models): MakePolicy {
  const { known, market, highs } = trial;
  return (window, actual, from, now) => {
    const built = buildSite(situationAt(trial, window.slice(from), now));
    const isControlled = market.hasLoad && built.controlled >= 0;
    let policy: Policy;
    if (known && !isControlled) {
      policy = followSchedule(actual, from, now, planSite(built, highs).schedule[0]!);
    } else {
      const onExpected = needsSitePlan(built) ? searchSchedule(built.site, highs) : undefined;
      policy = followTable(actual, from, costTable(built, model(built), onExpected), isControlled);
    }
    const peakLimit = built.site.peakSoFar + ENERGY_TOLERANCE * actual.energyScale;
    return (at, standing) => (standing.peakSoFar > peakLimit ? undefined : policy(at, standing));
  };
}

function followSchedule(
  actual: Battery,
  from: number,
  start: Standing,
  steps: ScheduleStep[],
): Policy {
  const levels = [start.level, ...steps.map(({ level }) => level)];
  return (at, { level }) => {
    if (Math.abs(level - levels[at - from]!) > ENERGY_TOLERANCE * actual.energyScale) return;
    const slot = actual.slots[at]!;
    return obey(actual, slot, level, steps[at - from]!.amount, slot.load);
  };
}

/** Sees each slot's prices as it begins. Only the inverter sees its load. */
function followTable(
  actual: Battery,
  from: number,
  table: CostTable,
  isControlled: boolean,
): Policy {
  const { battery, loads } = table;
  const priceStateAt = table.prices.trackState();
  let loadState = loads.present;
  return (at, { level }) => {
    const slot = actual.slots[at]!;
    const step = at - from;
    const { price, sellPrice } = slot;
    const load = loads.expected(step, loadState);
    const foreseen = { ...battery.slots[step]!, price, sellPrice, load };
    const expectedState = loads.advance(step, loadState, load);
    const later = table.laterCosts(step, priceStateAt(step, price), expectedState);
    const amount = table.choose(step, foreseen, level, later);
    if (!isControlled) return obey(actual, slot, level, amount, slot.load);
    const control = controlFor(battery, foreseen, level, amount, later);
    loadState = loads.advance(step, loadState, slot.load);
    return followControl(actual, slot, level, control, slot.load);
  };
}
