/** Planning a battery, as a task for the cache and the workers. */
import { createHash } from 'node:crypto';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import { RECORD_BYTES, type SolveReport, type Task, type TaskKind } from '../../../core/task.js';
import { attempt, Problem } from '../../../errors.js';
import {
  type BatteryProblem,
  bill,
  chargeAtOnce,
  idle,
  netCost,
  type ScheduleStep,
} from './battery.js';
import { CostTable } from './dynamic-program.js';
import { needsSwitches, solveLinear } from './linear-schedule.js';
import {
  countErrors,
  isCar,
  modelPrices,
  type BuiltProblem,
  buildProblem,
  type Situation,
} from './build-problem.js';
import { certainPrices, type PriceModel } from './prices/price-model.js';
import {
  findThresholds,
  linearResponse,
  type PriceResponse,
  type Thresholds,
} from './thresholds.js';

export interface BatteryTask extends Task, Situation {
  /** The time that branch and bound may take. */
  seconds: number;
}

export interface SolvedBattery extends Thresholds, SolveReport {
  steps: ScheduleStep[];
  cost: number;
  saving: number;
  /** `modelled` is for uncertain prices. `approximate` is the dynamic program standing in for HiGHS. */
  method: 'exact' | 'timed-out' | 'approximate' | 'modelled';
  endValue: number;
  energyScale: number;
  priceScale: number;
  lowered: BuiltProblem['lowered'];
  errors: { seen: number; needed: number };
}

interface ScheduleResult extends SolveReport {
  steps: ScheduleStep[];
  method: SolvedBattery['method'];
  /** Lazy, since a backtest needs only the steps. */
  response(): PriceResponse;
}

export const batteryTasks: TaskKind<BatteryTask, SolvedBattery> = {
  name: 'battery',
  key({ history: { prices, forecasts, slotsPerDay }, ...rest }) {
    const hash = createHash('sha256').update(JSON.stringify([rest, slotsPerDay]));
    return hash.update(prices).update(forecasts).digest('base64');
  },
  isHard: () => true,
  run: (task, highs) => solveBattery(task, highs!),
  isHurried: ({ method }) => method === 'timed-out',
  bytes: ({ steps, lowered }) => (steps.length + lowered.length + 4) * RECORD_BYTES,
};

function solveBattery(task: BatteryTask, highs: ProgramSolver): SolvedBattery {
  const built = buildProblem(task);
  const { problem, lowered } = built;
  const { endValue, energyScale, priceScale } = problem;
  const model = modelPrices(built);
  const plan =
    model.states > 1
      ? planByDynamicProgram(problem, model)
      : scheduleAtCertainPrices(problem, highs, task.seconds);
  const { steps, method, solverFailure } = plan;
  const baseline = isCar(task) ? chargeAtOnce(problem) : idle(problem);
  return {
    ...findThresholds(problem, steps[0]!.amount, plan.response()),
    steps,
    cost: bill(problem, steps),
    saving: netCost(problem, baseline) - netCost(problem, steps),
    method,
    solver: method === 'exact' || method === 'timed-out' ? 'highs' : 'direct',
    solverFailure,
    endValue,
    energyScale,
    priceScale,
    lowered,
    errors: countErrors(built.errors),
  };
}

/**
 * Schedules at certain prices. If the program needs switches, branch and bound starts from the
 * dynamic program's schedule, which is also the fallback if HiGHS fails.
 */
export function scheduleAtCertainPrices(
  problem: BatteryProblem,
  highs: ProgramSolver,
  seconds: number,
): ScheduleResult {
  if (!needsSwitches(problem)) {
    const { steps } = solveLinear(problem, highs);
    return { steps, method: 'exact', response: () => linearResponse(problem, highs) };
  }
  const approximate = planByDynamicProgram(problem, certainPrices(problem.slots));
  const solved = attempt(() => solveLinear(problem, highs, { start: approximate.steps, seconds }));
  if (solved instanceof Problem) {
    return { ...approximate, method: 'approximate', solverFailure: solved.message };
  }
  return { ...approximate, steps: solved.steps, method: solved.finished ? 'exact' : 'timed-out' };
}

function planByDynamicProgram(problem: BatteryProblem, model: PriceModel): ScheduleResult {
  const table = new CostTable(problem, model);
  const respond: PriceResponse = (price) =>
    table.choose(0, problem.level, price, model.trackState()(0, price));
  return { steps: table.follow(), method: 'modelled', response: () => respond };
}
