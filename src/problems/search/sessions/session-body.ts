/** A session as clients see it. */
import type * as api from '../../../../schemas/index.js';
import type { Warning } from '../../../errors.js';
import { outOfBoundsWarning } from '../answer.js';
import { explainOrder } from '../explain.js';
import { ratioOf, signed } from '../maths/market.js';
import { averageOfOffers } from '../maths/trading/best-offers.js';
import { type Order, remainingOf } from '../maths/trading/order.js';
import { bestAverage } from '../maths/trading/trade.js';
import type { SessionTerms, State } from './record.js';
import { hasRatioFigures } from './settings.js';

export function sessionBody(id: string, terms: SessionTerms, state: State): api.Session {
  const { order, promised, revision } = terms;
  const { pathsDigest: _digest, ...settings } = terms.settings;
  const { status, filled, value, bestPrice } = state;
  const remaining = remainingOf(order, filled);
  const isComplete = status === 'closed' && remaining === 0;
  const guaranteeHolds = state.guaranteeHolds && (isComplete || status === 'open');
  const outOfBounds = state.guaranteeHolds ? [] : [outOfBoundsWarning(order.market)];
  return {
    id,
    ...settings,
    prediction: revision?.prediction ?? settings.prediction,
    revision: revision?.revision,
    seed: terms.seed,
    status,
    filled,
    remaining,
    value,
    bestPrice,
    lastSeq: Math.max(state.lastSeq, 0),
    guaranteeHolds,
    realizedRatio:
      isComplete && hasRatioFigures(terms.settings) ? realizedRatio(order, state) : null,
    realizedShortfall: isComplete ? realizedShortfall(order, state) : null,
    ...promised,
    warnings: [...promised.warnings, ...outOfBounds, ...closingWarnings(order, state)],
    explanation: settings.explain
      ? explainOrder(order, guaranteeHolds ? promised : undefined, settings)
      : undefined,
    createdAt: new Date(terms.createdAt).toISOString(),
    updatedAt: new Date(state.updatedAt).toISOString(),
  };
}

/** What went wrong when the session closed. */
export function closingWarnings(order: Order, { status, filled, lessonSkipped }: State): Warning[] {
  const warnings: Warning[] = [];
  if (status === 'closed' && filled < order.quantity) {
    const detail = `The session closed with ${remainingOf(order, filled)} untraded, as too few ticks came in time. The guarantee does not hold.`;
    warnings.push({ code: 'quantity_left', detail });
  }
  if (lessonSkipped) {
    warnings.push({ code: 'lesson_skipped', detail: `The learner was not fed: ${lessonSkipped}.` });
  }
  return warnings;
}

/** A ratio means nothing once a price or the proceeds are at or below zero. */
function realizedRatio({ market, quantity }: Order, { bestPrice, value }: State): number | null {
  if (bestPrice! <= 0 || value <= 0) return null;
  const ratio = ratioOf(market, bestPrice!, value / quantity);
  return Number.isFinite(ratio) ? ratio : null;
}

/** Null if too few prices were accepted for hindsight to trade the quantity. */
function realizedShortfall(order: Order, state: State): number | null {
  const best = order.isSized
    ? averageOfOffers(order, state.bestOffers ?? [])
    : bestAverage(order, state);
  const gap = signed(order.market, best - state.value / order.quantity);
  return Number.isFinite(gap) ? Math.max(0, gap) : null;
}
