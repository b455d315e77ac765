/**
 * How a solver is run. A *task* is a request after it has been read. It crosses threads, so it holds
 * only data. Where a problem has two solvers, its task names one as `solver`.
 */
import { attempt, Problem } from '../errors.js';
import type { Evaluation } from './guarantee.js';
import type { ProgramSolver } from './optimise/linear-program.js';

export type SolverName = 'direct' | 'highs';

/** What a result may say about how it was solved. */
export interface SolveReport {
  /** The solver that ran. The default is `direct`. */
  solver?: SolverName;
  /** Why a solver failed, if the result comes from a fallback. */
  solverFailure?: string;
}

/** The interface between a problem and the cache and workers. `src/worker.ts` lists every kind. */
export interface TaskKind<T extends object = object, Result extends object = object> {
  /** The `problem` label of the metrics. */
  name: string;
  /** Tasks with the same key have the same result. */
  key(task: T): string;
  /** Whether the task needs HiGHS, or could hold up other requests. It then runs in a worker. */
  isHard(task: T): boolean;
  /** Solves the task and checks the result. Only a hard task is sure to be given `highs`. */
  run(task: T, highs?: ProgramSolver): Result;
  /** An estimate of the heap that a result takes. */
  bytes(result: Result): number;
}

/** A policy with its guarantee. */
export interface Solved<Policy> extends Evaluation {
  policy: Policy;
  solver: SolverName;
}

/** About the heap that a small record takes, such as a range or a knot. */
export const RECORD_BYTES = 110;

/**
 * Rounding error can make a direct solver fail, at extreme sizes or with many ranges. HiGHS then
 * takes over.
 */
export function runTask<T extends object, Result extends object>(
  kind: TaskKind<T, Result>,
  task: T,
  highs?: ProgramSolver,
): Result {
  const result = attempt(() => kind.run(task, highs));
  if (!(result instanceof Problem)) return result;
  const mayRetry = highs && 'solver' in task && task.solver === 'direct';
  if (mayRetry && result.code === 'solver_failed') {
    return { ...kind.run({ ...task, solver: 'highs' }, highs), solverFailure: result.message };
  }
  throw result;
}

/** For the thread that serves requests. Returns undefined if the task must go to a worker. */
export function runIfQuick<T extends object, Result extends object>(
  kind: TaskKind<T, Result>,
  task: T,
): Result | undefined {
  if (kind.isHard(task)) return undefined;
  const result = attempt(() => runTask(kind, task));
  if (!(result instanceof Problem)) return result;
  if (result.code === 'solver_failed') return undefined;
  throw result;
}
