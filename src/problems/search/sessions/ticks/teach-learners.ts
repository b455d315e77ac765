import { groupBy } from '../../../../core/lists.js';
import { Problem } from '../../../../errors.js';
import { Damage, isCorruption } from '../../../../store/damage.js';
import type { Sql } from '../../../../store/database.js';
import { searchLesson } from '../../maths/menu.js';
import { type Outcome, teach } from '../../outcomes.js';
import type { LockedSession } from './locked-session.js';

/** Teaches the learners of closing sessions, in their transaction. A session closes either way. */
export async function teachLearners(
  sql: Sql,
  closing: readonly LockedSession[],
  onFault: (error: unknown) => void,
): Promise<void> {
  const teaching = closing.filter(({ terms, state }) => terms.learner && !state.lessonSkipped);
  for (const { state } of teaching) {
    if (!state.guaranteeHolds) state.lessonSkipped = 'a price left the bounds';
  }
  const inBounds = teaching.filter(({ state }) => state.guaranteeHolds);
  for (const [uid, sessions] of groupBy(inBounds, ({ terms }) => terms.learner!.uid)) {
    const outcomes = sessions.map(({ terms, state }) => ({
      lesson: searchLesson(terms.order.market, terms.learner!.menu, state.policyEarnings!),
    }));
    const obstacle = await tryToTeach(sql, uid, outcomes, onFault);
    for (const { state } of sessions) state.lessonSkipped = obstacle;
  }
}

/** Returns the reason if the learner could not be taught. */
async function tryToTeach(
  sql: Sql,
  uid: string,
  outcomes: Outcome[],
  onFault: (error: unknown) => void,
): Promise<string | undefined> {
  try {
    return (await teach(sql, uid, outcomes)) === undefined ? 'it has been deleted' : undefined;
  } catch (error) {
    if (!(error instanceof Problem)) {
      onFault(error);
      return 'whento has a fault, which is in its log';
    }
    // After a corrupt page the transaction cannot go on.
    if (error instanceof Damage && !isCorruption(error.cause)) return 'it is damaged';
    throw error;
  }
}
