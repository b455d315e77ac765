/** What a session is: terms that never change, and a small state that ticks replace. */
import { randomUUID } from 'node:crypto';
import type * as api from '../../schemas/index.js';
import { uniformFromSeed } from '../core/draw.js';
import { newRehearsal, type Rehearsal } from '../core/learning/search-menu.js';
import { ratioOf } from '../core/search/market.js';
import { lotsOf, type Order, remainingOf } from '../core/search/trade.js';
import { promisedBody } from '../decisions/promised.js';
import { outOfBoundsWarning } from '../decisions/search.js';
import type { Warning } from '../errors.js';
import type { SearchPlan } from '../learners/search.js';
import { FORMAT } from '../store/migrations.js';

/** The request with its defaults filled in, so that a retry may spell them out or not. */
export type Settings = Omit<api.SessionRequest, 'id'> & { quantity: number };

export interface Terms {
  format: number;
  settings: Settings;
  /** The policy that it was born with. */
  order: Order;
  promised: api.Promised;
  seed?: string;
  learner?: SearchPlan['learner'];
  createdAt: number;
}

export interface State {
  status: 'open' | 'closed';
  filled: number;
  value: number;
  bestPrice: number | null;
  /** −1 before the first tick, so that a feed may number from 0. */
  lastSeq: number;
  guaranteeHolds: boolean;
  updatedAt: number;
  rehearsal?: Rehearsal;
  /** Why closing taught the learner nothing. */
  lessonSkipped?: string;
}

export function settingsOf({ id: _id, ...request }: api.SessionRequest): Settings {
  const { side = 'sell', quantity = 1, onOutOfBounds = 'accept', solver = 'auto' } = request;
  return { ...request, side, quantity, onOutOfBounds, solver };
}

export function newSession(
  settings: Settings,
  plan: SearchPlan,
  now: number,
): { terms: Terms; state: State } {
  const { quantity, lotSize } = settings;
  const { read, solved, learner } = plan;
  const order: Order = { market: read.task.market, curve: solved.policy, quantity };
  const promised = promisedBody(read, solved);
  let { seed } = settings;
  if (lotSize !== undefined) {
    seed ??= randomUUID();
    order.lots = lotsOf(quantity, lotSize, uniformFromSeed(seed));
    promised.warnings.push({
      code: 'guarantee_in_expectation',
      detail:
        'Lots are rounded by a seeded draw, so the guarantee is about the expected value of the trades. One session can do worse.',
    });
  }
  return {
    terms: { format: FORMAT, settings, order, promised, seed, learner, createdAt: now },
    state: {
      status: 'open',
      filled: 0,
      value: 0,
      bestPrice: null,
      lastSeq: -1,
      guaranteeHolds: true,
      updatedAt: now,
      rehearsal: learner && newRehearsal(learner.menu),
    },
  };
}

export function sessionBody(id: string, terms: Terms, state: State): api.Session {
  const { order, promised } = terms;
  const { status, filled, value, bestPrice, guaranteeHolds } = state;
  const outOfBounds = guaranteeHolds ? [] : [outOfBoundsWarning(order.market)];
  return {
    id,
    ...terms.settings,
    seed: terms.seed,
    status,
    filled,
    remaining: remainingOf(order, filled),
    value,
    bestPrice,
    lastSeq: Math.max(state.lastSeq, 0),
    guaranteeHolds,
    realizedRatio: realizedRatio(order, state),
    ...promised,
    warnings: [...promised.warnings, ...outOfBounds, ...lessonWarnings(state)],
    createdAt: new Date(terms.createdAt).toISOString(),
    updatedAt: new Date(state.updatedAt).toISOString(),
  };
}

export function lessonWarnings({ lessonSkipped }: State): Warning[] {
  if (!lessonSkipped) return [];
  return [{ code: 'lesson_skipped', detail: `The learner was not fed: ${lessonSkipped}.` }];
}

/** A ratio means nothing once a price or the proceeds are at or below zero. */
function realizedRatio(
  { market, quantity }: Order,
  { status, bestPrice, value }: State,
): number | null {
  if (status === 'open' || bestPrice === null || bestPrice <= 0 || value <= 0) return null;
  const ratio = ratioOf(market, bestPrice, value / quantity);
  return Number.isFinite(ratio) ? ratio : null;
}
