/**
 * Deleting a row with a million dependent rows would hold the database for seconds. So such a row is
 * tombstoned: its key is replaced, which hides it, and a sweeper then deletes it in parts.
 */
import { type Database, lockingClause, type Param, type Sql } from './database.js';

/** A table whose rows have a `key` and a `uid`. */
export interface ParentTable {
  name: string;
  /** The tables that refer to it by `uid`, each with the column that orders one parent's rows. */
  dependants: Record<string, string>;
}

/** The prefix of a tombstone's key, which sorts after every real key. */
const TOMBSTONE = '~';
const ROWS_PER_COMMIT = 1000;
const PARENTS_PER_COMMIT = 100;

/** The SQL condition that a row is not a tombstone. */
export const IS_PRESENT = `key < '${TOMBSTONE}'`;

/** Returns whether the key existed. */
export function removeByKey(database: Database, table: ParentTable, key: string): Promise<boolean> {
  return database.transaction(async (sql) => {
    const statement = `SELECT key, uid FROM ${table.name} WHERE key = ? ${lockingClause(sql)}`;
    const removed = await remove(sql, table, await sql.all(statement, [key]));
    return removed.length > 0;
  });
}

/** Removes some of the rows that meet a condition with one parameter, and returns their keys. */
export function removeSome(
  database: Database,
  table: ParentTable,
  condition: string,
  value: Param,
): Promise<string[]> {
  return database.transaction(async (sql) => {
    const lock = lockingClause(sql, 'skip');
    const statement = `SELECT key, uid FROM ${table.name} WHERE ${condition} LIMIT ? ${lock}`;
    return remove(sql, table, await sql.all(statement, [value, PARENTS_PER_COMMIT]));
  });
}

/** Deletes a part of the tombstoned rows, and returns whether there were any. */
export async function purgeTombstones(database: Database, table: ParentTable): Promise<boolean> {
  // A plain read comes first, so that an idle sweeper takes no write lock.
  const statement = `SELECT key FROM ${table.name} WHERE key > ? LIMIT 1`;
  if ((await database.all(statement, [TOMBSTONE])).length === 0) return false;
  return (await removeSome(database, table, 'key > ?', TOMBSTONE)).length > 0;
}

/** Returns the keys of the rows that it had room to delete or tombstone. */
async function remove(
  sql: Sql,
  table: ParentTable,
  locked: { key: string; uid: string }[],
): Promise<string[]> {
  const removed: string[] = [];
  let room = ROWS_PER_COMMIT;
  for (const { key, uid } of locked) {
    removed.push(key);
    for (const [dependant, id] of Object.entries(table.dependants)) {
      const first = `SELECT ${id} FROM ${dependant} WHERE uid = ? ORDER BY ${id} LIMIT ?`;
      const statement = `DELETE FROM ${dependant} WHERE uid = ? AND ${id} IN (${first}) RETURNING ${id}`;
      room -= (await sql.all(statement, [uid, uid, room])).length;
    }
    if (room === 0) {
      await sql.all(`UPDATE ${table.name} SET key = ? WHERE uid = ?`, [TOMBSTONE + uid, uid]);
      break;
    }
    await sql.all(`DELETE FROM ${table.name} WHERE uid = ?`, [uid]);
  }
  return removed;
}
