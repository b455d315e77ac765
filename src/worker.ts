/** The entry of a solver thread. */
import type { Solved } from './core/task.js';
import { attempt, type ProblemDetails, Refusal } from './errors.js';
import { loadHighs } from './solve/highs.js';
import { runTask, type Task } from './solve/tasks.js';

/** A thrown error would lose its code on the way between threads. */
export type WorkerAnswer = { solved: Solved<unknown> } | { problem: ProblemDetails };

const highs = await loadHighs();

export default function solve(task: Task): WorkerAnswer {
  let result = attempt(() => runTask(task, highs));
  // Rounding can defeat a direct solver, under a cap, at extreme sizes or with many ranges.
  const failed = result instanceof Refusal && result.code === 'solver_failed';
  if (failed && task.kind !== 'schedule' && task.solver === 'direct') {
    result = attempt(() => runTask({ ...task, solver: 'highs' }, highs));
  }
  return result instanceof Refusal ? { problem: result.toJSON() } : { solved: result };
}
