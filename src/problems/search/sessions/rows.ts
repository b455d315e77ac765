/** The SQL for sessions, their trades and their replaced revisions. */
import { lockingClause, runForRows, type Sql } from '../../../store/database.js';
import type { KeyRange } from '../../../store/identity.js';
import type { ParentTable } from '../../../store/removal.js';

export interface SessionRow {
  key: string;
  uid: string;
  state: string;
}

export type FullSessionRow = SessionRow & { terms: string };

/** A tick that traded or closed its session, with the totals after it. */
export interface TradeRow {
  uid: string;
  seq: number;
  price: number;
  amount: number;
  filled: number;
  value: number;
  at: number;
  /** Whether the guard changed the amount, as 1 or 0. Null with no guard. */
  guarded: number | null;
  time: string | null;
}

export interface TermsRow {
  uid: string;
  terms: string;
  schedule: string | null;
}

export const SESSIONS: ParentTable = {
  name: 'sessions',
  dependants: { trades: 'seq', session_revisions: 'revision' },
};

const FULL = 'SELECT key, uid, state, terms FROM sessions JOIN session_terms USING (uid)';
const TRADE_COLUMNS = [
  'uid',
  'seq',
  'price',
  'amount',
  'filled',
  'value',
  'at',
  'guarded',
  'time',
] as const;
const BY_STATUS = { open: 'AND closed_at IS NULL', closed: 'AND closed_at IS NOT NULL', any: '' };

/** Returns false, and stores nothing, if the key is taken. */
export async function insertSession(
  sql: Sql,
  { key, uid, state, terms, schedule }: SessionRow & TermsRow,
): Promise<boolean> {
  const inserted = await sql.all(
    'INSERT INTO sessions (key, uid, state) VALUES (?, ?, ?) ON CONFLICT (key) DO NOTHING RETURNING uid',
    [key, uid, state],
  );
  if (inserted.length === 0) return false;
  const statement = 'INSERT INTO session_terms (uid, terms, schedule) VALUES (?, ?, ?)';
  await sql.all(statement, [uid, terms, schedule]);
  return true;
}

export async function findSession(sql: Sql, key: string): Promise<FullSessionRow | undefined> {
  return (await sql.all<FullSessionRow>(`${FULL} WHERE key = ?`, [key]))[0];
}

export function listSessions(
  sql: Sql,
  keys: KeyRange,
  status: keyof typeof BY_STATUS,
  limit: number,
): Promise<FullSessionRow[]> {
  const statement = `${FULL} WHERE key > ? AND key < ? ${BY_STATUS[status]} ORDER BY key LIMIT ?`;
  return sql.all(statement, [keys.after, keys.before, limit]);
}

/** The sessions of every owner, in order of key. */
export function listAllSessions(sql: Sql, after: string, limit: number): Promise<FullSessionRow[]> {
  return sql.all(`${FULL} WHERE key > ? ORDER BY key LIMIT ?`, [after, limit]);
}

/** Skips sessions that do not exist, and sessions that another transaction holds. */
export function lockSessions(sql: Sql, keys: readonly string[]): Promise<SessionRow[]> {
  const statement = 'SELECT key, uid, state FROM sessions WHERE key IN (:rows)';
  return runForRows(sql, `${statement} ${lockingClause(sql, 'skip')}`, keys);
}

export async function findExistingKeys(sql: Sql, keys: readonly string[]): Promise<string[]> {
  const statement = 'SELECT key FROM sessions WHERE key IN (:rows)';
  return (await runForRows<{ key: string }>(sql, statement, keys)).map(({ key }) => key);
}

export function readTerms(sql: Sql, uids: readonly string[]): Promise<TermsRow[]> {
  return runForRows(sql, 'SELECT * FROM session_terms WHERE uid IN (:rows)', uids);
}

export async function updateTerms(sql: Sql, { uid, terms, schedule }: TermsRow): Promise<void> {
  const statement = 'UPDATE session_terms SET terms = ?, schedule = ? WHERE uid = ?';
  await sql.all(statement, [terms, schedule, uid]);
}

export async function updateStates(
  sql: Sql,
  sessions: readonly { key: string; state: object }[],
): Promise<void> {
  const rows = sessions.map(({ key, state }) => [key, JSON.stringify(state)]);
  const statement = 'UPDATE sessions SET state = new.column2 FROM (VALUES :rows) AS new';
  await runForRows(sql, `${statement} WHERE key = new.column1`, rows);
}

export async function markClosed(sql: Sql, sessions: readonly { key: string }[]): Promise<void> {
  const keys = sessions.map(({ key }) => key);
  await runForRows(sql, `UPDATE sessions SET closed_at = ${Date.now()} WHERE key IN (:rows)`, keys);
}

export async function insertTrades(sql: Sql, trades: readonly TradeRow[]): Promise<void> {
  const rows = trades.map((trade) => TRADE_COLUMNS.map((column) => trade[column]));
  await runForRows(sql, `INSERT INTO trades (${TRADE_COLUMNS.join()}) VALUES :rows`, rows);
}

export function findTrades(
  sql: Sql,
  wanted: readonly [uid: string, seq: number][],
): Promise<TradeRow[]> {
  const statement = `SELECT trades.* FROM (VALUES :rows) AS wanted
    JOIN trades ON uid = wanted.column1 AND seq = CAST(wanted.column2 AS BIGINT)`;
  return runForRows(sql, statement, wanted);
}

export function listTrades(
  sql: Sql,
  uid: string,
  after: number,
  limit: number,
): Promise<TradeRow[]> {
  const statement =
    'SELECT * FROM trades WHERE uid = ? AND seq > ? AND amount > 0 ORDER BY seq LIMIT ?';
  return sql.all(statement, [uid, after, limit]);
}

export async function insertRevisions(
  sql: Sql,
  uid: string,
  revisions: readonly { revision: number }[],
): Promise<void> {
  const rows = revisions.map((each) => [uid, each.revision, JSON.stringify(each)]);
  await runForRows(sql, 'INSERT INTO session_revisions (uid, revision, body) VALUES :rows', rows);
}

export function listRevisions(
  sql: Sql,
  uid: string,
  { after, before }: { after: number; before: number },
  limit: number,
): Promise<{ body: string }[]> {
  const statement = `SELECT body FROM session_revisions
    WHERE uid = ? AND revision > ? AND revision < ? ORDER BY revision LIMIT ?`;
  return sql.all(statement, [uid, after, before, limit]);
}
