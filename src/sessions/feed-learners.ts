import { searchLesson } from '../core/learning/search-menu.js';
import { type Outcome, teach } from '../learners/learners.js';
import type { Sql } from '../store/database.js';
import type { Draft } from './draft.js';

/** Teaches the learners of closing sessions, in their transaction. A session closes either way. */
export async function feedLearners(sql: Sql, closing: readonly Draft[]): Promise<void> {
  const pupils = new Map<string, { drafts: Draft[]; outcomes: Outcome[] }>();
  for (const draft of closing) {
    const { learner, order } = draft.terms;
    if (!learner) continue;
    if (!draft.state.guaranteeHolds) {
      draft.state.lessonSkipped = 'a price left the bounds';
      continue;
    }
    const pupil = pupils.get(learner.uid) ?? { drafts: [], outcomes: [] };
    pupil.drafts.push(draft);
    pupil.outcomes.push({
      lesson: searchLesson(order.market, learner.menu, draft.state.rehearsal!),
    });
    pupils.set(learner.uid, pupil);
  }
  for (const [uid, { drafts, outcomes }] of pupils) {
    if ((await teach(sql, uid, outcomes)) !== undefined) continue;
    for (const { state } of drafts) state.lessonSkipped = 'it has been deleted';
  }
}
