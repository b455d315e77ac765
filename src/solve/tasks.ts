/** Either problem's task, for the cache and the workers. */
import type { ProgrammeSolver } from '../core/programme.js';
import type { Curve } from '../core/search/curve.js';
import { runSearch, searchKey, type SearchTask } from '../core/search/task.js';
import {
  runSkiRental,
  skiRentalKey,
  type SkiRentalPolicy,
  type SkiRentalTask,
} from '../core/ski-rental/task.js';
import type { Solved } from '../core/task.js';

export type Task = SkiRentalTask | SearchTask;
export type PolicyOf<T extends Task> = T extends SkiRentalTask ? SkiRentalPolicy : Curve;

export function taskKey(task: Task): string {
  return task.kind === 'search' ? searchKey(task) : skiRentalKey(task);
}

/** `highs` is given exactly when the task names it. */
export function runTask(task: Task, highs?: ProgrammeSolver): Solved<SkiRentalPolicy | Curve> {
  return task.kind === 'search' ? runSearch(task, highs) : runSkiRental(task, highs);
}
