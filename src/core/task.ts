/** What both problems' tasks share. A task is a problem as read, with the choice of how to solve it. */
import { assertKept, type Evaluation, type Solution } from './guarantee.js';

export type SolverName = 'direct' | 'highs';

export interface Solved<Policy> extends Evaluation {
  policy: Policy;
}

export function checked<Policy>(
  { maxRobustness }: { maxRobustness: number },
  { policy, claimedDrcr }: Solution<Policy>,
  { guarantee, ranges }: Evaluation,
): Solved<Policy> {
  assertKept(guarantee, claimedDrcr, maxRobustness);
  return { policy, guarantee, ranges };
}
