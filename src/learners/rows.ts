/** The SQL for learners and the ids of the outcomes that they have counted. */
import { lockingClause, runForRows, type Sql } from '../store/database.js';
import type { KeyRange } from '../store/identity.js';
import { IS_PRESENT, type ParentTable } from '../store/removal.js';

export interface LearnerRow {
  key: string;
  uid: string;
  terms: string;
  knowledge: string;
}

export const LEARNERS: ParentTable = { name: 'learners', dependants: { outcome_ids: 'id' } };

const BY_UID = `uid = ? AND ${IS_PRESENT}`;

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

export async function lockLearner(sql: Sql, uid: string): Promise<LearnerRow | undefined> {
  const statement = `SELECT * FROM learners WHERE ${BY_UID} ${lockingClause(sql)}`;
  return (await sql.all<LearnerRow>(statement, [uid]))[0];
}

/** Returns false if another transaction holds the learner. A deleted learner needs no lock. */
export async function tryLockLearner(sql: Sql, uid: string): Promise<boolean> {
  const statement = `SELECT uid FROM learners WHERE ${BY_UID}`;
  const locked = await sql.all(`${statement} ${lockingClause(sql, 'skip')}`, [uid]);
  return locked.length > 0 || (await sql.all(statement, [uid])).length === 0;
}

export async function updateKnowledge(sql: Sql, uid: string, knowledge: string): Promise<void> {
  await sql.all('UPDATE learners SET knowledge = ? WHERE uid = ?', [knowledge, uid]);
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
