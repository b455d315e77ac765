import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { limits } from '../limits.js';
import {
  type Engine,
  LockTimeout,
  Outage,
  type Param,
  type Sql,
  storageProblem,
} from './database.js';

const CONNECTIONS = 10;
/** A lock is waited for in tries of this length. Between them the connection serves others. */
const LOCK_TRY_MS = 20;
const LONGEST_PAUSE_MS = 400;
const LOCK_NOT_AVAILABLE = '55P03';

/**
 * Set for each transaction, not each connection, so that it also holds behind a pooler. A replica
 * that freezes loses its locks. However the server is tuned, commits sync and floats keep every digit.
 */
const begin = (querySeconds: number): string => `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL lock_timeout = '${LOCK_TRY_MS}ms';
  SET LOCAL statement_timeout = '${querySeconds}s';
  SET LOCAL idle_in_transaction_session_timeout = '${querySeconds}s';
  SET LOCAL extra_float_digits = 3;
  SELECT set_config('synchronous_commit', 'on', true)
    WHERE current_setting('synchronous_commit') = 'off'`;

export class PostgresDatabase implements Engine {
  readonly engine = 'postgres';
  private readonly pool: pg.Pool;
  /** The connections whose server is still working on a statement that has timed out here. */
  private readonly overdue = new Set<pg.PoolClient>();

  constructor(connectionString: string) {
    // Every BIGINT that is stored came from a safe integer.
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    this.pool = new pg.Pool({
      connectionString,
      types,
      application_name: 'whento',
      connectionTimeoutMillis: limits.lockSeconds * 1000,
      max: CONNECTIONS,
      // Tells a server that has vanished from one that is slow.
      keepAlive: true,
      keepAliveInitialDelayMillis: limits.querySeconds * 1000,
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
    const deadline = performance.now() + limits.lockSeconds * 1000;
    for (let pause = LOCK_TRY_MS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      try {
        return await this.tryOnce(work, (answer) => this.limitTime(answer));
      } catch (error) {
        if (!(error instanceof LockTimeout) || performance.now() > deadline) throw error;
      }
      await sleep(pause * Math.random());
    }
  }

  tryLongTransaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.tryOnce(work, (answer) => answer);
  }

  close(): Promise<void> {
    for (const client of this.overdue) this.drop(client);
    return this.pool.end();
  }

  private async tryOnce<Result>(
    work: (sql: Sql) => Promise<Result>,
    waitFor: <Rows>(answer: Promise<Rows>) => Promise<Rows>,
  ): Promise<Result> {
    const client = await this.pool.connect().catch((error: unknown) => {
      throw storageProblem(error);
    });
    let lastAnswer: Promise<unknown> | undefined;
    const sql: Sql = {
      engine: 'postgres',
      all: <Row>(statement: string, params?: readonly Param[]) =>
        waitFor((lastAnswer = this.query<Row>(client, statement, params))),
    };
    let isClean = false;
    try {
      await this.limitTime(this.query(client, begin(limits.querySeconds)));
      const result = await work(sql);
      await sql.all('COMMIT');
      isClean = true;
      return result;
    } catch (error) {
      // After anything but an outage the server is still answering, so the connection is kept.
      if (!(error instanceof Outage)) {
        await sql.all('ROLLBACK');
        isClean = true;
      }
      throw error;
    } finally {
      if (isClean) client.release();
      else this.dropAfter(client, lastAnswer);
    }
  }

  /**
   * Dropping a connection rolls it back, but not while the server is stuck in a statement, as a commit
   * is behind a lost standby. Until the answer comes the connection keeps its place in the pool, or the
   * pool would open one after another. BEGIN cannot stick, so no answer to it means a dead connection.
   */
  private dropAfter(client: pg.PoolClient, answer?: Promise<unknown>): void {
    this.overdue.add(client);
    if (!answer || this.pool.ending) this.drop(client);
    else void Promise.allSettled([answer]).then(() => this.drop(client));
  }

  private drop(client: pg.PoolClient): void {
    if (this.overdue.delete(client)) client.release(true);
  }

  /** This cancels nothing on the server, so it comes a second after statement_timeout, which does. */
  private limitTime<Result>(answer: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(new Outage(new Error('The database did not answer.')));
      const timer = setTimeout(giveUp, (limits.querySeconds + 1) * 1000);
      void answer.then(resolve, reject).finally(() => clearTimeout(timer));
    });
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
      throw isLocked ? new LockTimeout(error) : storageProblem(error);
    }
  }
}
