/** Any kind of task, for the cache and the workers. */
import type { ProgrammeSolver } from '../core/optimise/linear-programme.js';
import type { Solved } from '../core/task.js';
import type { Curve } from '../problems/search/maths/ladder/curve.js';
import {
  isHardSearch,
  runSearch,
  searchKey,
  type SearchTask,
} from '../problems/search/maths/ladder/task.js';
import type { Schedule } from '../problems/search/maths/schedule/schedule.js';
import {
  isHardSchedule,
  runSchedule,
  scheduleKey,
  type ScheduleTask,
} from '../problems/search/maths/schedule/task.js';
import {
  isHardSkiRental,
  runSkiRental,
  skiRentalKey,
  type SkiRentalTask,
  type SolvedSkiRental,
} from '../problems/ski-rental/maths/task.js';

export type Task = SkiRentalTask | SearchTask | ScheduleTask;

export type SolvedOf<T extends Task> = {
  'ski-rental': SolvedSkiRental;
  search: Solved<Curve>;
  schedule: Solved<Schedule>;
}[T['kind']];

interface Kind<T extends Task> {
  key(task: T): string;
  isHard(task: T): boolean;
  run(task: T, highs?: ProgrammeSolver): Solved<unknown>;
}

const KINDS: Record<Task['kind'], Kind<Task>> = {
  'ski-rental': { key: skiRentalKey, isHard: isHardSkiRental, run: runSkiRental },
  search: { key: searchKey, isHard: isHardSearch, run: runSearch },
  schedule: { key: scheduleKey, isHard: isHardSchedule, run: runSchedule },
};

export function taskKey(task: Task): string {
  return KINDS[task.kind].key(task);
}

/** Whether it needs HiGHS, or could hold up other requests. Such a task runs in a worker. */
export function isHard(task: Task): boolean {
  return KINDS[task.kind].isHard(task);
}

/** Only a hard task needs `highs`. */
export function runTask<T extends Task>(task: T, highs?: ProgrammeSolver): SolvedOf<T> {
  return KINDS[task.kind].run(task, highs) as SolvedOf<T>;
}
