/** The database's schema, as numbered steps. To change a table or what its rows hold, add a step. */
import { upgradeSessions } from './problems/search/sessions/upgrade.js';
import { upgradeRentalLearners } from './problems/ski-rental/learner/upgrade.js';
import type { Sql } from './store/database.js';
import type { Schema } from './store/migrate.js';

export const SCHEMA: Schema = {
  migrations: [createTables, addSchedules, addRevisions, storePlansAndRentals],
  ownTable: 'session_terms',
};

/**
 * `key` joins the owner and the client's id. `uid` is random, and tells a session or learner from a
 * deleted one with the same id. A tick rewrites only `state`, not the terms, so commits stay small.
 */
function createTables(sql: Sql): Promise<void> {
  return run(sql, [
    `CREATE TABLE sessions (
      key TEXT ${sql.engine === 'postgres' ? 'COLLATE "C"' : ''} PRIMARY KEY,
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
  ]);
}

function addSchedules(sql: Sql): Promise<void> {
  return run(sql, [
    // A page is a range of keys, so keys must sort by their bytes.
    ...(sql.engine === 'postgres' ? ['ALTER TABLE learners ALTER key TYPE TEXT COLLATE "C"'] : []),
    'CREATE INDEX closed_keys ON sessions (key) WHERE closed_at IS NOT NULL',
    // A schedule can be large, and only ticks need it.
    'ALTER TABLE session_terms ADD schedule TEXT',
    'ALTER TABLE trades ADD guarded INTEGER',
    'ALTER TABLE trades ADD time TEXT',
  ]);
}

function addRevisions(sql: Sql): Promise<void> {
  return run(sql, [
    // Only revisions that have been replaced. The current one is in the terms.
    `CREATE TABLE session_revisions (
      uid TEXT NOT NULL REFERENCES sessions (uid) ON DELETE CASCADE,
      revision BIGINT NOT NULL,
      body TEXT NOT NULL,
      PRIMARY KEY (uid, revision)
    )`,
    ...copyGrants(sql, 'session_revisions'),
  ]);
}

async function storePlansAndRentals(sql: Sql): Promise<void> {
  // Release 1.1.0 made this trigger, to keep the replicas of an older one from writing.
  await sql.all(
    sql.engine === 'postgres'
      ? 'DROP TRIGGER IF EXISTS keep_revision ON sessions; DROP FUNCTION IF EXISTS whento_keep_revision'
      : 'DROP TRIGGER IF EXISTS keep_revision',
  );
  await upgradeSessions(sql);
  await addRentals(sql);
  await upgradeRentalLearners(sql);
}

/** Decisions have a table of their own, so that reading a history does not read their JSON. */
function addRentals(sql: Sql): Promise<void> {
  const id = `id TEXT ${sql.engine === 'postgres' ? 'COLLATE "C"' : ''} NOT NULL`;
  return run(sql, [
    'ALTER TABLE learners ADD changes BIGINT NOT NULL DEFAULT 0',
    'ALTER TABLE learners ADD removals BIGINT NOT NULL DEFAULT 0',
    `CREATE TABLE rentals (
      uid TEXT NOT NULL REFERENCES learners (uid) ON DELETE CASCADE,
      ${id},
      position BIGINT NOT NULL,
      started_at BIGINT,
      buy_day BIGINT,
      buy_at BIGINT,
      days BIGINT,
      is_open INTEGER NOT NULL,
      forecast TEXT,
      PRIMARY KEY (uid, id)
    )`,
    'CREATE INDEX rentals_in_order ON rentals (uid, position)',
    'CREATE INDEX open_rentals ON rentals (uid, id) WHERE is_open = 1',
    `CREATE TABLE rental_decisions (
      uid TEXT NOT NULL,
      ${id},
      request TEXT NOT NULL,
      answer TEXT NOT NULL,
      PRIMARY KEY (uid, id),
      FOREIGN KEY (uid, id) REFERENCES rentals (uid, id) ON DELETE CASCADE
    )`,
    ...copyGrants(sql, 'rentals, rental_decisions'),
  ]);
}

async function run(sql: Sql, statements: string[]): Promise<void> {
  for (const statement of statements) await sql.all(statement);
}

/** A role that may use the older tables may use the new ones, or its requests would start to fail. */
function copyGrants(sql: Sql, tables: string): string[] {
  if (sql.engine === 'sqlite') return [];
  return [
    `DO $$ DECLARE acl record; BEGIN
      FOR acl IN SELECT (aclexplode(relacl)).* FROM pg_class WHERE oid = 'trades'::regclass LOOP
        EXECUTE format('GRANT %s ON ${tables} TO %s', acl.privilege_type,
          CASE acl.grantee WHEN 0 THEN 'PUBLIC' ELSE acl.grantee::regrole::text END);
      END LOOP; END $$`,
  ];
}
