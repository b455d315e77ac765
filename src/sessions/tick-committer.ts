/**
 * Makes ticks durable. Each group is one transaction: lock the sessions, read them, step, write.
 * A group never waits for a row. Ticks for a session that another replica holds are tried again in
 * the next group, in their order, so one stuck lock neither holds up nor fails the others.
 */
import type { Tick, TickAnswer } from '../../schemas/index.js';
import { Problem } from '../errors.js';
import { limits } from '../limits.js';
import { type Sql, storageProblem } from '../store/database.js';
import { GroupCommit } from '../store/group-commit.js';
import { type Address, idOf, keyOf, notFound } from '../store/identity.js';
import * as rows from '../store/session-rows.js';
import type { Store } from '../store/store.js';
import { LockedSession } from './locked-session.js';
import { SessionLocker, type Loaded, type Wanted } from './session-locker.js';
import { feedLearners } from './feed-learners.js';
import { lessonWarnings } from './record.js';

interface Job extends Wanted {
  allOrNothing: boolean;
  /** When to stop trying for the session's lock. */
  deadline: number;
}

type Answers = (TickAnswer | Problem)[];

export class TickCommitter {
  private readonly locker = new SessionLocker();
  private readonly groups = new GroupCommit((jobs: Job[]) => this.commit(jobs));

  constructor(
    private readonly store: Store,
    private readonly observe?: (answers: Answers) => void,
  ) {}

  /** Resolves once the ticks are stored. A refused tick has its problem in its place. */
  each(address: Address, ticks: readonly Tick[]): Promise<Answers> {
    return this.submit(address, ticks, false);
  }

  /** Resolves once the ticks are stored, or rejects with none of them applied. */
  all(address: Address, ticks: readonly Tick[]): Promise<TickAnswer[]> {
    return this.submit(address, ticks, true) as Promise<TickAnswer[]>;
  }

  private async submit(
    address: Address,
    ticks: readonly Tick[],
    allOrNothing: boolean,
  ): Promise<Answers> {
    const deadline = performance.now() + limits.lockSeconds * 1000;
    const job = { key: keyOf(address), ticks, allOrNothing, deadline };
    const result = await this.groups.submit(job, ticks.length / limits.ticksPerBatch);
    if (result instanceof Problem) throw result;
    this.observe?.(result);
    return result;
  }

  private async commit(jobs: readonly Job[]): Promise<(Answers | Problem | undefined)[]> {
    const { results, wrote } = await this.store.transaction(async (sql) => {
      const now = Date.now();
      const sessions = await this.locker.lock(sql, jobs, now);
      const results = jobs.map((job) => apply(job, sessions.get(job.key)));
      const wrote = await write(sql, [...sessions.values()], now);
      jobs.forEach(({ key }, at) => addWarnings(sessions.get(key), results[at]));
      return { results, wrote };
    });
    if (wrote) this.store.noteRecovery();
    return results.map((result, at) => result ?? this.timeOutIfDue(jobs[at]!));
  }

  private timeOutIfDue({ deadline }: Job): Problem | undefined {
    if (performance.now() < deadline) return undefined;
    const problem = storageProblem(new Error('A session or its learner stayed locked.'));
    this.store.noteFailure(problem);
    return problem;
  }
}

function apply({ key, ticks, allOrNothing }: Job, session?: Loaded): Answers | Problem | undefined {
  if (session instanceof LockedSession) {
    return allOrNothing ? session.applyAll(ticks) : session.applyEach(ticks);
  }
  if (session === 'busy') return undefined;
  return session ?? notFound('session', idOf(key));
}

/** Returns whether there was anything to write. */
async function write(sql: Sql, sessions: readonly Loaded[], now: number): Promise<boolean> {
  const changed = sessions.filter(
    (each): each is LockedSession => each instanceof LockedSession && each.state !== each.stored,
  );
  const closing = changed.filter(({ closes }) => closes);
  await feedLearners(sql, closing);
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
function addWarnings(session: Loaded | undefined, result: Answers | Problem | undefined): void {
  if (
    !(session instanceof LockedSession) ||
    !session.state.lessonSkipped ||
    !Array.isArray(result)
  ) {
    return;
  }
  for (const answer of result) {
    if (answer instanceof Problem || answer.seq !== session.state.lastSeq) continue;
    answer.warnings = lessonWarnings(session.state);
  }
}
