/** The database as the service uses it: timed, and watched for outages. */
import { type Database, Outage, type Param, type Sql } from './database.js';

export interface StoreObserver {
  committed(succeeded: boolean, seconds: number): void;
}

/** A probe's small write can pass where real ones fail, so a real failure counts for this long. */
const OUTAGE_MEMORY_MS = 2000;
const HEARTBEAT =
  'INSERT INTO heartbeat (id, at) VALUES (1, ?) ON CONFLICT (id) DO UPDATE SET at = excluded.at';

export class Store implements Database {
  readonly engine: Sql['engine'];
  private lastOutage?: { error: Outage; at: number };
  private probe?: Promise<unknown>;

  constructor(
    private readonly database: Database,
    private readonly observer?: StoreObserver,
  ) {
    this.engine = database.engine;
  }

  all<Row>(statement: string, params?: readonly Param[]): Promise<Row[]> {
    return this.noteOutages(this.database.all<Row>(statement, params));
  }

  async transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    const started = performance.now();
    let succeeded = false;
    try {
      const result = await this.noteOutages(this.database.transaction(work));
      succeeded = true;
      return result;
    } finally {
      this.observer?.committed(succeeded, (performance.now() - started) / 1000);
    }
  }

  /** Throws unless the database takes writes. Callers who arrive together share one probe. */
  async assertReady(): Promise<void> {
    const outage = this.lastOutage;
    if (outage && performance.now() - outage.at < OUTAGE_MEMORY_MS) throw outage.error;
    this.probe ??= this.database.all(HEARTBEAT, [Date.now()]).finally(() => {
      this.probe = undefined;
    });
    await this.probe;
  }

  close(): Promise<void> {
    return this.database.close();
  }

  private async noteOutages<Result>(work: Promise<Result>): Promise<Result> {
    try {
      return await work;
    } catch (error) {
      if (error instanceof Outage) this.lastOutage = { error, at: performance.now() };
      throw error;
    }
  }
}
