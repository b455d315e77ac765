/**
 * Locks and reads all that a group of ticks needs. Only terms, which never change, are cached, so any
 * replica can serve any tick.
 */
import { LRUCache } from 'lru-cache';
import type { Tick } from '../../schemas/index.js';
import { attempt, Problem } from '../errors.js';
import { limits } from '../limits.js';
import type { Sql } from '../store/database.js';
import { isLearnerBusy } from '../store/learner-rows.js';
import { parseTerms } from '../store/migrations.js';
import * as rows from '../store/session-rows.js';
import { LockedSession } from './locked-session.js';
import type { Terms } from './record.js';

export interface Wanted {
  key: string;
  ticks: readonly Tick[];
}

/** `busy` means that another transaction holds the session, or the learner that closing it must feed. */
export type Loaded = LockedSession | Problem | 'busy';

export class SessionLocker {
  private readonly terms = new LRUCache<string, Terms>({ maxSize: limits.cacheBytes });

  /** By key. A session that does not exist has no entry. */
  async lock(sql: Sql, wanted: readonly Wanted[], now: number): Promise<Map<string, Loaded>> {
    const keys = [...new Set(wanted.map(({ key }) => key))];
    const sessions = await this.withTerms(sql, await rows.lockSessions(sql, keys), now);
    const skipped = keys.filter((key) => !sessions.has(key));
    for (const key of await rows.existingKeys(sql, skipped)) sessions.set(key, 'busy');

    for (const { key, ticks } of wanted) {
      const session = sessions.get(key);
      const learner =
        session instanceof LockedSession &&
        ticks.some(({ final }) => final) &&
        session.terms.learner;
      if (learner && (await isLearnerBusy(sql, learner.uid))) sessions.set(key, 'busy');
    }
    await loadReceipts(sql, wanted, sessions);
    return sessions;
  }

  private async withTerms(
    sql: Sql,
    locked: readonly rows.SessionRow[],
    now: number,
  ): Promise<Map<string, Loaded>> {
    const sessions = new Map<string, Loaded>();
    const uncached = new Map<string, rows.SessionRow>();
    for (const row of locked) {
      const terms = this.terms.get(row.uid);
      if (terms) sessions.set(row.key, new LockedSession(row, terms, now));
      else uncached.set(row.uid, row);
    }
    for (const { uid, terms: json } of await rows.readTerms(sql, [...uncached.keys()])) {
      const row = uncached.get(uid)!;
      const terms = attempt(() => parseTerms<Terms>(json));
      // Parsed, they take about twice the room of their text.
      if (!(terms instanceof Problem)) this.terms.set(uid, terms, { size: 2 * json.length });
      sessions.set(row.key, terms instanceof Problem ? terms : new LockedSession(row, terms, now));
    }
    return sessions;
  }
}

/** Reads the receipts of the ticks that are not new. */
async function loadReceipts(
  sql: Sql,
  wanted: readonly Wanted[],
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
    byUid.get(trade.uid)!.receipts.set(trade.seq, trade);
  }
}
