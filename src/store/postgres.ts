import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import {
  type Database,
  LockTimeout,
  type Param,
  type Sql,
  storageRefusal,
  type StoreLimits,
} from './database.js';

/** A longer wait for a lock is spent outside the pool, where it takes no connection from others. */
const LOCK_TRY_MS = 20;
const LONGEST_PAUSE_MS = 400;
const LOCK_NOT_AVAILABLE = '55P03';

/**
 * Set for each transaction, not each connection, so that it also holds behind a pooler. A replica
 * that freezes loses its locks. However the server is tuned, commits sync and floats keep every digit.
 */
const begin = ({ querySeconds }: StoreLimits): string => `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL lock_timeout = '${LOCK_TRY_MS}ms';
  SET LOCAL statement_timeout = '${querySeconds}s';
  SET LOCAL idle_in_transaction_session_timeout = '${querySeconds}s';
  SET LOCAL extra_float_digits = 3;
  SELECT set_config('synchronous_commit', 'on', true)
    WHERE current_setting('synchronous_commit') = 'off'`;

export class PostgresDatabase implements Database {
  readonly engine = 'postgres';
  private readonly pool: pg.Pool;

  constructor(
    connectionString: string,
    private readonly limits: StoreLimits,
  ) {
    // Every BIGINT that is stored came from a safe integer.
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    this.pool = new pg.Pool({
      connectionString,
      types,
      application_name: 'whento',
      connectionTimeoutMillis: limits.lockSeconds * 1000,
      // For a server that does not answer. It cancels nothing there, so statement_timeout comes first.
      query_timeout: (limits.querySeconds + 1) * 1000,
      keepAlive: true,
    });
    // A lost connection also fails its query or leaves the pool, which is all the handling it needs.
    this.pool.on('error', () => undefined);
    this.pool.on('connect', (client) => client.on('error', () => undefined));
  }

  /** A lone statement gets a transaction too, which carries the timeouts. */
  all<Row>(statement: string, params?: readonly Param[]): Promise<Row[]> {
    return this.transaction((sql) => sql.all(statement, params));
  }

  async transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    const deadline = performance.now() + this.limits.lockSeconds * 1000;
    for (let pause = LOCK_TRY_MS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      try {
        return await this.tryOnce(work);
      } catch (error) {
        if (!(error instanceof LockTimeout) || performance.now() > deadline) throw error;
      }
      await sleep(pause * Math.random());
    }
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  private async tryOnce<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect().catch((error: unknown) => {
      throw storageRefusal(error);
    });
    const sql: Sql = {
      engine: 'postgres',
      all: (statement, params) => this.query(client, statement, params),
    };
    let isClean = false;
    try {
      await sql.all(begin(this.limits));
      const result = await work(sql);
      await sql.all('COMMIT');
      isClean = true;
      return result;
    } catch (error) {
      if (error instanceof LockTimeout) {
        await sql.all('ROLLBACK');
        isClean = true;
      }
      throw error;
    } finally {
      // Dropping the connection rolls back, even when it could not carry a ROLLBACK.
      client.release(!isClean);
    }
  }

  private async query<Row>(
    client: pg.PoolClient,
    statement: string,
    params: readonly Param[] = [],
  ): Promise<Row[]> {
    let count = 0;
    const numbered = statement.replaceAll('?', () => `$${++count}`);
    try {
      return (await client.query(numbered, [...params])).rows as Row[];
    } catch (error) {
      const isLocked = (error as pg.DatabaseError).code === LOCK_NOT_AVAILABLE;
      throw isLocked ? new LockTimeout(error, this.limits.lockSeconds) : storageRefusal(error);
    }
  }
}
