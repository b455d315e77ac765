/**
 * Makes ticks durable. Each group is one transaction: lock the sessions, read them, step, write.
 * A group never waits for a row. Ticks for a session that another replica holds are tried again in
 * the next group, in their order, so one stuck lock neither holds up nor fails the others.
 */
import type { Tick, TickAnswer } from '../../../../../schemas/index.js';
import { attempt, Problem } from '../../../../errors.js';
import { limits } from '../../../../limits.js';
import type { Client } from '../../../../scheduling/client.js';
import { LockTimeout, Outage, type Sql } from '../../../../store/database.js';
import { GroupCommit } from '../../../../store/group-commit.js';
import { idOf, keyOf, notFound } from '../../../../store/identity.js';
import type { Store } from '../../../../store/store.js';
import * as rows from '../rows.js';
import { closingWarnings } from '../session-body.js';
import { termsRow } from '../stored-terms.js';
import { feedLearners } from './feed-learners.js';
import { LockedSession } from './locked-session.js';
import { type Loaded, SessionLocker, type SessionTicks } from './locker.js';

interface Job extends SessionTicks {
  /** Runs with the session locked, in its turn among the session's ticks. */
  work(session: LockedSession): object | Problem;
  since: number;
}

type Answers = (TickAnswer | Problem)[];
/** `undefined` means that the job is to be tried again. */
type Result = object | Error | undefined;

/** A full group takes a few milliseconds, for which another owner's tick may have to wait. */
const TICKS_PER_GROUP = 2000;
/** Few, because a revision may solve inside the transaction. */
const REVISIONS_PER_GROUP = 10;

export class TickCommitter {
  private readonly locker = new SessionLocker();
  private readonly groups: GroupCommit<Job, NonNullable<Result>>;

  constructor(
    private readonly store: Store,
    private readonly observe?: (answers: Answers) => void,
  ) {
    this.groups = new GroupCommit((jobs) => this.commitBisecting(jobs), store.limits.storeQueue);
  }

  /** Resolves once the ticks are stored. A refused tick has its refusal in place of an answer. */
  async applyEach(client: Client, id: string, ticks: readonly Tick[]): Promise<Answers> {
    const answers = await this.submit(client, id, ticks, (session) => session.applyEach(ticks));
    this.observe?.(answers);
    return answers;
  }

  /** Resolves once the ticks are stored, or rejects with none of them applied. */
  async applyAtomically(client: Client, id: string, ticks: readonly Tick[]): Promise<TickAnswer[]> {
    const answers = await this.submit(client, id, ticks, (session) =>
      session.applyAtomically(ticks),
    );
    this.observe?.(answers);
    return answers;
  }

  /** Changes a session at one point in the order of its ticks, and resolves once that is stored. */
  updateInOrder<Value extends object>(
    client: Client,
    id: string,
    change: (session: LockedSession) => Value,
  ): Promise<Value> {
    return this.submit(client, id, [], (session) => attempt(() => change(session)));
  }

  private async submit<Value extends object>(
    client: Client,
    id: string,
    ticks: readonly Tick[],
    work: (session: LockedSession) => Value | Problem,
  ): Promise<Value> {
    const job = { key: keyOf({ owner: client.owner, id }), ticks, work, since: performance.now() };
    const load = ticks.length / TICKS_PER_GROUP || 1 / REVISIONS_PER_GROUP;
    const result = await this.groups.submit(client, job, load);
    if (result instanceof Error) throw result;
    return result as Value;
  }

  /** One bad row can fail a whole transaction, so the group is halved until only that row's jobs fail. */
  private async commitBisecting(jobs: readonly Job[]): Promise<Result[]> {
    try {
      return await this.commit(jobs);
    } catch (error) {
      if (error instanceof Outage || error instanceof LockTimeout) throw error;
      const keys = [...new Set(jobs.map(({ key }) => key))];
      if (keys.length <= 1) return jobs.map(() => error as Error);
      const firstHalf = new Set(keys.slice(0, keys.length / 2));
      const results = new Map<Job, Result>();
      for (const isFirst of [true, false]) {
        const half = jobs.filter(({ key }) => firstHalf.has(key) === isFirst);
        const done = await this.commitBisecting(half).catch((failure: Error) =>
          half.map(() => failure),
        );
        half.forEach((job, at) => results.set(job, done[at]));
      }
      return jobs.map((job) => results.get(job));
    }
  }

  private async commit(jobs: readonly Job[]): Promise<Result[]> {
    const { results, wrote } = await this.store.transaction(async (sql) => {
      const now = Date.now();
      const sessions = await this.locker.lock(sql, jobs, now);
      const results = jobs.map((job) => this.run(job, sessions.get(job.key)));
      const wrote = await write(sql, [...sessions.values()], now);
      jobs.forEach(({ key }, at) => addClosingWarnings(sessions.get(key), results[at]));
      return { results, wrote };
    });
    if (wrote) this.store.noteRecovery();
    return results;
  }

  private run(job: Job, session?: Loaded): Result {
    if (session instanceof LockedSession) return job.work(session);
    if (typeof session !== 'string') return session ?? notFound('session', idOf(job.key));
    const waited = (performance.now() - job.since) / 1000;
    const { lockSeconds } = this.store.limits;
    if (session === 'busy' && waited >= lockSeconds) {
      return new LockTimeout(new Error('A session or its learner stayed locked.'), lockSeconds);
    }
    if (waited < limits.largeWaitSeconds) return undefined;
    const detail = `Too many long schedules were to be read for ${limits.largeWaitSeconds} s (largeWaitSeconds). Retry with the same seq.`;
    return new Problem('overloaded', detail);
  }
}

/** Returns whether there was anything to write. */
async function write(sql: Sql, sessions: readonly Loaded[], now: number): Promise<boolean> {
  const changed = sessions.filter(
    (each): each is LockedSession => each instanceof LockedSession && each.state !== each.stored,
  );
  const closing = changed.filter(({ closes }) => closes);
  await feedLearners(sql, closing);
  for (const { uid, terms, replacedRevisions } of changed.filter(({ isRevised }) => isRevised)) {
    await rows.updateTerms(sql, termsRow(uid, terms));
    await rows.insertRevisions(sql, uid, replacedRevisions);
  }
  await rows.updateStates(sql, changed);
  await rows.markClosed(
    sql,
    closing.map(({ key }) => key),
    now,
  );
  await rows.insertTrades(
    sql,
    changed.flatMap(({ newTrades }) => newTrades),
  );
  return changed.length > 0;
}

/** Whether the learner was fed is known only after the closing tick has been answered in memory. */
function addClosingWarnings(session: Loaded | undefined, result: Result): void {
  if (!(session instanceof LockedSession) || !Array.isArray(result)) return;
  if (session.state.status === 'open') return;
  const warnings = closingWarnings(session.terms.order, session.state);
  if (warnings.length === 0) return;
  for (const answer of result as Answers) {
    if (!(answer instanceof Problem) && answer.seq === session.state.lastSeq) {
      answer.warnings = warnings;
    }
  }
}
