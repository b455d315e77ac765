/** How a group of ticks reads its sessions at the start of its transaction, and writes them at the end. */
import { LRUCache } from 'lru-cache';
import type { Tick } from '../../../../../schemas/index.js';
import type { Problem } from '../../../../errors.js';
import { tryLockLearner } from '../../../../learners/rows.js';
import { limits } from '../../../../limits.js';
import { Damage } from '../../../../store/damage.js';
import type { Sql } from '../../../../store/database.js';
import type { GroupCommit, LockedRows, RowAccess } from '../../../../store/group-commit.js';
import { idOf, notFound } from '../../../../store/identity.js';
import type { SessionTerms, State } from '../record.js';
import * as rows from '../rows.js';
import { parseState, parseTerms, termsRow } from '../stored.js';
import { LockedSession } from './locked-session.js';
import { teachLearners } from './teach-learners.js';

/** Every change to an open session goes through this queue, with the ticks that it will apply. */
export type SessionCommits = GroupCommit<LockedSession, Tick[]>;

type TicksByKey = Map<string, Tick[][]>;
type SessionWithState = Omit<rows.SessionRow, 'state'> & { state: State };

export class SessionAccess implements RowAccess<LockedSession, Tick[]> {
  /**
   * Terms are large and change only with a revision. They are cached under the revision that the
   * locked state names, so a replica never trades on a plan that another replica has replaced.
   */
  private readonly cachedTerms = new LRUCache<string, SessionTerms>({ maxSize: limits.cacheBytes });

  constructor(private readonly onLessonFault: (error: unknown) => void) {}

  async lock(sql: Sql, ticksByKey: TicksByKey): Promise<LockedRows<LockedSession>> {
    const keys = [...ticksByKey.keys()];
    const sessions = await this.load(sql, await rows.lockSessions(sql, keys));
    const skipped = keys.filter((key) => !sessions.has(key));
    const busy = new Set(await rows.findExistingKeys(sql, skipped));

    for (const [key, session] of sessions) {
      const { learner } = session.terms;
      // A session teaches its learner as it closes, so it needs that lock too.
      const needsLearner = learner && session.mayCloseOn(ticksByKey.get(key)!.flat());
      if (needsLearner && !(await tryLockLearner(sql, learner.uid))) busy.add(key);
    }
    await loadReceipts(sql, [...sessions.values()], ticksByKey);
    return { rows: sessions, busy };
  }

  async write(sql: Sql, sessions: LockedSession[]): Promise<void> {
    const changed = sessions.filter(({ state, storedState }) => state !== storedState);
    const closing = changed.filter(({ state }) => state.status === 'closed');
    await teachLearners(sql, closing, this.onLessonFault);
    for (const session of sessions) session.addClosingWarnings();

    for (const { uid, terms, replacedRevisions } of changed.filter(({ isRevised }) => isRevised)) {
      await rows.updateTerms(sql, termsRow(uid, terms));
      await rows.insertRevisions(sql, uid, replacedRevisions);
    }
    const trades = changed.flatMap(({ newTrades }) => newTrades);
    await rows.updateStates(sql, changed);
    await rows.markClosed(sql, closing);
    await rows.insertTrades(sql, trades);
  }

  notFound(key: string): Problem {
    return notFound('session', idOf(key));
  }

  private async load(sql: Sql, locked: rows.SessionRow[]): Promise<Map<string, LockedSession>> {
    const now = Date.now();
    const sessions = new Map<string, LockedSession>();
    const uncached: SessionWithState[] = [];
    for (const row of locked) {
      const session = { ...row, state: parseState(row.state) };
      const terms = this.cachedTerms.get(cacheKey(session));
      if (terms) sessions.set(row.key, new LockedSession(session, terms, now));
      else uncached.push(session);
    }

    const uids = uncached.map(({ uid }) => uid);
    const storedTerms = new Map((await rows.readTerms(sql, uids)).map((row) => [row.uid, row]));
    for (const session of uncached) {
      const stored = storedTerms.get(session.uid);
      if (!stored) throw new Damage(new Error('The session has no terms.'));
      const terms = parseTerms(stored);
      // Parsed, terms take about twice the space of their text.
      const size = 2 * stored.terms.length + (stored.schedule?.length ?? 0);
      this.cachedTerms.set(cacheKey(session), terms, { size });
      sessions.set(session.key, new LockedSession(session, terms, now));
    }
    return sessions;
  }
}

function cacheKey({ uid, state }: SessionWithState): string {
  return `${uid} ${state.revision}`;
}

/** Reads the stored trades of resent ticks, so that each gets the answer that it had before. */
async function loadReceipts(
  sql: Sql,
  sessions: LockedSession[],
  ticksByKey: TicksByKey,
): Promise<void> {
  const resent: [uid: string, seq: number][] = [];
  for (const { key, uid, state } of sessions) {
    for (const ticks of ticksByKey.get(key)!) {
      for (const { seq = Infinity } of ticks) {
        if (seq <= state.lastSeq) resent.push([uid, seq]);
      }
    }
  }
  if (resent.length === 0) return;
  const byUid = new Map(sessions.map((session) => [session.uid, session]));
  for (const trade of await rows.findTrades(sql, resent)) {
    const guarded = trade.guarded === null ? undefined : trade.guarded === 1;
    byUid.get(trade.uid)!.receipts.set(trade.seq, { ...trade, guarded });
  }
}
