/** Runs a search task: chooses the solver, then evaluates and checks its curve. */
import { forecastKey } from '../prediction/forecast.js';
import type { ProgrammeSolver } from '../programme.js';
import { checked, type Solved, type SolverName } from '../task.js';
import type { Curve } from './curve.js';
import { solveSearchDirectly } from './direct.js';
import { evaluateCurve } from './evaluate.js';
import { paperGrid, smoothGrid } from './grid.js';
import type { SearchProblem } from './market.js';
import { solveSearchByProgramme } from './programme.js';

export interface SearchTask extends SearchProblem {
  kind: 'search';
  solver: SolverName;
  epsilon: number | undefined;
}

export function searchKey(task: SearchTask): string {
  return `${task.market.side} ${task.epsilon} ${task.solver} ${task.maxRobustness} ${forecastKey(task.forecast)}`;
}

export function runSearch(task: SearchTask, highs?: ProgrammeSolver): Solved<Curve> {
  const { market, epsilon } = task;
  const solution = highs
    ? solveSearchByProgramme(task, epsilon ? paperGrid(market, epsilon) : smoothGrid(market), highs)
    : solveSearchDirectly(task);
  return checked(task, solution, evaluateCurve(solution.policy, task));
}
