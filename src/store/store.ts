/** The database as the service uses it: migrated, with bounded waiting, and watched for faults. */
import { limits as defaultLimits } from '../limits.js';
import { type Database, Outage, type Param, type Sql, type StoreLimits } from './database.js';
import { openAndMigrate } from './open.js';
import { Semaphores } from './semaphore.js';

export interface StoreObserver {
  committed(succeeded: boolean, seconds: number): void;
}

/** One owner's view of the store. Its work is queued apart, so its backlog delays no other owner. */
export interface OwnerStore extends Omit<Database, 'close'> {
  /** A transaction that waits for the lock on one row. `row` is any name that is unique to it. */
  transactionOn<Result>(row: string, work: (sql: Sql) => Promise<Result>): Promise<Result>;
}

/** A probe's small write can pass where real ones fail, so a real failure counts for this long. */
const FAILURE_MEMORY_MS = 2000;

export class Store implements Database {
  readonly engine: Sql['engine'];
  private readonly byOwner: Semaphores;
  /** One waiter for each row, so that a locked row ties up one connection at most. */
  private readonly byRow: Semaphores;
  private lastFailure?: { outage: Outage; at: number };
  private probe?: Promise<unknown>;

  private constructor(
    private readonly database: Database,
    readonly limits: StoreLimits,
    private readonly observer?: StoreObserver,
  ) {
    this.engine = database.engine;
    this.byOwner = new Semaphores(limits.storeWorkPerKey, limits);
    this.byRow = new Semaphores(1, limits);
  }

  static async open(
    url: string,
    observer?: StoreObserver,
    limits: StoreLimits = defaultLimits,
    onWait?: (message: string) => void,
  ): Promise<Store> {
    const { engine } = await openAndMigrate(url, limits, onWait);
    return new Store(engine, limits, observer);
  }

  all<Row>(statement: string, params?: readonly Param[]): Promise<Row[]> {
    return this.noteOutages(() => this.database.all<Row>(statement, params));
  }

  async transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    const started = performance.now();
    let succeeded = false;
    try {
      const result = await this.noteOutages(() => this.database.transaction(work));
      succeeded = true;
      return result;
    } finally {
      this.observer?.committed(succeeded, (performance.now() - started) / 1000);
    }
  }

  forOwner(owner: string): OwnerStore {
    const transaction: OwnerStore['transaction'] = (work) =>
      this.byOwner.run(owner, () => this.transaction(work));
    return {
      engine: this.engine,
      all: (statement, params) => this.byOwner.run(owner, () => this.all(statement, params)),
      transaction,
      transactionOn: (row, work) => this.byRow.run(row, () => transaction(work)),
    };
  }

  /** Forgets the last outage. Call it after real data is written, which proves more than a probe. */
  noteRecovery(): void {
    this.lastFailure = undefined;
  }

  /** Throws unless the database takes writes. Callers who arrive together share one probe. */
  async assertReady(): Promise<void> {
    const failure = this.lastFailure;
    if (failure && performance.now() - failure.at < FAILURE_MEMORY_MS) throw failure.outage;
    this.probe ??= this.database.transaction(heartbeat).finally(() => (this.probe = undefined));
    await this.probe;
  }

  close(): Promise<void> {
    return this.database.close();
  }

  private async noteOutages<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof Outage) this.lastFailure = { outage: error, at: performance.now() };
      throw error;
    }
  }
}

/** The empty delete changes nothing, but waits like a tick would if the table is locked. */
async function heartbeat(sql: Sql): Promise<void> {
  await sql.all("DELETE FROM sessions WHERE key = ''");
  await sql.all(
    'INSERT INTO heartbeat (id, at) VALUES (1, ?) ON CONFLICT (id) DO UPDATE SET at = excluded.at',
    [Date.now()],
  );
}
