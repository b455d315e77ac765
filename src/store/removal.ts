/**
 * Deleting a million trades or outcome ids at once would hold the database for seconds. So a session
 * or learner with too many is tombstoned: its key is replaced, and the sweeper deletes it in parts.
 */
import { lockingClause, type Param, type Sql } from './database.js';

type Table = keyof typeof DEPENDANTS;

/** The tables that depend on each, and the column that tells apart the rows of one parent. */
const DEPENDANTS = {
  sessions: { trades: 'seq', session_revisions: 'revision' },
  learners: { outcome_ids: 'id' },
};
/** The prefix of a tombstone's key, which sorts after every real key. */
const TOMBSTONE = '~';
const ROWS_PER_COMMIT = 1000;
const PARENTS_PER_COMMIT = 100;

export const IS_PRESENT = `key < '${TOMBSTONE}'`;

/** Returns whether the key existed. */
export async function removeByKey(sql: Sql, table: Table, key: string): Promise<boolean> {
  const statement = `SELECT key, uid FROM ${table} WHERE key = ? ${lockingClause(sql)}`;
  return (await remove(sql, table, await sql.all(statement, [key]))).length > 0;
}

/** Removes some of the sessions that closed before `time`, and returns their keys. */
export async function removeClosedBefore(sql: Sql, time: number): Promise<string[]> {
  const keys = await removeSome(sql, 'sessions', 'closed_at < ?', time);
  return keys.filter((key) => key < TOMBSTONE);
}

/** A plain read, so that an idle sweeper takes no write lock. */
export async function hasTombstones(sql: Sql, table: Table): Promise<boolean> {
  return (await sql.all(`SELECT key FROM ${table} WHERE key > ? LIMIT 1`, [TOMBSTONE])).length > 0;
}

/** Deletes some more of the tombstoned rows, and returns their keys. */
export function purgeTombstones(sql: Sql, table: Table): Promise<string[]> {
  return removeSome(sql, table, 'key > ?', TOMBSTONE);
}

async function removeSome(
  sql: Sql,
  table: Table,
  condition: string,
  value: Param,
): Promise<string[]> {
  const statement = `SELECT key, uid FROM ${table} WHERE ${condition} LIMIT ? ${lockingClause(sql, 'skip')}`;
  return remove(sql, table, await sql.all(statement, [value, PARENTS_PER_COMMIT]));
}

/** Returns the keys of the rows that it had room to delete or tombstone. */
async function remove(
  sql: Sql,
  table: Table,
  locked: { key: string; uid: string }[],
): Promise<string[]> {
  const removed: string[] = [];
  let room = ROWS_PER_COMMIT;
  for (const { key, uid } of locked) {
    removed.push(key);
    for (const [dependants, id] of Object.entries(DEPENDANTS[table])) {
      const first = `SELECT ${id} FROM ${dependants} WHERE uid = ? ORDER BY ${id} LIMIT ?`;
      const statement = `DELETE FROM ${dependants} WHERE uid = ? AND ${id} IN (${first}) RETURNING ${id}`;
      room -= (await sql.all(statement, [uid, uid, room])).length;
    }
    if (room === 0) {
      await sql.all(`UPDATE ${table} SET key = ? WHERE uid = ?`, [TOMBSTONE + uid, uid]);
      break;
    }
    await sql.all(`DELETE FROM ${table} WHERE uid = ?`, [uid]);
  }
  return removed;
}
