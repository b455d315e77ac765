/** The one tick step, for every transport: state and a tick in, new state and an answer out. */
import type { Tick, TickAnswer } from '../../../../../schemas/index.js';
import type { Warning } from '../../../../errors.js';
import { readInstant } from '../../../../input/instant.js';
import { inBounds, type Market } from '../../maths/market.js';
import { addEarnings } from '../../maths/menu.js';
import { addOffer } from '../../maths/trading/best-offers.js';
import { usableSize } from '../../maths/trading/order.js';
import { isUnconfirmed, type Offer, trade } from '../../maths/trading/trade.js';
import type { SessionTerms, State } from '../record.js';
import { type Receipt, tickAnswer } from './answer.js';
import { assertFields, assertNextSeq, assertPlausibleTime, assertPriceAccepted } from './checks.js';
import { replay } from './replay.js';

export interface TickOutcome {
  state: State;
  answer: TickAnswer;
}

/** `receipts` must hold the tick's own, if its `seq` has one. Throws if the tick is refused. */
export function applyTick(
  terms: SessionTerms,
  state: State,
  tick: Tick,
  receipts: ReadonlyMap<number, Receipt>,
  now: number,
): TickOutcome {
  const { order, settings, deadline } = terms;
  const { price, advice, seq = Math.max(state.lastSeq, 0) + 1 } = tick;
  assertFields(terms, tick);
  if (seq <= state.lastSeq) {
    return { state, answer: replay(terms, state, seq, tick, receipts.get(seq)) };
  }
  assertNextSeq(terms, state, seq, tick);

  const firstSeq = state.lastSeq < 0 ? seq : state.firstSeq;
  const seen: State = { ...state, lastSeq: seq, firstSeq, lastPrice: price, updatedAt: now };
  let isFinal = tick.final || state.isFinishing;
  if (deadline !== undefined) {
    seen.lastTime = tick.time === undefined ? now : readInstant(tick.time, 'time');
    if (!isFinal) assertPlausibleTime(deadline, state, seen.lastTime, now);
    isFinal ||= seen.lastTime >= deadline;
  }
  const ticksLeft = (order.ticks ?? Infinity) - seq;
  if (ticksLeft < 0) return closeLate(terms, seen, price);
  const later = isFinal ? 0 : ticksLeft;
  assertPriceAccepted(terms, price, { seq, later });

  const size = tick.size === undefined ? undefined : usableSize(order, tick.size);
  const isDoubted =
    settings.onOutOfBounds === 'confirm' && isUnconfirmed(order.market, price, state.lastPrice);
  return takeOffer(terms, seen, { price, later, advice, size, isDoubted });
}

function takeOffer(terms: SessionTerms, state: State, offer: Offer): TickOutcome {
  const { order, learner } = terms;
  const { price, size, isDoubted } = offer;
  const { amount, guarded, ...position } = trade(order, state, offer);
  const next: State = { ...state, ...position };
  // Without a limit on each tick, hindsight needs only `bestPrice`, so the list is not stored.
  if (terms.settings.maxPerTick === undefined) next.bestPrices = undefined;
  next.guaranteeHolds &&= inBounds(order.market, price);

  const isFinal = offer.later === 0;
  if (isFinal && order.isSized && next.filled < order.quantity) next.isFinishing = true;
  else if (isFinal) next.status = 'closed';
  // Hindsight stops at the final tick.
  if (size !== undefined && !state.isFinishing && !isDoubted) {
    next.bestOffers = addOffer(order, state.bestOffers ?? [], price, size);
  }
  if (learner) {
    next.policyEarnings = addEarnings(
      order.market,
      learner.menu,
      state.policyEarnings!,
      price,
      isFinal,
    );
  }

  const receipt = { price, amount, filled: next.filled, value: next.value, guarded };
  const answer = tickAnswer(terms, next.lastSeq, receipt, next.status, false);
  if (isDoubted) answer.warnings = [unconfirmedWarning(order.market, price)];
  return { state: next, answer };
}

/** A tick past the last one closes the session, and trades nothing. */
function closeLate(terms: SessionTerms, state: State, price: number): TickOutcome {
  const lessonSkipped = terms.learner && 'its last tick was missed';
  const receipt = { price, amount: 0, filled: state.filled, value: state.value };
  return {
    state: { ...state, status: 'closed', lessonSkipped },
    answer: tickAnswer(terms, state.lastSeq, receipt, 'closed', false),
  };
}

function unconfirmedWarning({ minPrice, maxPrice }: Market, price: number): Warning {
  return {
    code: 'price_out_of_bounds',
    detail: `The price ${price} is outside [${minPrice}, ${maxPrice}], and may be a wrong quote. It trades only what the deadline forces, until the next tick confirms it.`,
  };
}
