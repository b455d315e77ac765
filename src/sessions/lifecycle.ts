/** A session's life apart from its ticks: create, read, list, delete. */
import { randomUUID } from 'node:crypto';
import * as api from '../../schemas/index.js';
import type { SearchRequest } from '../decisions/search.js';
import type { SearchPlan } from '../learners/search.js';
import {
  type Address,
  assertSameRequest,
  idOf,
  keyOf,
  keysAfter,
  newUid,
  notFound,
} from '../store/identity.js';
import * as rows from '../store/session-rows.js';
import type { Store } from '../store/store.js';
import { newSession, sessionBody, type Settings, settingsOf, type State } from './record.js';
import { termsOf } from './stored-terms.js';

export type Planner = (owner: string, request: SearchRequest) => Promise<SearchPlan>;

export interface Creation {
  session: api.Session;
  created: boolean;
  hit: boolean;
}

const DELETIONS_PER_COMMIT = 200;

export class Sessions {
  constructor(
    private readonly store: Store,
    private readonly plan: Planner,
  ) {}

  async create(owner: string, request: api.SessionRequest): Promise<Creation> {
    const settings = settingsOf(request);
    const address = { owner, id: request.id ?? randomUUID() };
    const key = keyOf(address);
    // A retry must not depend on a solver or a learner that has since become unavailable.
    const existing = request.id === undefined ? undefined : await rows.findSession(this.store, key);
    if (existing) return repeated(existing, settings);

    const plan = await this.plan(owner, settings);
    const { terms, state } = newSession(settings, plan, Date.now());
    const row = { key, uid: newUid(), terms: JSON.stringify(terms), state: JSON.stringify(state) };
    const created = await this.store.transaction((sql) => rows.insertSession(sql, row));
    if (!created) return repeated(await this.find(address), settings);
    return { session: sessionBody(address.id, terms, state), created, hit: plan.hit };
  }

  async get(address: Address): Promise<api.Session> {
    return bodyOf(await this.find(address));
  }

  async list(owner: string, query: api.SessionsQuery): Promise<api.SessionPage> {
    const { status = 'any', after = '', limit = api.DEFAULT_PAGE } = query;
    const keys = keysAfter({ owner, id: after });
    const found = await rows.listSessions(this.store, keys, status, limit + 1);
    const sessions = found.slice(0, limit).map((row) => bodyOf(row));
    return { sessions, next: found.length > limit ? sessions.at(-1)!.id : null };
  }

  async trades(address: Address, query: api.TradesQuery): Promise<api.TradePage> {
    const { after = -1, limit = api.DEFAULT_PAGE } = query;
    const found = await rows.listTrades(
      this.store,
      (await this.find(address)).uid,
      after,
      limit + 1,
    );
    const trades = found.slice(0, limit).map(({ seq, price, amount, at }) => ({
      seq,
      price,
      amount,
      at: new Date(at).toISOString(),
    }));
    return { trades, next: found.length > limit ? trades.at(-1)!.seq : null };
  }

  async delete(address: Address): Promise<void> {
    const deleted = await this.store.transaction((sql) => rows.deleteSession(sql, keyOf(address)));
    if (!deleted) throw notFound('session', address.id);
  }

  /** Deletes some of the sessions that closed before `time`, and says whether there may be more. */
  async deleteClosedBefore(time: number): Promise<boolean> {
    const count = await this.store.transaction((sql) =>
      rows.deleteClosedBefore(sql, time, DELETIONS_PER_COMMIT),
    );
    return count === DELETIONS_PER_COMMIT;
  }

  private async find(address: Address): Promise<rows.FullSessionRow> {
    const row = await rows.findSession(this.store, keyOf(address));
    if (!row) throw notFound('session', address.id);
    return row;
  }
}

function repeated(row: rows.FullSessionRow, settings: Settings): Creation {
  const terms = termsOf(row.terms);
  assertSameRequest('session', idOf(row.key), terms.settings, settings);
  return { session: bodyOf(row, terms), created: false, hit: true };
}

function bodyOf(row: rows.FullSessionRow, terms = termsOf(row.terms)): api.Session {
  return sessionBody(idOf(row.key), terms, JSON.parse(row.state) as State);
}
