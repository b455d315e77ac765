/** The schema, as numbered steps. A released step never changes: add another. */
import { Problem } from '../errors.js';
import type { Database, Sql } from './database.js';

/** Any number that no other program on the database is likely to lock. */
const MIGRATION_LOCK = 0x7768656e;

/**
 * `key` is the owner's name and the client's id. `uid` is random, and tells a thing from an earlier
 * one that had its id. What a tick rewrites is kept apart from the terms, so commits stay small.
 */
const MIGRATIONS: ((engine: Sql['engine']) => string[])[] = [
  (engine): string[] => [
    `CREATE TABLE sessions (
      key TEXT ${engine === 'postgres' ? 'COLLATE "C"' : ''} PRIMARY KEY,
      uid TEXT NOT NULL UNIQUE,
      state TEXT NOT NULL,
      closed_at BIGINT
    )`,
    'CREATE INDEX open_sessions ON sessions (key) WHERE closed_at IS NULL',
    'CREATE INDEX closed_sessions ON sessions (closed_at) WHERE closed_at IS NOT NULL',
    `CREATE TABLE session_terms (
      uid TEXT PRIMARY KEY REFERENCES sessions (uid) ON DELETE CASCADE,
      terms TEXT NOT NULL
    )`,
    `CREATE TABLE trades (
      uid TEXT NOT NULL REFERENCES sessions (uid) ON DELETE CASCADE,
      seq BIGINT NOT NULL,
      price DOUBLE PRECISION NOT NULL,
      amount DOUBLE PRECISION NOT NULL,
      filled DOUBLE PRECISION NOT NULL,
      value DOUBLE PRECISION NOT NULL,
      at BIGINT NOT NULL,
      PRIMARY KEY (uid, seq)
    )`,
    `CREATE TABLE learners (
      key TEXT PRIMARY KEY,
      uid TEXT NOT NULL UNIQUE,
      terms TEXT NOT NULL,
      knowledge TEXT NOT NULL
    )`,
    `CREATE TABLE outcome_ids (
      uid TEXT NOT NULL REFERENCES learners (uid) ON DELETE CASCADE,
      id TEXT NOT NULL,
      PRIMARY KEY (uid, id)
    )`,
    'CREATE TABLE heartbeat (id INTEGER PRIMARY KEY, at BIGINT NOT NULL)',
  ],
  (engine): string[] => [
    // Lists are ranges of keys, which need the order of bytes.
    ...(engine === 'postgres' ? ['ALTER TABLE learners ALTER key TYPE TEXT COLLATE "C"'] : []),
    'CREATE INDEX closed_keys ON sessions (key) WHERE closed_at IS NOT NULL',
    // A schedule can be large, and only ticks need it.
    'ALTER TABLE session_terms ADD schedule TEXT',
    'ALTER TABLE trades ADD guarded INTEGER',
    'ALTER TABLE trades ADD time TEXT',
  ],
];

/** The version of the JSON in `terms`, which also governs the state or knowledge beside it. */
export const FORMAT = 2;

export function migrate(database: Database): Promise<void> {
  return database.transaction(async (sql) => {
    const current = await lockAndReadVersion(sql);
    if (current > MIGRATIONS.length) {
      throw new Error(
        `The database has schema version ${current}, from a newer whento; this one knows up to ` +
          `${MIGRATIONS.length}. Upgrade whento, or restore a backup. Nothing was changed.`,
      );
    }
    for (let version = current + 1; version <= MIGRATIONS.length; version++) {
      for (const statement of MIGRATIONS[version - 1]!(sql.engine)) await sql.all(statement);
      await sql.all('INSERT INTO migrations (version) VALUES (?)', [version]);
    }
  });
}

/** A newer replica may write a format that this one, still running, must not guess at. */
export function parseTerms<Terms extends { format: number }>(json: string): Terms {
  const terms = JSON.parse(json) as Terms;
  if (terms.format <= FORMAT) return terms;
  const detail = `This was stored in format ${terms.format} by a newer whento. Upgrade this replica.`;
  throw new Problem('storage_unavailable', detail);
}

/** Replicas that start together take turns, and the later ones find nothing left to do. */
async function lockAndReadVersion(sql: Sql): Promise<number> {
  if (sql.engine === 'postgres') {
    await sql.all('SET LOCAL lock_timeout = 0');
    await sql.all('SELECT pg_advisory_xact_lock(?)', [MIGRATION_LOCK]);
  }
  await sql.all('CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY)');
  const [row] = await sql.all<{ version: number | null }>(
    'SELECT max(version) AS version FROM migrations',
  );
  return row?.version ?? 0;
}
