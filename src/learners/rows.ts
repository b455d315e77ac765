/** The SQL for learners and the ids of the outcomes that they have counted. */
import { lockingClause, runForRows, type Sql } from '../store/database.js';
import type { KeyRange } from '../store/identity.js';
import { IS_PRESENT, type ParentTable } from '../store/removal.js';

/** They only rise, so a replica can tell how far a rental learner has moved since it last looked. */
export interface Counters {
  /** How often one of its rentals has begun or ended. */
  changes: number;
  /** How many of its rentals have been deleted. */
  removals: number;
}

export interface LearnerRow extends Counters {
  key: string;
  uid: string;
  terms: string;
  knowledge: string;
}

export const LEARNERS: ParentTable = {
  name: 'learners',
  dependants: { outcome_ids: 'id', rentals: 'id' },
};

const BY_UIDS = `uid IN (:rows) AND ${IS_PRESENT}`;

/** Returns false, and stores nothing, if the key is taken. */
export async function insertLearner(
  sql: Sql,
  { key, uid, terms, knowledge }: LearnerRow,
): Promise<boolean> {
  const inserted = await sql.all(
    'INSERT INTO learners (key, uid, terms, knowledge) VALUES (?, ?, ?, ?) ON CONFLICT (key) DO NOTHING RETURNING uid',
    [key, uid, terms, knowledge],
  );
  return inserted.length > 0;
}

export async function findLearner(sql: Sql, key: string): Promise<LearnerRow | undefined> {
  return (await sql.all<LearnerRow>('SELECT * FROM learners WHERE key = ?', [key]))[0];
}

export function listLearners(sql: Sql, keys: KeyRange, limit: number): Promise<LearnerRow[]> {
  const statement = 'SELECT * FROM learners WHERE key > ? AND key < ? ORDER BY key LIMIT ?';
  return sql.all(statement, [keys.after, keys.before, limit]);
}

/** Returns false if another transaction holds the learner. A deleted learner needs no lock. */
export async function tryLockLearner(sql: Sql, uid: string): Promise<boolean> {
  const locked = await lockLearners(sql, [uid]);
  return locked.length > 0 || (await findPresentUids(sql, [uid])).length === 0;
}

/** Skips learners that do not exist, and by default those that another transaction holds. */
export function lockLearners(
  sql: Sql,
  uids: readonly string[],
  mode: 'wait' | 'skip' = 'skip',
): Promise<LearnerRow[]> {
  const statement = `SELECT * FROM learners WHERE ${BY_UIDS} ${lockingClause(sql, mode)}`;
  return runForRows(sql, statement, uids);
}

export async function findPresentUids(sql: Sql, uids: readonly string[]): Promise<string[]> {
  const statement = `SELECT uid FROM learners WHERE ${BY_UIDS}`;
  return (await runForRows<{ uid: string }>(sql, statement, uids)).map(({ uid }) => uid);
}

export async function updateLearners(
  sql: Sql,
  learners: readonly (Counters & { uid: string; knowledge: object })[],
): Promise<void> {
  const rows = learners.map(({ uid, knowledge, changes, removals }) => [
    uid,
    JSON.stringify(knowledge),
    changes,
    removals,
  ]);
  const statement = `UPDATE learners SET knowledge = new.column2,
    changes = CAST(new.column3 AS BIGINT), removals = CAST(new.column4 AS BIGINT)
    FROM (VALUES :rows) AS new WHERE uid = new.column1`;
  await runForRows(sql, statement, rows);
}

/** Records the ids, and returns those that were new. */
export async function claimOutcomeIds(
  sql: Sql,
  uid: string,
  ids: readonly string[],
): Promise<Set<string>> {
  const statement =
    'INSERT INTO outcome_ids (uid, id) VALUES :rows ON CONFLICT DO NOTHING RETURNING id';
  const rows = ids.map((id) => [uid, id]);
  const claimed = await runForRows<{ id: string }>(sql, statement, rows);
  return new Set(claimed.map(({ id }) => id));
}
