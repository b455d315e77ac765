/** Either problem's task, for the cache and the workers. */
import type { ProgrammeSolver } from '../core/programme.js';
import type { Curve } from '../core/search/curve.js';
import { isHardSearch, runSearch, searchKey, type SearchTask } from '../core/search/task.js';
import {
  isHardSkiRental,
  runSkiRental,
  skiRentalKey,
  type SkiRentalTask,
  type SolvedSkiRental,
} from '../core/ski-rental/task.js';
import type { Solved } from '../core/task.js';

export type Task = SkiRentalTask | SearchTask;
export type SolvedOf<T extends Task> = T extends SkiRentalTask ? SolvedSkiRental : Solved<Curve>;

export function taskKey(task: Task): string {
  return task.kind === 'search' ? searchKey(task) : skiRentalKey(task);
}

/** Whether it needs HiGHS, or could hold up other requests. Such a task runs in a worker. */
export function isHard(task: Task): boolean {
  return task.kind === 'search' ? isHardSearch(task) : isHardSkiRental(task);
}

/** Only a hard task needs `highs`. */
export function runTask<T extends Task>(task: T, highs?: ProgrammeSolver): SolvedOf<T> {
  return (
    task.kind === 'search' ? runSearch(task, highs) : runSkiRental(task, highs)
  ) as SolvedOf<T>;
}
