/** The schema, as numbered steps. A released step never changes: add another. */
import { Problem } from '../errors.js';
import { assertShape, parseStored } from './damage.js';
import type { Sql } from './database.js';

/**
 * `key` joins the owner and the client's id. `uid` is random, and tells a session or learner from a
 * deleted one with the same id. A tick rewrites only `state`, not the terms, so commits stay small.
 */
export const MIGRATIONS: ((engine: Sql['engine']) => string[])[] = [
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
    // A page is a range of keys, so keys must sort by their bytes.
    ...(engine === 'postgres' ? ['ALTER TABLE learners ALTER key TYPE TEXT COLLATE "C"'] : []),
    'CREATE INDEX closed_keys ON sessions (key) WHERE closed_at IS NOT NULL',
    // A schedule can be large, and only ticks need it.
    'ALTER TABLE session_terms ADD schedule TEXT',
    'ALTER TABLE trades ADD guarded INTEGER',
    'ALTER TABLE trades ADD time TEXT',
  ],
  (engine): string[] => [
    // Only revisions that have been replaced. The current one is in the terms.
    `CREATE TABLE session_revisions (
      uid TEXT NOT NULL REFERENCES sessions (uid) ON DELETE CASCADE,
      revision BIGINT NOT NULL,
      body TEXT NOT NULL,
      PRIMARY KEY (uid, revision)
    )`,
    ...(engine === 'postgres' ? [COPY_GRANTS] : []),
    ...fenceFirstRelease(engine),
  ],
];

/** A role that may use the older tables may use the new one, or its revisions would start to fail. */
const COPY_GRANTS = `DO $$ DECLARE acl record; BEGIN
  FOR acl IN SELECT (aclexplode(relacl)).* FROM pg_class WHERE oid = 'trades'::regclass LOOP
    EXECUTE format('GRANT %s ON session_revisions TO %s', acl.privilege_type,
      CASE acl.grantee WHEN 0 THEN 'PUBLIC' ELSE acl.grantee::regrole::text END);
  END LOOP; END $$`;

/**
 * The release of format 1 caches terms for good, so after a revision it would trade on the replaced
 * plan. It also writes a state with no `revision`. Refusing that write turns its answer into a 503.
 */
function fenceFirstRelease(engine: Sql['engine']): string[] {
  const message = "'This session was revised by a newer whento. Upgrade this replica.'";
  const trigger = `CREATE TRIGGER keep_revision AFTER UPDATE OF state ON sessions FOR EACH ROW
    WHEN (OLD.state LIKE '%"revision":%' AND NEW.state NOT LIKE '%"revision":%')`;
  if (engine === 'sqlite') return [`${trigger} BEGIN SELECT RAISE(ABORT, ${message}); END`];
  return [
    `CREATE OR REPLACE FUNCTION whento_keep_revision() RETURNS trigger LANGUAGE plpgsql
      AS $$ BEGIN RAISE ${message}; END $$`,
    `${trigger} EXECUTE FUNCTION whento_keep_revision()`,
  ];
}

/**
 * The version of the JSON in a session's `terms`, which also governs the state beside it. Replicas
 * cache terms by revision, so stored terms and their format may change only with a new revision.
 */
export const FORMAT = 3;
/** The same for a learner's terms and knowledge. */
export const LEARNER_FORMAT = 2;

/** A newer replica may write a format that this one, still running, must not guess at. */
export function parseTerms<Terms extends { format: number }>(json: string, newest: number): Terms {
  const terms = parseStored(json) as Terms;
  assertShape(terms, { format: 0 });
  if (terms.format <= newest) return terms;
  const detail = `This was stored in format ${terms.format} by a newer whento. Upgrade this replica.`;
  throw new Problem('storage_unavailable', detail);
}
