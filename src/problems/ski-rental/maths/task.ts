/** Runs a rent-or-buy task: chooses the algorithm, then evaluates and checks its policy. */
import type { SkiRentalPolicyRequest } from '../../../../schemas/index.js';
import { assertKept, failedCheck, type Solution } from '../../../core/guarantee.js';
import { goalKey, isOver } from '../../../core/loss.js';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import { forecastKey, missChanceOf } from '../../../core/prediction/forecast.js';
import { RECORD_BYTES, type Solved, type SolverName, type TaskKind } from '../../../core/task.js';
import { limits } from '../../../limits.js';
import { assertTables } from './evaluate/bill.js';
import { evaluateDays, findWorstDraw } from './evaluate/evaluate.js';
import { buyOn, type DayPolicy } from './policy.js';
import { costModel } from './prices/costs.js';
import { fullPrice, type PriceList, pricesKey } from './prices/price-list.js';
import { type SkiRentalProblem, withoutForecast } from './problem.js';
import { ratioByProgram, solveSkiRentalByProgram } from './solvers/capped-program.js';
import { solveSkiRentalDeterministically } from './solvers/deterministic.js';
import { solveSkiRentalDirectly } from './solvers/direct.js';
import { continuousRule, evaluateTime, metaRule, type TimePolicy } from './solvers/real-time.js';

export type Algorithm = NonNullable<SkiRentalPolicyRequest['algorithm']>;

export interface SkiRentalTask extends SkiRentalProblem {
  solver: SolverName;
  algorithm: Algorithm;
  /** For the rules that act on a point forecast. */
  point: number;
}

export interface SolvedSkiRental<Policy = DayPolicy | TimePolicy> extends Solved<Policy> {
  worstDraw: number;
  /** For each tier, the first horizon for which hindsight goes that far. Infinity if none. */
  breakEvenDays: number[];
}

export const rentalTasks: TaskKind<SkiRentalTask, SolvedSkiRental> = {
  name: 'ski-rental',
  key,
  isHard,
  run,
  bytes: ({ policy, ranges }) =>
    RECORD_BYTES * (ranges.length + ('runs' in policy ? policy.runs.length : 0)),
};

function key(task: SkiRentalTask): string {
  const { algorithm, solver, daysRented, point, maxDrawRatio, abandonChance } = task;
  const options = `${algorithm} ${solver} ${daysRented} ${point} ${maxDrawRatio} ${abandonChance}`;
  return `${options} ${pricesKey(task.prices)} ${goalKey(task.goal)} ${forecastKey(task.forecast)}`;
}

function isHard({ solver, algorithm, prices, forecast }: SkiRentalTask): boolean {
  if (solver === 'highs' || prices.model === 'tabulated') return true;
  const size = forecast.ranges.length + (forecast.samples?.days.length ?? 0);
  return size > (algorithm === 'worst-case' ? limits.samplesInline : limits.rangesInline);
}

function run(task: SkiRentalTask, highs?: ProgramSolver): SolvedSkiRental {
  const { algorithm, prices } = task;
  if (algorithm === 'continuous' || algorithm === 'meta') return solveInRealTime(task);
  const { policy, claimed } = solveInDays(task, highs);
  if (prices.model === 'plain') return checkPolicy(policy, task, claimed);
  assertTables(costModel(prices));
  return checkPolicy(policy, task, claimed, ratioByProgram(task, highs!));
}

/** Evaluates a solver's or a learner's policy, and throws if it breaks a cap or its claimed loss. */
export function checkPolicy(
  policy: DayPolicy,
  task: SkiRentalTask,
  claimed = Infinity,
  withoutPrediction?: number,
): SolvedSkiRental<DayPolicy> {
  const evaluation = evaluateDays(policy, task, withoutPrediction);
  const { guarantee, shortfall, ranges } = evaluation;
  const worstDraw = findWorstDraw(policy, task);
  assertKept(evaluation, task.goal, claimed);
  if (isOver(task.goal, 'ratio', worstDraw, task.maxDrawRatio)) {
    throw failedCheck(`one of its draws has a ratio of ${worstDraw}`);
  }
  const { breakEvenDays } = costModel(task.prices);
  return { policy, solver: task.solver, guarantee, shortfall, ranges, worstDraw, breakEvenDays };
}

function solveInRealTime({ algorithm, prices, forecast, point }: SkiRentalTask): SolvedSkiRental {
  const breakEven = fullPrice(prices);
  const policy =
    algorithm === 'meta'
      ? metaRule(breakEven, point, missChanceOf(forecast))
      : continuousRule(breakEven, forecast);
  const evaluation = evaluateTime(policy, breakEven, forecast);
  const worstDraw = evaluation.guarantee.robustness;
  const { breakEvenDays } = costModel(prices);
  return { policy, solver: 'direct', ...evaluation, worstDraw, breakEvenDays };
}

/**
 * Whether buying costs at most a day's rent. Buying at once is then best, and the ratios of later days
 * can be too large for a linear program to handle.
 */
export function costsAtMostOneDay(prices: PriceList): boolean {
  return prices.model === 'plain' && fullPrice(prices) <= 1;
}

function solveInDays(task: SkiRentalTask, highs?: ProgramSolver): Solution<DayPolicy> {
  const { algorithm, prices } = task;
  if (algorithm === 'follow-prediction') {
    return { policy: buyOn(task.point >= fullPrice(prices) ? 1 : Infinity), claimed: Infinity };
  }
  if (algorithm === 'deterministic' || costsAtMostOneDay(prices)) {
    return solveSkiRentalDeterministically(task);
  }
  const problem = algorithm === 'worst-case' ? withoutForecast(task, task.abandonChance) : task;
  if (task.solver === 'direct') return solveSkiRentalDirectly(problem);
  return solveSkiRentalByProgram(problem, highs!);
}
