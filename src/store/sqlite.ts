import { existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  DatabaseSync,
  type DatabaseSyncInstance,
  type StatementSyncInstance,
} from '@photostructure/sqlite';
import { LRUCache } from 'lru-cache';
import { limits } from '../limits.js';
import { type Engine, isLocked, type Param, type Sql, storageProblem } from './database.js';

const RETRY_MS = 10;
/** In WAL mode only FULL syncs on every commit. On macOS only fullfsync reaches the disk. */
const PRAGMAS = ['journal_mode = WAL', 'synchronous = FULL', 'fullfsync = ON', 'foreign_keys = ON'];

export class SqliteDatabase implements Engine {
  readonly engine = 'sqlite';
  private readonly statements = new LRUCache<string, StatementSyncInstance>({ max: 256 });
  /** The one connection serves one caller at a time, so nobody reads what is not yet committed. */
  private turn: Promise<unknown> = Promise.resolve();
  private readonly direct: Sql = {
    engine: 'sqlite',
    all: async (statement, params) => this.run(statement, params),
  };

  private constructor(private readonly connection: DatabaseSyncInstance) {}

  static async open(path: string): Promise<SqliteDatabase> {
    // SQLite would let every user of the machine read a new file.
    if (path !== ':memory:' && !existsSync(path)) {
      writeFileSync(path, '', { flag: 'a', mode: 0o600 });
    }
    const database = new SqliteDatabase(new DatabaseSync(path));
    for (const pragma of PRAGMAS) await database.all(`PRAGMA ${pragma}`);
    return database;
  }

  all<Row>(statement: string, params?: readonly Param[]): Promise<Row[]> {
    return this.exclusively(() => this.direct.all<Row>(statement, params));
  }

  transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.exclusively(async () => {
      this.run('BEGIN IMMEDIATE');
      try {
        const result = await work(this.direct);
        this.run('COMMIT');
        return result;
      } finally {
        // Some errors, such as a full disk, roll back by themselves.
        if (this.connection.isTransaction) this.run('ROLLBACK');
      }
    });
  }

  tryLongTransaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.transaction(work);
  }

  async close(): Promise<void> {
    await this.turn;
    // SQLite keeps its files open until the last prepared statement is collected.
    this.statements.clear();
    this.connection.close();
  }

  /** Waits out another process's lock on a timer: SQLite's own busy timeout would block the thread. */
  private async exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    const deadline = performance.now() + limits.lockSeconds * 1000;
    for (;;) {
      const result = this.turn.then(work);
      this.turn = result.catch(() => undefined);
      try {
        return await result;
      } catch (error) {
        if (!isLocked(error) || performance.now() > deadline) throw error;
      }
      await sleep(RETRY_MS);
    }
  }

  private run<Row>(statement: string, params: readonly Param[] = []): Row[] {
    try {
      let prepared = this.statements.get(statement);
      if (!prepared) {
        prepared = this.connection.prepare(statement);
        this.statements.set(statement, prepared);
      }
      return prepared.all(...params) as Row[];
    } catch (error) {
      throw storageProblem(error);
    }
  }
}
