/** A task is a problem as read, with the choice of algorithm. Running it solves, evaluates and checks. */
import { assertKept, type Evaluation, type Solution } from '../core/guarantee.js';
import {
  everythingOf,
  forecastKey,
  missChanceOf,
  noForecast,
} from '../core/prediction/forecast.js';
import type { ProgrammeSolver } from '../core/programme.js';
import type { Curve } from '../core/search/curve.js';
import { solveSearchDirectly } from '../core/search/direct.js';
import { evaluateCurve } from '../core/search/evaluate.js';
import { paperGrid, smoothGrid } from '../core/search/grid.js';
import type { SearchProblem } from '../core/search/market.js';
import { solveSearchByProgramme } from '../core/search/programme.js';
import { solveSkiRentalDeterministically } from '../core/ski-rental/deterministic.js';
import { solveSkiRentalDirectly } from '../core/ski-rental/direct.js';
import { evaluateDays } from '../core/ski-rental/evaluate.js';
import { buyOn, type DayPolicy, neverBuy } from '../core/ski-rental/policy.js';
import { solveSkiRentalByProgramme } from '../core/ski-rental/programme.js';
import {
  continuousRule,
  evaluateTime,
  metaRule,
  type TimePolicy,
} from '../core/ski-rental/real-time.js';
import type { SkiRentalProblem } from '../core/ski-rental/problem.js';

export type SolverName = 'direct' | 'highs';

export type Algorithm =
  'randomized' | 'deterministic' | 'continuous' | 'meta' | 'worst-case' | 'follow-prediction';

export interface SkiRentalTask extends SkiRentalProblem {
  kind: 'ski-rental';
  solver: SolverName;
  algorithm: Algorithm;
  /** For the rules that act on a point forecast. */
  point: number;
}

export interface SearchTask extends SearchProblem {
  kind: 'search';
  solver: SolverName;
  epsilon: number | undefined;
}

export type Task = SkiRentalTask | SearchTask;

export interface Solved<Policy> extends Evaluation {
  policy: Policy;
}

export type SkiRentalPolicy = DayPolicy | TimePolicy;
export type PolicyOf<T extends Task> = T extends SkiRentalTask ? SkiRentalPolicy : Curve;

export function taskKey(task: Task): string {
  const own =
    task.kind === 'search'
      ? `${task.market.side} ${task.epsilon}`
      : `${task.algorithm} ${task.breakEven} ${task.daysRented} ${task.point}`;
  return `${own} ${task.solver} ${task.maxRobustness} ${forecastKey(task.forecast)}`;
}

/** `highs` is given exactly when the task names it. */
export function runTask(task: Task, highs?: ProgrammeSolver): Solved<SkiRentalPolicy | Curve> {
  return task.kind === 'search' ? runSearch(task, highs) : runSkiRental(task, highs);
}

function runSearch(task: SearchTask, highs?: ProgrammeSolver): Solved<Curve> {
  const { market, epsilon } = task;
  const solution = highs
    ? solveSearchByProgramme(task, epsilon ? paperGrid(market, epsilon) : smoothGrid(market), highs)
    : solveSearchDirectly(task);
  return checked(task, solution, evaluateCurve(solution.policy, task));
}

function runSkiRental(task: SkiRentalTask, highs?: ProgrammeSolver): Solved<SkiRentalPolicy> {
  const { algorithm, breakEven, forecast, point } = task;
  if (algorithm === 'continuous' || algorithm === 'meta') {
    const policy =
      algorithm === 'meta'
        ? metaRule(breakEven, point, missChanceOf(forecast))
        : continuousRule(breakEven, forecast);
    return { policy, ...evaluateTime(policy, breakEven, forecast) };
  }
  const solution = solveInDays(task, highs);
  return checked(task, solution, evaluateDays(solution.policy, task));
}

function solveInDays(task: SkiRentalTask, highs?: ProgrammeSolver): Solution<DayPolicy> {
  if (task.algorithm === 'deterministic') return solveSkiRentalDeterministically(task);
  if (task.algorithm === 'follow-prediction') {
    return { policy: task.point >= task.breakEven ? buyOn(1) : neverBuy, claimedDrcr: Infinity };
  }
  const problem =
    task.algorithm === 'worst-case'
      ? { ...task, forecast: noForecast(everythingOf(task.forecast)) }
      : task;
  return highs ? solveSkiRentalByProgramme(problem, highs) : solveSkiRentalDirectly(problem);
}

function checked<Policy>(
  { maxRobustness }: Task,
  { policy, claimedDrcr }: Solution<Policy>,
  { guarantee, ranges }: Evaluation,
): Solved<Policy> {
  assertKept(guarantee, claimedDrcr, maxRobustness);
  return { policy, guarantee, ranges };
}
