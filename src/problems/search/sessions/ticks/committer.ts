/**
 * Makes ticks durable. Each group is one transaction: lock the sessions, read them, step, write.
 * A group never waits for a row. Ticks for a session that another replica holds are tried again in
 * the next group, in their order, so one stuck lock neither holds up nor fails the others.
 */
import type { Tick, TickAnswer } from '../../../../../schemas/index.js';
import { attempt, Refusal } from '../../../../errors.js';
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
import { type Loaded, SessionLocker, type Wanted } from './locker.js';

interface Job extends Wanted {
  /** Runs with the session locked, in its turn among the session's ticks. */
  work(session: LockedSession): object | Refusal;
  since: number;
}

type Answers = (TickAnswer | Refusal)[];
/** Nothing means that the job is to be tried again. */
type Result = object | Error | undefined;

/** They take a few milliseconds, which another key's tick may have to wait. */
const TICKS_PER_GROUP = 2000;

export class TickCommitter {
  private readonly locker = new SessionLocker();
  private readonly groups = new GroupCommit((jobs: Job[]) => this.commitApart(jobs));

  constructor(
    private readonly store: Store,
    private readonly observe?: (answers: Answers) => void,
  ) {}

  /** Resolves once the ticks are stored. A refused tick has its problem in its place. */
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
    work: (session: LockedSession) => Value | Refusal,
  ): Promise<Value> {
    const job = { key: keyOf({ owner: client.owner, id }), ticks, work, since: performance.now() };
    // A revision may solve inside the transaction, so a group takes only a few.
    const result = await this.groups.submit(client, job, ticks.length / TICKS_PER_GROUP || 0.1);
    if (result instanceof Error) throw result;
    return result as Value;
  }

  /** One bad row can fail a whole transaction, so the group is halved until it fails only its own. */
  private async commitApart(jobs: readonly Job[]): Promise<Result[]> {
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
        const done = await this.commitApart(half).catch((failure: Error) =>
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
      const results = jobs.map((job) => apply(job, sessions.get(job.key)));
      const wrote = await write(sql, [...sessions.values()], now);
      jobs.forEach(({ key }, at) => addWarnings(sessions.get(key), results[at]));
      return { results, wrote };
    });
    if (wrote) this.store.noteRecovery();
    return results;
  }
}

function apply(job: Job, session?: Loaded): Result {
  if (session instanceof LockedSession) return job.work(session);
  if (session === 'busy' || session === 'later') return refusalIfOverdue(job, session);
  return session ?? notFound('session', idOf(job.key));
}

function refusalIfOverdue({ since }: Job, reason: 'busy' | 'later'): Refusal | undefined {
  const seconds = (performance.now() - since) / 1000;
  if (reason === 'busy' && seconds >= limits.lockSeconds) {
    return new LockTimeout(new Error('A session or its learner stayed locked.'));
  }
  if (seconds < limits.largeWaitSeconds) return undefined;
  const detail = `Too many long schedules were to be read for ${limits.largeWaitSeconds} s (largeWaitSeconds). Retry with the same seq.`;
  return new Refusal('overloaded', detail);
}

/** Returns whether there was anything to write. */
async function write(sql: Sql, sessions: readonly Loaded[], now: number): Promise<boolean> {
  const changed = sessions.filter(
    (each): each is LockedSession => each instanceof LockedSession && each.state !== each.stored,
  );
  const closing = changed.filter(({ closes }) => closes);
  await feedLearners(sql, closing);
  for (const { uid, terms, isRevised } of changed) {
    if (isRevised) await rows.updateTerms(sql, termsRow(uid, terms));
  }
  await rows.updateStates(
    sql,
    changed.map(({ key, state }) => [key, JSON.stringify(state)]),
  );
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
function addWarnings(session: Loaded | undefined, result: Result): void {
  if (
    !(session instanceof LockedSession) ||
    session.state.status === 'open' ||
    !Array.isArray(result)
  ) {
    return;
  }
  const warnings = closingWarnings(session.terms.order, session.state);
  if (warnings.length === 0) return;
  for (const answer of result as Answers) {
    if (!(answer instanceof Refusal) && answer.seq === session.state.lastSeq) {
      answer.warnings = warnings;
    }
  }
}
