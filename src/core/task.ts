/** What both problems' tasks share. A task is a problem as read, with the choice of how to solve it. */
import type { Evaluation } from './guarantee.js';

export type SolverName = 'direct' | 'highs';

export interface Solved<Policy> extends Evaluation {
  policy: Policy;
  solver: SolverName;
}
