/**
 * Locks and reads all that a group of ticks needs. Only terms are cached, under the revision that the
 * locked row names, so any replica can serve any tick.
 */
import { LRUCache } from 'lru-cache';
import type { Tick } from '../../../../../schemas/index.js';
import { attempt, Problem } from '../../../../errors.js';
import { isLearnerBusy } from '../../../../learners/rows.js';
import { limits } from '../../../../limits.js';
import { Damage, parseStored } from '../../../../store/damage.js';
import type { Sql } from '../../../../store/database.js';
import { ownerOf } from '../../../../store/identity.js';
import type { SessionTerms, State } from '../record.js';
import * as rows from '../rows.js';
import { parseSessionTerms, readState } from '../stored-terms.js';
import { LockedSession } from './locked-session.js';

export interface SessionTicks {
  key: string;
  ticks: readonly Tick[];
}

/**
 * `busy` means that another transaction holds the session, or the learner that closing it must feed.
 * `deferred` means that this transaction has already read its share of the owner's long schedules.
 */
export type Loaded = LockedSession | Problem | 'busy' | 'deferred';

/** A longer schedule is slow enough to read that one transaction must not read many. */
const LONG_SCHEDULE_BYTES = 16 * 1024;

export class SessionLocker {
  private readonly terms = new LRUCache<string, SessionTerms>({ maxSize: limits.cacheBytes });

  /** Returns the sessions by key. A session that does not exist has no entry. */
  async lock(sql: Sql, wanted: readonly SessionTicks[], now: number): Promise<Map<string, Loaded>> {
    const keys = [...new Set(wanted.map(({ key }) => key))];
    const locked = new Map((await rows.lockSessions(sql, keys)).map((row) => [row.key, row]));
    const inTurn = keys.flatMap((key) => locked.get(key) ?? []);
    const sessions = await this.loadTerms(sql, inTurn, now);
    const skipped = keys.filter((key) => !sessions.has(key));
    for (const { key } of await rows.findKeys(sql, skipped)) sessions.set(key, 'busy');

    for (const { key, ticks } of wanted) {
      const session = sessions.get(key);
      const learner = session instanceof LockedSession && session.terms.learner;
      if (learner && mayClose(session, ticks) && (await isLearnerBusy(sql, learner.uid))) {
        sessions.set(key, 'busy');
      }
    }
    await loadReceipts(sql, wanted, sessions);
    return sessions;
  }

  private async loadTerms(
    sql: Sql,
    locked: readonly rows.SessionRow[],
    now: number,
  ): Promise<Map<string, Loaded>> {
    const sessions = new Map<string, Loaded>();
    const uncached = new Map<string, { row: rows.SessionRow; state: Partial<State> }>();
    for (const row of locked) {
      const state = attempt(() => parseStored(row.state));
      const terms = state instanceof Problem ? undefined : this.terms.get(cacheKey(row, state));
      if (state instanceof Problem) sessions.set(row.key, state);
      else if (terms) sessions.set(row.key, open(row, state, terms, now));
      else uncached.set(row.uid, { row, state });
    }
    const toRead = [...uncached.values()].map(({ row }) => row);
    for (const { key, uid } of await findDeferred(sql, toRead)) {
      sessions.set(key, 'deferred');
      uncached.delete(uid);
    }
    for (const stored of await rows.readTerms(sql, [...uncached.keys()])) {
      const { row, state } = uncached.get(stored.uid)!;
      uncached.delete(stored.uid);
      const terms = attempt(() => parseSessionTerms(stored));
      // Parsed, they take about twice the space of their text.
      const size = 2 * stored.terms.length + (stored.schedule?.length ?? 0);
      if (!(terms instanceof Problem)) this.terms.set(cacheKey(row, state), terms, { size });
      sessions.set(row.key, terms instanceof Problem ? terms : open(row, state, terms, now));
    }
    for (const { row } of uncached.values()) {
      sessions.set(row.key, new Damage(new Error('The session has no terms.')));
    }
    return sessions;
  }
}

function open(
  row: rows.SessionRow,
  state: Partial<State>,
  terms: SessionTerms,
  now: number,
): Loaded {
  return attempt(() => new LockedSession(row, readState(terms, state), terms, now));
}

async function findDeferred(sql: Sql, toRead: rows.SessionRow[]): Promise<rows.SessionRow[]> {
  if (toRead.length <= 1) return [];
  const sizes = await rows.readScheduleSizes(
    sql,
    toRead.map(({ uid }) => uid),
  );
  const totals = new Map<string, number>();
  return toRead.filter(({ key, uid }) => {
    const bytes = sizes.get(uid) ?? 0;
    if (bytes <= LONG_SCHEDULE_BYTES) return false;
    const total = (totals.get(ownerOf(key)) ?? 0) + bytes;
    totals.set(ownerOf(key), total);
    return total > limits.scheduleBytesPerCommit;
  });
}

function mayClose({ terms }: LockedSession, ticks: readonly Tick[]): boolean {
  return terms.order.ticks !== undefined || ticks.some(({ final }) => final);
}

function cacheKey({ uid }: rows.SessionRow, { revision }: Partial<State>): string {
  return revision === undefined ? uid : `${uid} ${revision}`;
}

/** Reads the stored trades of retried ticks, so that a retry gets the answer that it had before. */
async function loadReceipts(
  sql: Sql,
  wanted: readonly SessionTicks[],
  sessions: Map<string, Loaded>,
): Promise<void> {
  const old: [uid: string, seq: number][] = [];
  const byUid = new Map<string, LockedSession>();
  for (const { key, ticks } of wanted) {
    const session = sessions.get(key);
    if (!(session instanceof LockedSession)) continue;
    for (const { seq } of ticks) {
      if (seq === undefined || seq > session.stored.lastSeq) continue;
      old.push([session.uid, seq]);
      byUid.set(session.uid, session);
    }
  }
  for (const trade of await rows.findTrades(sql, old)) {
    byUid.get(trade.uid)!.receipts.set(trade.seq, {
      ...trade,
      guarded: trade.guarded === null ? undefined : trade.guarded === 1,
    });
  }
}
