import { searchLesson } from '../core/learning/search-menu.js';
import { type Outcome, teach } from '../learners/learners.js';
import type { Sql } from '../store/database.js';
import type { LockedSession } from './locked-session.js';

/** Teaches the learners of closing sessions, in their transaction. A session closes either way. */
export async function feedLearners(sql: Sql, closing: readonly LockedSession[]): Promise<void> {
  const pupils = new Map<string, { sessions: LockedSession[]; outcomes: Outcome[] }>();
  for (const session of closing) {
    const { learner, order } = session.terms;
    if (!learner || session.state.lessonSkipped) continue;
    if (!session.state.guaranteeHolds) {
      session.state.lessonSkipped = 'a price left the bounds';
      continue;
    }
    const pupil = pupils.get(learner.uid) ?? { sessions: [], outcomes: [] };
    pupil.sessions.push(session);
    pupil.outcomes.push({
      lesson: searchLesson(order.market, learner.menu, session.state.rehearsal!),
    });
    pupils.set(learner.uid, pupil);
  }
  for (const [uid, { sessions, outcomes }] of pupils) {
    if ((await teach(sql, uid, outcomes)) !== undefined) continue;
    for (const { state } of sessions) state.lessonSkipped = 'it has been deleted';
  }
}
