/** Runs a rent-or-buy task: chooses the algorithm, then evaluates and checks its policy. */
import type { Solution } from '../guarantee.js';
import { everythingOf, forecastKey, missChanceOf, noForecast } from '../prediction/forecast.js';
import type { ProgrammeSolver } from '../programme.js';
import { checked, type Solved, type SolverName } from '../task.js';
import { solveSkiRentalDeterministically } from './deterministic.js';
import { solveSkiRentalDirectly } from './direct.js';
import { evaluateDays } from './evaluate.js';
import { buyOn, type DayPolicy, neverBuy } from './policy.js';
import type { SkiRentalProblem } from './problem.js';
import { solveSkiRentalByProgramme } from './programme.js';
import { continuousRule, evaluateTime, metaRule, type TimePolicy } from './real-time.js';

export type Algorithm =
  'randomized' | 'deterministic' | 'continuous' | 'meta' | 'worst-case' | 'follow-prediction';

export interface SkiRentalTask extends SkiRentalProblem {
  kind: 'ski-rental';
  solver: SolverName;
  algorithm: Algorithm;
  /** For the rules that act on a point forecast. */
  point: number;
}

export type SkiRentalPolicy = DayPolicy | TimePolicy;

export function skiRentalKey(task: SkiRentalTask): string {
  const { algorithm, breakEven, daysRented, point, solver, maxRobustness } = task;
  return `${algorithm} ${breakEven} ${daysRented} ${point} ${solver} ${maxRobustness} ${forecastKey(task.forecast)}`;
}

export function runSkiRental(
  task: SkiRentalTask,
  highs?: ProgrammeSolver,
): Solved<SkiRentalPolicy> {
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
