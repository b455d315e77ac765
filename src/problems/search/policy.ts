/** A request to sell or buy, together with the curve that answers it. */
import type { Read } from '../../answers/promised.js';
import type { Menu } from '../../core/learning/lesson.js';
import type { Solved } from '../../core/task.js';
import type { Solver } from '../../solve/solver.js';
import type { Curve } from './maths/ladder/curve.js';
import { curveTasks, type SearchTask } from './maths/ladder/task.js';

/** The policies that a learner blended into a curve. A session scores each of them when it closes. */
export interface LearnerMenu {
  uid: string;
  menu: Menu<Curve>;
}

export interface SolvedPolicy {
  read: Read<SearchTask>;
  solved: Solved<Curve>;
  hit: boolean;
  learner?: LearnerMenu;
}

export async function solvePolicy(solver: Solver, read: Read<SearchTask>): Promise<SolvedPolicy> {
  const { result: solved, hit } = await solver.solve(curveTasks, read.task);
  return { read, solved, hit };
}
