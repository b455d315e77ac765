/** One interface over SQLite and PostgreSQL. The rest of the store writes SQL that both accept. */
import { Problem } from '../errors.js';
import { limits } from '../limits.js';
import { breaksConstraint, Damage, isCorruption } from './damage.js';

export type Param = string | number | null;

export interface Sql {
  readonly engine: 'sqlite' | 'postgres';
  /** Runs one statement, with `?` for each parameter, and returns its rows. */
  all<Row>(statement: string, params?: readonly Param[]): Promise<Row[]>;
}

/** Whatever goes wrong in the database is thrown as a `storage_unavailable` problem. */
export interface Database extends Sql {
  /**
   * Resolves only once the commit is durable. `work` must wait for nothing but its `sql`, and is
   * rolled back and run again if it meets a lock.
   */
  transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

/** A database driver, without the timing and the outage tracking that `Store` adds. */
export interface Engine extends Database {
  /** A transaction whose statements are waited for however long they take. */
  tryLongTransaction: Database['transaction'];
}

/** Any error of a driver that is not known to concern only one damaged or locked row. */
export class Outage extends Problem {
  constructor(cause: unknown) {
    const detail =
      'The database failed or is busy. A write may or may not have happened: ' +
      'retry it with the same id or seq.';
    super('storage_unavailable', detail, [], { cause });
  }
}

export function storageProblem(cause: unknown): Problem {
  return isCorruption(cause) || breaksConstraint(cause) ? new Damage(cause) : new Outage(cause);
}

/** Another transaction held a row for too long, which says nothing about the rest of the database. */
export class LockTimeout extends Problem {
  constructor(cause: unknown) {
    const detail = `What this needs stayed locked for ${limits.lockSeconds} s (lockSeconds). Retry with the same id or seq.`;
    super('storage_unavailable', detail, [], { cause });
  }
}

/** SQLite's errors carry no result code, so SQLITE_BUSY is known by its fixed text. */
export function isLocked(error: unknown): boolean {
  const cause = error instanceof Problem ? (error.cause as Error | undefined) : undefined;
  return error instanceof LockTimeout || cause?.message === 'database is locked';
}

/** SQLite needs no row locks: a write transaction holds the whole file. */
export function lockingClause(sql: Sql, mode: 'wait' | 'skip' = 'wait'): string {
  if (sql.engine === 'sqlite') return '';
  return mode === 'skip' ? 'FOR UPDATE SKIP LOCKED' : 'FOR UPDATE';
}

/** Well inside both engines' limits on parameters. */
const ROWS_PER_STATEMENT = 500;

/** Runs a statement over many rows or values, in chunks. `:rows` stands for `(?,?),(?,?),…`. */
export async function runForRows<Row>(
  sql: Sql,
  statement: string,
  rows: readonly (Param | readonly Param[])[],
): Promise<Row[]> {
  const results: Row[] = [];
  for (let start = 0; start < rows.length; start += ROWS_PER_STATEMENT) {
    // `concat` flattens several times as fast as `flat` does.
    const params = ([] as Param[]).concat(...rows.slice(start, start + ROWS_PER_STATEMENT));
    const width = [rows[0]].flat().length;
    const one = `(?${',?'.repeat(width - 1)})`;
    const placeholders = one + `,${one}`.repeat(params.length / width - 1);
    results.push(...(await sql.all<Row>(statement.replace(':rows', placeholders), params)));
  }
  return results;
}
