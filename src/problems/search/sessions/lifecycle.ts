/** Creates, reads, lists, revises and deletes sessions. Their ticks are in `ticks/`. */
import { randomUUID } from 'node:crypto';
import * as api from '../../../../schemas/index.js';
import { Problem } from '../../../errors.js';
import { parseStored } from '../../../store/damage.js';
import {
  type Address,
  assertSameRequest,
  type Creation,
  idOf,
  keyOf,
  keysAfter,
  newUid,
  notFound,
} from '../../../store/identity.js';
import { readPage } from '../../../store/page.js';
import { removeByKey } from '../../../store/removal.js';
import type { Store } from '../../../store/store.js';
import { newSession } from './new-session.js';
import { type Planner, planSession } from './plans.js';
import { type SessionTerms, type State } from './record.js';
import {
  assertRevisable,
  isStale,
  readRevision,
  refreshPlan,
  revisedTerms,
  solveRevision,
} from './revision.js';
import * as rows from './rows.js';
import { sessionBody } from './session-body.js';
import { readSettings, storedSettings } from './settings.js';
import { parseState, parseTerms, termsRow } from './stored.js';
import type { LockedSession } from './ticks/locked-session.js';
import type { SessionCommits } from './ticks/session-access.js';

type Created = Creation<api.Session> & { hit: boolean };

const SESSIONS_PER_READ = 100;
const REVISION_TRIES = 5;
/** A revision may solve inside its transaction, so it counts as much as this many ticks. */
const REVISION_SIZE = 200;

export class Sessions {
  constructor(
    private readonly store: Store,
    private readonly commits: SessionCommits,
  ) {}

  async create(owner: string, request: api.SessionRequest, planner: Planner): Promise<Created> {
    const address = { owner, id: request.id ?? randomUUID() };
    const key = keyOf(address);
    const { store } = this;
    // A retry must not depend on a solver or a learner that has since become unavailable.
    const existing = request.id === undefined ? undefined : await rows.findSession(store, key);
    if (existing) return confirmRetry(existing, request);

    const settings = readSettings(request);
    const planned = await planSession(planner, settings);
    const { terms, state } = newSession(storedSettings(settings), planned, Date.now());
    const row = { key, state: JSON.stringify(state), ...termsRow(newUid(), terms) };
    const created = await store.transaction((sql) => rows.insertSession(sql, row));
    if (!created) return confirmRetry(await this.find(address), request);
    return { result: sessionBody(address.id, terms, state), created, hit: planned.hit };
  }

  /**
   * The plan is solved before the session is locked. If a tick moves it meanwhile, the plan is solved
   * again: under the lock if that is quick, and otherwise by another try.
   */
  async revise(
    address: Address,
    request: api.RevisionRequest,
    { solver }: Planner,
  ): Promise<api.Session> {
    const { id } = address;
    for (let tries = 0; tries < REVISION_TRIES; tries++) {
      const row = await this.find(address);
      const { terms, state } = parseRecord(row);
      if (isStale(terms, request)) return sessionBody(id, terms, state);
      assertRevisable(terms, state, request);
      const revision = readRevision(terms, state, request);
      const solved = await solveRevision(solver, revision);

      // Returns null if the plan no longer fits, and has to be solved again outside the lock.
      const install = (session: LockedSession): api.Session | null => {
        if (session.uid !== row.uid) return null;
        if (!isStale(session.terms, request)) {
          assertRevisable(session.terms, session.state, request);
          const plan = refreshPlan(solved, revision, session, request.prediction);
          if (!plan) return null;
          session.revise(revisedTerms(session, request, plan, revision.warnings));
        }
        return sessionBody(id, session.terms, session.state);
      };
      const change = { input: [], size: REVISION_SIZE, run: install };
      const revised = await this.commits.submit(row.key, change);
      if (revised) return revised;
    }
    throw new Problem(
      'overloaded',
      'The session kept trading while its new plan was solved. Retry, or send fewer ranges.',
    );
  }

  async get(address: Address): Promise<api.Session> {
    return describeRow(await this.find(address));
  }

  async list(owner: string, query: api.SessionsQuery): Promise<api.SessionPage> {
    const { status = 'any' } = query;
    const { items, ...rest } = await readPage(query, {
      rowsPerRead: SESSIONS_PER_READ,
      rowsAfter: (id, count) =>
        rows.listSessions(this.store, keysAfter({ owner, id }), status, count),
      parse: describeRow,
    });
    return { sessions: items, ...rest };
  }

  async trades(address: Address, query: api.TradesQuery): Promise<api.TradePage> {
    const { after = -1, limit = api.DEFAULT_PAGE } = query;
    const { uid } = await this.find(address);
    const found = await rows.listTrades(this.store, uid, after, limit + 1);
    const trades = found.slice(0, limit).map(({ seq, price, amount, at, time }) => ({
      seq,
      price,
      amount,
      at: new Date(at).toISOString(),
      time: time ?? undefined,
    }));
    return { trades, next: found.length > limit ? trades.at(-1)!.seq : null };
  }

  async revisions(address: Address, query: api.RevisionsQuery): Promise<api.RevisionPage> {
    const { after = -1, limit = api.DEFAULT_PAGE } = query;
    const row = await this.find(address);
    const current = parseTerms(row).revision;
    if (!current || current.revision <= after) return { revisions: [], next: null };
    // The range ends before the current one, which another request may have replaced since.
    const range = { after, before: current.revision };
    const found = await rows.listRevisions(this.store, row.uid, range, limit);
    const replaced = found.map(({ body }) => parseStored<api.Revision>(body, { revision: 0 }));
    return replaced.length < limit
      ? { revisions: [...replaced, current], next: null }
      : { revisions: replaced, next: replaced.at(-1)!.revision };
  }

  async delete(address: Address): Promise<void> {
    const deleted = await removeByKey(this.store, rows.SESSIONS, keyOf(address));
    if (!deleted) throw notFound('session', address.id);
  }

  private async find(address: Address): Promise<rows.FullSessionRow> {
    const row = await rows.findSession(this.store, keyOf(address));
    if (!row) throw notFound('session', address.id);
    return row;
  }
}

/** Answers a creation whose id exists, if it has the same settings. */
function confirmRetry(row: rows.FullSessionRow, request: api.SessionRequest): Created {
  const { settings, defaults } = parseTerms(row);
  assertSameRequest(
    'session',
    idOf(row.key),
    settings,
    storedSettings(readSettings(request, defaults)),
  );
  return { result: describeRow(row), created: false, hit: true };
}

function parseRecord(row: rows.FullSessionRow): { terms: SessionTerms; state: State } {
  return { terms: parseTerms(row), state: parseState(row.state) };
}

function describeRow(row: rows.FullSessionRow): api.Session {
  const { terms, state } = parseRecord(row);
  return sessionBody(idOf(row.key), terms, state);
}
