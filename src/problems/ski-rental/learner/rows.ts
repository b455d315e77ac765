/** The SQL for a learner's rentals, and for the decisions that were served for them. */
import { setImmediate } from 'node:timers/promises';
import type { RentalsQuery } from '../../../../schemas/index.js';
import { type Param, runForRows, type Sql } from '../../../store/database.js';
import { LONGEST_MEMORY, MEMORY } from '../history/past.js';

/** Times are in milliseconds since 1970, and lengths in billing days. */
export interface RentalRow {
  id: string;
  /** Rises in the order in which the learner heard of its rentals. */
  position: number;
  /** Null for a past rental, of which the learner was told without deciding it. */
  started_at: number | null;
  buy_day: number | null;
  buy_at: number | null;
  /** Null for a decided rental that is still out, and for one that format 3 knew only by its id. */
  days: number | null;
  is_open: 0 | 1;
  /** A `KeptForecast` as JSON. */
  forecast: string | null;
}

/** The body and the answer of a stored decision, as JSON. */
export interface DecisionRow {
  request: string;
  answer: string;
}

export interface FullRental extends RentalRow {
  decision?: DecisionRow;
}

export type Owned<Row> = Row & { uid: string };

/** The times that a list selects by, with its ends included. */
export interface DueSpan {
  from?: number;
  to?: number;
}

const COLUMNS = [
  'id',
  'position',
  'started_at',
  'buy_day',
  'buy_at',
  'days',
  'is_open',
  'forecast',
] as const;

export async function findRentals(
  sql: Sql,
  wanted: readonly [uid: string, id: string][],
): Promise<Owned<FullRental>[]> {
  const statement = `SELECT rentals.*, request, answer FROM (VALUES :rows) AS wanted
    JOIN rentals ON rentals.uid = wanted.column1 AND rentals.id = wanted.column2
    LEFT JOIN rental_decisions AS decisions ON decisions.uid = rentals.uid AND decisions.id = rentals.id`;
  const rows = await runForRows<Owned<RentalRow> & Partial<DecisionRow>>(sql, statement, wanted);
  return rows.map(({ request, answer, ...row }) =>
    request && answer ? { ...row, decision: { request, answer } } : row,
  );
}

/** Adds the rentals, or ends those that are there. A decision is stored once, and never changed. */
export async function saveRentals(sql: Sql, rentals: readonly Owned<FullRental>[]): Promise<void> {
  await runForRows(
    sql,
    `INSERT INTO rentals (uid, ${COLUMNS.join()}) VALUES :rows
      ON CONFLICT (uid, id) DO UPDATE SET days = excluded.days, is_open = excluded.is_open`,
    rentals.map((rental) => [rental.uid, ...COLUMNS.map((column) => rental[column])]),
  );
  await runForRows(
    sql,
    'INSERT INTO rental_decisions (uid, id, request, answer) VALUES :rows ON CONFLICT DO NOTHING',
    rentals.flatMap(({ uid, id, decision }) =>
      decision ? [[uid, id, decision.request, decision.answer]] : [],
    ),
  );
}

export async function deleteRental(sql: Sql, uid: string, id: string): Promise<void> {
  await sql.all('DELETE FROM rentals WHERE uid = ? AND id = ?', [uid, id]);
}

/** The decided rentals whose ids come after `after`, in order. */
export function listRentals(
  sql: Sql,
  uid: string,
  { status, from, to }: Pick<RentalsQuery, 'status'> & DueSpan,
  after: string,
  limit: number,
): Promise<(RentalRow & { key: string })[]> {
  const conditions = [
    'uid = ? AND id > ? AND started_at IS NOT NULL',
    status && `is_open = ${status === 'open' ? 1 : 0}`,
    from !== undefined && 'buy_at >= ?',
    to !== undefined && 'buy_at <= ?',
  ].filter(Boolean);
  const params = [uid, after, from, to, limit].filter((param) => param !== undefined) as Param[];
  const statement = `SELECT id AS key, ${COLUMNS.join()} FROM rentals WHERE ${conditions.join(' AND ')}`;
  return sql.all(`${statement} ORDER BY id LIMIT ?`, params);
}

/**
 * The learner's latest `LONGEST_MEMORY` rentals, oldest first, or fewer if one of them `isEnough`.
 * They are read in parts, so that other requests run in between.
 */
export async function latestRentals(
  sql: Sql,
  uid: string,
  isEnough: (row: RentalRow) => boolean = (): boolean => false,
): Promise<RentalRow[]> {
  const statement = `SELECT ${COLUMNS.join()} FROM rentals
    WHERE uid = ? AND position < ? AND position > 0 ORDER BY position DESC LIMIT ?`;
  const rows: RentalRow[] = [];
  for (; ; await setImmediate()) {
    const before = rows.at(-1)?.position ?? Number.MAX_SAFE_INTEGER;
    const part = await sql.all<RentalRow>(statement, [uid, before, MEMORY]);
    rows.push(...part);
    const isLast = part.length < MEMORY || rows.length >= LONGEST_MEMORY || part.some(isEnough);
    if (isLast) return rows.reverse();
  }
}
