import { Refusal } from '../../../../errors.js';
import { type Outcome, teach } from '../../../../learners/learners.js';
import { Damage, isCorruption } from '../../../../store/damage.js';
import type { Sql } from '../../../../store/database.js';
import { searchLesson } from '../../maths/menu.js';
import type { LockedSession } from './locked-session.js';

/** Teaches the learners of closing sessions, in their transaction. A session closes either way. */
export async function feedLearners(sql: Sql, closing: readonly LockedSession[]): Promise<void> {
  const byLearner = new Map<string, { sessions: LockedSession[]; outcomes: Outcome[] }>();
  for (const session of closing) {
    const { learner, order } = session.terms;
    if (!learner || session.state.lessonSkipped) continue;
    if (!session.state.guaranteeHolds) {
      session.state.lessonSkipped = 'a price left the bounds';
      continue;
    }
    const group = byLearner.get(learner.uid) ?? { sessions: [], outcomes: [] };
    group.sessions.push(session);
    group.outcomes.push({
      lesson: searchLesson(order.market, learner.menu, session.state.rehearsal!),
    });
    byLearner.set(learner.uid, group);
  }
  for (const [uid, { sessions, outcomes }] of byLearner) {
    const obstacle = await teachOrSayWhy(sql, uid, outcomes);
    for (const { state } of sessions) state.lessonSkipped = obstacle;
  }
}

async function teachOrSayWhy(
  sql: Sql,
  uid: string,
  outcomes: Outcome[],
): Promise<string | undefined> {
  try {
    return (await teach(sql, uid, outcomes)) === undefined ? 'it has been deleted' : undefined;
  } catch (error) {
    if (!(error instanceof Refusal)) return `whento has a fault (${String(error)})`;
    // After a corrupt page the transaction cannot go on.
    if (error instanceof Damage && !isCorruption(error.cause)) return 'it is damaged';
    throw error;
  }
}
