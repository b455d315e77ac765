/** Brings a database up to the current schema. A current one needs no right to create tables. */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Engine, isLocked, type Sql } from './database.js';

export interface Schema {
  /** Step n takes a database from version n − 1 to version n. */
  migrations: ((sql: Sql) => Promise<void>)[];
  /** A table that every version has, and that no other program is likely to. */
  ownTable: string;
}

/** Any number that no other program on the database is likely to lock. */
const MIGRATION_LOCK = 0x7768656e;
/** While a migration waits for a lock, all other work queues behind it. So it waits in short tries. */
const LOCK_TRY_MS = 200;
const PAUSE_MS = 1000;
const WAITING = 'Waiting to migrate the database: another program, such as pg_dump, holds a lock.';

/** Only the schema that new tables go to counts, not the rest of the search path. */
const COLUMNS = {
  sqlite: 'SELECT name FROM pragma_table_info(?)',
  postgres: `SELECT attname AS name FROM pg_attribute
    JOIN pg_class ON pg_class.oid = attrelid JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE relname = ? AND nspname = current_schema() AND attnum > 0 AND NOT attisdropped`,
};

/** Returns the schema version that it found. `onWait` is called once, if a lock holds it up. */
export async function migrate(
  engine: Engine,
  schema: Schema,
  onWait?: (message: string) => void,
): Promise<number> {
  for (let tries = 0; ; tries++) {
    try {
      return await engine.tryLongTransaction((sql) => runMissingSteps(sql, schema));
    } catch (error) {
      if (!isLocked(error)) throw error;
    }
    if (tries === 0) onWait?.(WAITING);
    await sleep(PAUSE_MS);
  }
}

async function runMissingSteps(sql: Sql, { migrations, ownTable }: Schema): Promise<number> {
  if (sql.engine === 'postgres') {
    await sql.all(`SET LOCAL lock_timeout = ${LOCK_TRY_MS}; SET LOCAL statement_timeout = 0`);
    // Replicas that start together take turns, and the later ones find nothing left to do.
    await sql.all('SELECT pg_advisory_xact_lock(?)', [MIGRATION_LOCK]);
  }
  const current = await readVersion(sql, ownTable);
  if (current > migrations.length) {
    throw new Error(
      `The database has schema version ${current}, from a newer whento; this one knows up to ` +
        `${migrations.length}. Upgrade whento, or restore a backup. Nothing was changed.`,
    );
  }
  if (current === 0) {
    await sql.all('CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY)');
  }
  for (let version = current + 1; version <= migrations.length; version++) {
    await migrations[version - 1]!(sql);
    await sql.all('INSERT INTO migrations (version) VALUES (?)', [version]);
  }
  return current;
}

async function readVersion(sql: Sql, ownTable: string): Promise<number> {
  const columns = await readColumns(sql, 'migrations');
  if (columns.length === 0) return 0;
  // Whento makes its tables in one transaction, so its own `migrations` never stands alone.
  if (!columns.includes('version') || (await readColumns(sql, ownTable)).length === 0) {
    throw new Error('The table "migrations" already exists, and is not whento\'s.');
  }
  const [row] = await sql.all<{ version: number | null }>(
    'SELECT max(version) AS version FROM migrations',
  );
  return row?.version ?? 0;
}

async function readColumns(sql: Sql, table: string): Promise<string[]> {
  return (await sql.all<{ name: string }>(COLUMNS[sql.engine], [table])).map(({ name }) => name);
}
