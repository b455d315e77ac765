/** Runs a search task: chooses the solver, then evaluates and checks its curve. */
import { assertKept } from '../../../../core/guarantee.js';
import { goalKey, NO_CAPS } from '../../../../core/loss.js';
import type { ProgramSolver } from '../../../../core/optimise/linear-program.js';
import { forecastKey } from '../../../../core/prediction/forecast.js';
import {
  RECORD_BYTES,
  type Solved,
  type SolverName,
  type TaskKind,
} from '../../../../core/task.js';
import { limits } from '../../../../limits.js';
import { type SearchProblem, worstPrice } from '../market.js';
import type { Curve } from './curve.js';
import { lowestRatio, solveSearchDirectly } from './direct.js';
import { evaluateCurve } from './evaluate.js';
import { solveSearchByProgram } from './grid-program.js';
import { paperGrid, smoothGrid } from './grid.js';

export interface SearchTask extends SearchProblem {
  solver: SolverName;
  epsilon: number | undefined;
}

export const curveTasks: TaskKind<SearchTask, Solved<Curve>> = {
  name: 'search',
  key,
  isHard: ({ solver, forecast }) =>
    solver === 'highs' || forecast.ranges.length > limits.rangesInline,
  run,
  bytes: ({ policy, ranges }) => RECORD_BYTES * (policy.length + ranges.length),
};

function key(task: SearchTask): string {
  const { start, market } = task;
  const from = start ? `${start.traded} ${start.gained} ${start.best} ${worstPrice(market)}` : '';
  return `${from} ${market.side} ${task.epsilon} ${task.solver} ${goalKey(task.goal)} ${forecastKey(task.forecast)}`;
}

function run(task: SearchTask, highs?: ProgramSolver): Solved<Curve> {
  const { market, epsilon } = task;
  const { policy, claimed } =
    task.solver === 'highs'
      ? solveSearchByProgram(
          task,
          epsilon ? paperGrid(market, epsilon) : smoothGrid(market),
          highs!,
        )
      : solveSearchDirectly(task);
  const evaluation = evaluateCurve(policy, task, lowestRatio(task));
  const { guarantee, shortfall, ranges } = evaluation;
  // Once trading has started a cap may be out of reach, which the figures then show.
  assertKept(evaluation, task.start ? { ...task.goal, caps: NO_CAPS } : task.goal, claimed);
  return { policy, solver: task.solver, guarantee, shortfall, ranges };
}
