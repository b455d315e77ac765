/** The database as the service uses it: migrated, with bounded waiting, and watched for faults. */
import { Problem } from '../errors.js';
import { assertRoom, type Database, LockTimeout, type Param, type Sql } from './database.js';
import { migrate } from './migrate.js';
import { RowTurns } from './row-turns.js';
import { SqliteDatabase } from './sqlite.js';
import { startFailure } from './start-failure.js';

export interface StoreObserver {
  committed(succeeded: boolean, seconds: number): void;
}

/** A probe's small write can pass where real ones fail, so a real failure counts for this long. */
const FAILURE_MEMORY_MS = 2000;

export class Store implements Database {
  readonly engine: Sql['engine'];
  private readonly turns = new RowTurns();
  private waiting = 0;
  private lastFailure?: { problem: Problem; at: number };
  private probe?: Promise<unknown>;

  private constructor(
    private readonly database: Database,
    private readonly observer?: StoreObserver,
  ) {
    this.engine = database.engine;
  }

  static async open(url: string, observer?: StoreObserver): Promise<Store> {
    let database: Database | undefined;
    try {
      database = await connect(url);
      await migrate(database);
    } catch (error) {
      await database?.close();
      throw startFailure(error);
    }
    return new Store(database, observer);
  }

  all<Row>(statement: string, params?: readonly Param[]): Promise<Row[]> {
    return this.guarded(() => this.database.all<Row>(statement, params));
  }

  async transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    const started = performance.now();
    let succeeded = false;
    try {
      const result = await this.guarded(() => this.database.transaction(work));
      succeeded = true;
      return result;
    } finally {
      this.observer?.committed(succeeded, (performance.now() - started) / 1000);
    }
  }

  /** A transaction that waits for the lock on one row. `row` is any name that is that row's alone. */
  transactionOn<Result>(row: string, work: (sql: Sql) => Promise<Result>): Promise<Result> {
    // On SQLite all transactions take turns already.
    if (this.engine === 'sqlite') return this.transaction(work);
    return this.turns.take(row, () => this.transaction(work));
  }

  noteFailure(problem: Problem): void {
    this.lastFailure = { problem, at: performance.now() };
  }

  /** Real data was written, which says more than any probe. */
  noteRecovery(): void {
    this.lastFailure = undefined;
  }

  /** Throws unless the database takes writes. Callers who arrive together share one probe. */
  async assertReady(): Promise<void> {
    const failure = this.lastFailure;
    if (failure && performance.now() - failure.at < FAILURE_MEMORY_MS) throw failure.problem;
    this.probe ??= this.database.transaction(heartbeat).finally(() => (this.probe = undefined));
    await this.probe;
  }

  close(): Promise<void> {
    return this.database.close();
  }

  private async guarded<Result>(work: () => Promise<Result>): Promise<Result> {
    assertRoom(this.waiting);
    this.waiting++;
    try {
      return await work();
    } catch (error) {
      const isFailure = error instanceof Problem && error.code === 'storage_unavailable';
      if (isFailure && !(error instanceof LockTimeout)) this.noteFailure(error);
      throw error;
    } finally {
      this.waiting--;
    }
  }
}

async function connect(url: string): Promise<Database> {
  if (/^postgres(ql)?:\/\//.test(url)) {
    const { PostgresDatabase } = await import('./postgres.js');
    return new PostgresDatabase(url);
  }
  // With no path SQLite would open a database that vanishes at exit.
  const path = /^sqlite:(?:\/\/)?(.*)/.exec(url)?.[1];
  if (path) return SqliteDatabase.open(path);
  throw new Error('It must be sqlite:PATH or postgres://USER:PASSWORD@HOST/DATABASE.');
}

/** The empty delete changes nothing, but waits like a tick would if the table is locked. */
async function heartbeat(sql: Sql): Promise<void> {
  await sql.all("DELETE FROM sessions WHERE key = ''");
  await sql.all(
    'INSERT INTO heartbeat (id, at) VALUES (1, ?) ON CONFLICT (id) DO UPDATE SET at = excluded.at',
    [Date.now()],
  );
}
