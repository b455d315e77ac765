/** The migration that rewrites the rental learners of formats 1 to 3 in format 4. */
import { attempt, Problem } from '../../../errors.js';
import { listLearners } from '../../../learners/rows.js';
import { parseStored } from '../../../store/damage.js';
import type { Sql } from '../../../store/database.js';
import { DAY_SECONDS } from './settings.js';

/** The settings that were implicit in those formats. Upgraded learners keep them. */
const OLD_SETTINGS = { objective: 'ratio', periodSeconds: DAY_SECONDS, usesHistory: false };
const KEYS = { after: 'ski-rental/', before: 'ski-rental/~' };
const LEARNERS_PER_READ = 100;

export async function upgradeRentalLearners(sql: Sql): Promise<void> {
  let page = await listLearners(sql, KEYS, LEARNERS_PER_READ);
  while (page.length > 0) {
    for (const { uid, terms } of page) {
      // They kept only the ids of their outcomes. Position 0 keeps those out of the history and the
      // report.
      await sql.all(
        'INSERT INTO rentals (uid, id, position, is_open) SELECT uid, id, 0, 0 FROM outcome_ids WHERE uid = ?',
        [uid],
      );
      await sql.all('DELETE FROM outcome_ids WHERE uid = ?', [uid]);

      const old = attempt(() => parseStored<{ settings: object }>(terms, { settings: {} }));
      // A damaged learner is left as it is, so that it stops neither the upgrade nor its own repair.
      if (old instanceof Problem) continue;
      const upgraded = JSON.stringify({ ...old, settings: { ...old.settings, ...OLD_SETTINGS } });
      await sql.all('UPDATE learners SET terms = ? WHERE uid = ?', [upgraded, uid]);
    }
    page = await listLearners(sql, { ...KEYS, after: page.at(-1)!.key }, LEARNERS_PER_READ);
  }
}
