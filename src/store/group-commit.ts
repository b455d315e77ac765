/**
 * Runs the changes that arrive together in one transaction: lock their rows, run each change in
 * memory, and write the rows back. Syncing the disk costs the same for one change as for a thousand,
 * so a group is whatever arrived during the commit before it, and nobody waits for one to fill.
 */
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { attempt, Problem } from '../errors.js';
import { limits } from '../limits.js';
import { type Database, LockTimeout, Outage, type Sql } from './database.js';

export interface LockedRows<Row> {
  /** The rows that this transaction holds, by key. */
  rows: Map<string, Row>;
  /** The keys whose changes must wait, because another transaction holds a row that they need. */
  busy: Set<string>;
}

/** How one kind of row is read and written. `Input` tells `lock` what a change will need. */
export interface RowAccess<Row, Input> {
  /** Must not wait for a lock, so that one stuck row holds up no other. */
  lock(sql: Sql, inputsByKey: Map<string, Input[]>): Promise<LockedRows<Row>>;
  write(sql: Sql, rows: Row[]): Promise<void>;
  notFound(key: string): Problem;
}

export interface Change<Row, Input, Result = unknown> {
  input: Input;
  /** About how much work it is, where a simple change is 1. */
  size: number;
  /** Changes the row in memory. If it throws a problem, it must leave the row as it was. */
  run(row: Row): Result;
}

interface Job<Row, Input> extends Change<Row, Input> {
  submittedAt: number;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** For each row of a group: its key, and its jobs in order of arrival. */
type Group<Row, Input> = [key: string, jobs: Job<Row, Input>[]][];

/** A group of this size takes a few milliseconds, for which other requests have to wait. */
const MAX_GROUP_SIZE = 2000;
const BUSY_RETRY_MS = 2;

export class GroupCommit<Row, Input> {
  private readonly waiting = new Map<string, Job<Row, Input>[]>();
  private isCommitting = false;

  constructor(
    private readonly database: Database,
    private readonly access: RowAccess<Row, Input>,
  ) {}

  /** Resolves with the change's result once it is durable. A row's changes keep their order. */
  submit<Result>(key: string, change: Change<Row, Input, Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const jobs = this.waiting.get(key) ?? [];
      if (jobs.length >= limits.storeQueue) {
        const detail = `${jobs.length} requests are already waiting to change this (storeQueue). Retry shortly.`;
        throw new Problem('overloaded', detail);
      }
      jobs.push({ ...change, submittedAt: performance.now(), resolve, reject });
      this.waiting.set(key, jobs);
      if (!this.isCommitting) void this.commitUntilIdle();
    });
  }

  private async commitUntilIdle(): Promise<void> {
    this.isCommitting = true;
    while (this.waiting.size > 0) {
      // Lets every request that has already arrived join the group.
      await setImmediate();
      await this.commitOrSplit(this.takeGroup());
    }
    this.isCommitting = false;
  }

  /** A row whose jobs do not all fit goes to the back, so that its backlog delays no other row. */
  private takeGroup(): Group<Row, Input> {
    const group: Group<Row, Input> = [];
    let size = 0;
    for (const [key, jobs] of this.waiting) {
      if (size >= MAX_GROUP_SIZE) break;
      let count = 0;
      while (count < jobs.length && size < MAX_GROUP_SIZE) size += jobs[count++]!.size;
      group.push([key, jobs.splice(0, count)]);
      this.waiting.delete(key);
      if (jobs.length > 0) this.waiting.set(key, jobs);
    }
    return group;
  }

  /** One damaged row fails its whole transaction, so the group is halved until that row is alone. */
  private async commitOrSplit(group: Group<Row, Input>): Promise<void> {
    try {
      await this.commit(group);
    } catch (error) {
      if (error instanceof Outage || error instanceof LockTimeout) {
        // The waiting jobs fail too, or they would pile up while the database is down or blocked.
        rejectAll([...group, ...this.waiting], error);
        this.waiting.clear();
      } else if (group.length === 1) {
        rejectAll(group, error);
      } else {
        const middle = Math.ceil(group.length / 2);
        await this.commitOrSplit(group.slice(0, middle));
        await this.commitOrSplit(group.slice(middle));
      }
    }
  }

  private async commit(group: Group<Row, Input>): Promise<void> {
    const { access } = this;
    const inputsByKey = new Map(group.map(([key, jobs]) => [key, jobs.map(({ input }) => input)]));
    const { results, busy } = await this.database.transaction(async (sql) => {
      const { rows, busy } = await access.lock(sql, inputsByKey);
      const results = new Map<Job<Row, Input>, unknown>();
      for (const [key, jobs] of group.filter(([key]) => !busy.has(key))) {
        const row = rows.get(key);
        for (const job of jobs) {
          results.set(job, row ? attempt(() => job.run(row)) : access.notFound(key));
        }
      }
      await access.write(sql, [...rows.values()]);
      return { results, busy };
    });

    for (const [job, result] of results) {
      if (result instanceof Problem) job.reject(result);
      else job.resolve(result);
    }
    for (const [key, jobs] of group) {
      if (busy.has(key)) this.tryAgain(key, jobs);
    }
    if (results.size === 0) await sleep(BUSY_RETRY_MS);
  }

  /** Puts a busy row's jobs back before its later ones. On a timeout all fail, to keep their order. */
  private tryAgain(key: string, jobs: Job<Row, Input>[]): void {
    const all = [...jobs, ...(this.waiting.get(key) ?? [])];
    this.waiting.delete(key);
    if (performance.now() - all[0]!.submittedAt < limits.lockSeconds * 1000) {
      this.waiting.set(key, all);
    } else {
      rejectAll([[key, all]], new LockTimeout(new Error('Another transaction holds the row.')));
    }
  }
}

function rejectAll<Row, Input>(group: Group<Row, Input>, error: unknown): void {
  for (const job of group.flatMap(([, jobs]) => jobs)) job.reject(error);
}
