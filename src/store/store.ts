/** The database as the service uses it: migrated, with bounded waiting, and watched for faults. */
import { limits } from '../limits.js';
import { Turns } from '../scheduling/turns.js';
import { type Database, Outage, type Param, type Sql } from './database.js';
import { migrate } from './migrate.js';
import { SqliteDatabase } from './sqlite.js';
import { startFailure } from './start-failure.js';

export interface StoreObserver {
  committed(succeeded: boolean, seconds: number): void;
}

/** The store as one key uses it. However much the key asks for, others wait behind little of it. */
export interface Share extends Omit<Database, 'close'> {
  /** A transaction that waits for the lock on one row. `row` is any name that is that row's alone. */
  transactionOn<Result>(row: string, work: (sql: Sql) => Promise<Result>): Promise<Result>;
}

/** A probe's small write can pass where real ones fail, so a real failure counts for this long. */
const FAILURE_MEMORY_MS = 2000;

export class Store implements Database {
  readonly engine: Sql['engine'];
  private readonly keyTurns = new Turns(limits.storeWorkPerKey);
  /** So that a locked row ties up one connection at most. */
  private readonly rowTurns = new Turns(1);
  private lastFailure?: { problem: Outage; at: number };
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
    return this.watched(() => this.database.all<Row>(statement, params));
  }

  async transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    const started = performance.now();
    let succeeded = false;
    try {
      const result = await this.watched(() => this.database.transaction(work));
      succeeded = true;
      return result;
    } finally {
      this.observer?.committed(succeeded, (performance.now() - started) / 1000);
    }
  }

  of(owner: string): Share {
    const transaction: Share['transaction'] = (work) =>
      this.keyTurns.take(owner, () => this.transaction(work));
    return {
      engine: this.engine,
      all: (statement, params) => this.keyTurns.take(owner, () => this.all(statement, params)),
      transaction,
      transactionOn: (row, work) => this.rowTurns.take(row, () => transaction(work)),
    };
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

  private async watched<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof Outage) this.lastFailure = { problem: error, at: performance.now() };
      throw error;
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
