/** Planning a site, as a task for the cache and the workers. */
import { createHash } from 'node:crypto';
import type { BatteryControl } from '../../../../schemas/index.js';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import { RECORD_BYTES, type SolveReport, type TaskKind } from '../../../core/task.js';
import { batteryOf } from './battery.js';
import { buildSite, type BuiltSite } from './build-site.js';
import { controlFor } from './control.js';
import { CostTable, type LaterCosts } from './dynamic-program.js';
import { positionOf, valueAt } from './interpolate.js';
import { type Plan, planSite } from './plan.js';
import { unplanned } from './play.js';
import { countErrors } from './prices/expected.js';
import { bill, netCost, type Schedule, type Site, sliceSite } from './site.js';
import { allPricesKnown, carriesOn, type Situation } from './situation.js';
import { exactThresholds, tableThresholds, type Thresholds } from './thresholds.js';

export interface BatteryTask extends Situation {
  /** The work that each branch and bound may do. */
  work: number;
}

export interface SolvedBattery extends Thresholds, SolveReport, Pick<Plan, 'gap' | 'isModelled'> {
  /** The site over the caller's slots, and its schedule. */
  site: Site;
  schedule: Schedule;
  cost: number;
  saving: number;
  control: BatteryControl | null;
  /** Whether every price and load of the caller's slots is known. */
  isCertain: boolean;
  priceErrors: { seen: number; needed: number };
}

const NO_THRESHOLDS = { chargeBelow: null, dischargeAbove: null };

export const batteryTasks: TaskKind<BatteryTask, SolvedBattery> = {
  name: 'battery',
  key({ history: { slotsPerDay, ...series }, ...rest }) {
    const lists = Object.values(series);
    const lengths = lists.map(({ length }) => length);
    const hash = createHash('sha256').update(JSON.stringify([rest, slotsPerDay, lengths]));
    for (const values of lists) hash.update(values);
    return hash.digest('base64');
  },
  isHard: () => true,
  run: (task, highs) => solveBattery(task, highs!),
  bytes: ({ site }) => 2 * (site.slots.length + 2) * (site.devices.length + 1) * RECORD_BYTES,
};

function solveBattery(task: BatteryTask, highs: ProgramSolver): SolvedBattery {
  const built = buildSite(task);
  const plan = planSite(built, highs, task.work);
  const { gap, isModelled, solver, solverFailure } = plan;
  const schedule = plan.schedule.map((steps) => steps.slice(0, task.slots.length));
  const site = callersPart(built, plan, schedule);
  return {
    ...findThresholds(built, plan, highs),
    site,
    schedule,
    cost: bill(site, schedule),
    saving: netCost(site, unplanned(site)) - netCost(site, schedule),
    control: built.controlled < 0 ? null : findControl(built, plan),
    isCertain: allPricesKnown(task) && !built.loads,
    priceErrors: countErrors(built.priceErrors),
    gap,
    isModelled,
    solver,
    solverFailure,
  };
}

/** Several devices each have a price of their own at which they start, so a site has none. */
function findThresholds(built: BuiltSite, plan: Plan, highs: ProgramSolver): Thresholds {
  if (built.site.devices.length > 1) return NO_THRESHOLDS;
  if (plan.gap === 0) return exactThresholds(built, plan.schedule, highs);
  return tableThresholds(built.site, plan.table(), plan.schedule[0]![0]!.amount);
}

function findControl({ controlled }: BuiltSite, plan: Plan): BatteryControl {
  const table = plan.table();
  const { battery } = table;
  const slot = battery.slots[0]!;
  const [later] = table.expectedCosts();
  return controlFor(battery, slot, battery.level, plan.schedule[controlled]![0]!.amount, later!);
}

/**
 * The site over the caller's slots, with the caller's own peak so far. A battery that was planned
 * beyond them has the `endValue` that the day beyond gives to the energy that it gained or lost.
 */
function callersPart(built: BuiltSite, plan: Plan, schedule: Schedule): Site {
  const { situation, site, controlled } = built;
  const shown = situation.slots.length;
  const part = { ...sliceSite(site, 0, shown), peakSoFar: situation.connection.peakSoFar };
  if (site.slots.length === shown) return part;
  for (const [index, device] of part.devices.entries()) {
    if (!carriesOn(situation.devices[index]!)) continue;
    const table =
      index === controlled ? plan.table() : new CostTable(batteryOf(site, index, plan.schedule));
    const later = [...table.expectedCosts()][shown - 1]!;
    device.endValue = meanValue(later, device.level, schedule[index]!.at(-1)!.level);
  }
  return part;
}

/** What a unit saves later, on average between two levels. If they are close, it is taken near them. */
function meanValue({ levels, costs }: LaterCosts, from: number, to: number): number {
  const first = positionOf(levels, Math.min(from, to));
  const last = positionOf(levels, Math.max(from, to));
  const isClose = last - first < 1e-3;
  const low = isClose ? Math.max(0, first - 0.5) : first;
  const high = isClose ? Math.min(levels.length - 1, last + 0.5) : last;
  const width = valueAt(levels, high) - valueAt(levels, low);
  return width > 0 ? (valueAt(costs, low) - valueAt(costs, high)) / width : 0;
}
