/**
 * Makes ticks durable. Each group is one transaction: lock the sessions, read them, step, write.
 * Only immutable terms are cached, so any replica can serve any tick, and a crash loses nothing
 * that was answered.
 */
import { LRUCache } from 'lru-cache';
import type { Tick, TickAnswer } from '../../schemas/index.js';
import { attempt, Problem } from '../errors.js';
import { limits } from '../limits.js';
import type { Sql } from '../store/database.js';
import { GroupCommit } from '../store/group-commit.js';
import { type Address, keyOf, notFound } from '../store/identity.js';
import { parseTerms } from '../store/migrations.js';
import * as rows from '../store/session-rows.js';
import type { Store } from '../store/store.js';
import { Draft } from './draft.js';
import { feedLearners } from './feed-learners.js';
import { lessonWarnings, type Terms } from './session.js';

interface Job {
  key: string;
  ticks: readonly Tick[];
  allOrNothing: boolean;
}

type Answers = (TickAnswer | Problem)[];
/** Undefined if the lane did not get hold of the session. */
type Result = Answers | Problem | undefined;
type Mode = 'wait' | 'skip';

export class Ticker {
  private readonly terms = new LRUCache<string, Terms>({ maxSize: limits.cacheBytes });
  /**
   * The quick lane never waits for a row. It leaves a session that another replica holds, or that
   * must lock its learner, to the patient lane, so one stuck lock does not hold up the others.
   */
  private readonly quick = this.lane('skip');
  private readonly patient = this.lane('wait');

  constructor(
    private readonly store: Store,
    private readonly observe?: (answers: Answers) => void,
  ) {}

  /** Resolves once the ticks are stored. A refused tick has its problem in its place. */
  each(address: Address, ticks: readonly Tick[]): Promise<Answers> {
    return this.submit(address, { key: keyOf(address), ticks, allOrNothing: false });
  }

  /** Resolves once the ticks are stored, or rejects with none of them applied. */
  all(address: Address, ticks: readonly Tick[]): Promise<TickAnswer[]> {
    const job = { key: keyOf(address), ticks, allOrNothing: true };
    return this.submit(address, job) as Promise<TickAnswer[]>;
  }

  private async submit(address: Address, job: Job): Promise<Answers> {
    const result = (await this.quick.submit(job)) ?? (await this.patient.submit(job));
    if (result === undefined) throw notFound('session', address.id);
    if (result instanceof Problem) throw result;
    this.observe?.(result);
    return result;
  }

  private lane(mode: Mode): GroupCommit<Job, Result> {
    return new GroupCommit(
      (jobs) => this.store.transaction((sql) => this.applyGroup(sql, jobs, mode)),
      ({ ticks }) => ticks.length / limits.ticksPerBatch,
    );
  }

  private async applyGroup(sql: Sql, jobs: readonly Job[], mode: Mode): Promise<Result[]> {
    const now = Date.now();
    const drafts = await this.lock(sql, jobs, mode, now);
    await loadReceipts(sql, jobs, drafts);
    const results = jobs.map((job): Result => {
      const draft = drafts.get(job.key);
      if (!(draft instanceof Draft)) return draft;
      const { ticks, allOrNothing } = job;
      if (mode === 'skip' && draft.terms.learner && ticks.some(({ final }) => final))
        return undefined;
      return allOrNothing ? draft.applyAll(ticks) : draft.applyEach(ticks);
    });

    const changed = [...drafts.values()].filter(
      (draft): draft is Draft => draft instanceof Draft && draft.state !== draft.stored,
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
    jobs.forEach(({ key }, at) => addWarnings(drafts.get(key), results[at]));
    return results;
  }

  private async lock(
    sql: Sql,
    jobs: readonly Job[],
    mode: Mode,
    now: number,
  ): Promise<Map<string, Draft | Problem>> {
    const locked = await rows.lockSessions(sql, [...new Set(jobs.map(({ key }) => key))], mode);
    const drafts = new Map<string, Draft | Problem>();
    const uncached = new Map<string, rows.SessionRow>();
    for (const row of locked) {
      const terms = this.terms.get(row.uid);
      if (terms) drafts.set(row.key, new Draft(row, terms, now));
      else uncached.set(row.uid, row);
    }
    for (const { uid, terms: json } of await rows.readTerms(sql, [...uncached.keys()])) {
      const row = uncached.get(uid)!;
      const terms = attempt(() => parseTerms<Terms>(json));
      // Parsed, they take about twice the room of their text.
      if (!(terms instanceof Problem)) this.terms.set(uid, terms, { size: 2 * json.length });
      drafts.set(row.key, terms instanceof Problem ? terms : new Draft(row, terms, now));
    }
    return drafts;
  }
}

/** Reads the receipts of the ticks that are not new. */
async function loadReceipts(
  sql: Sql,
  jobs: readonly Job[],
  drafts: Map<string, Draft | Problem>,
): Promise<void> {
  const wanted: [string, number][] = [];
  const byUid = new Map<string, Draft>();
  for (const { key, ticks } of jobs) {
    const draft = drafts.get(key);
    if (!(draft instanceof Draft)) continue;
    for (const { seq } of ticks) {
      if (seq === undefined || seq > draft.stored.lastSeq) continue;
      wanted.push([draft.uid, seq]);
      byUid.set(draft.uid, draft);
    }
  }
  for (const trade of await rows.findTrades(sql, wanted)) {
    byUid.get(trade.uid)!.receipts.set(trade.seq, trade);
  }
}

/** Whether the learner was fed is known only after the closing tick has been answered in memory. */
function addWarnings(draft: Draft | Problem | undefined, result: Result): void {
  if (!(draft instanceof Draft) || !draft.state.lessonSkipped || !Array.isArray(result)) return;
  for (const answer of result) {
    if (answer instanceof Problem || answer.seq !== draft.state.lastSeq) continue;
    answer.warnings = lessonWarnings(draft.state);
  }
}
