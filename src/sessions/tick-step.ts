/** The one tick step, for every transport: state and a tick in, new state and an answer out. */
import type { Tick, TickAnswer } from '../../schemas/index.js';
import { rehearse } from '../core/learning/search-menu.js';
import { inBounds, isBetter } from '../core/search/market.js';
import { remainingOf, trade } from '../core/search/trade.js';
import { fieldProblem } from '../errors.js';
import type { State, Terms } from './record.js';

/** What is kept of a tick that traded or closed the session. */
export interface Receipt {
  price: number;
  amount: number;
  filled: number;
  value: number;
}

export interface Step {
  state: State;
  answer: TickAnswer;
}

/** `receipts` must hold the tick's own, if its `seq` has one. Throws if the tick is refused. */
export function applyTick(
  terms: Terms,
  state: State,
  tick: Tick,
  receipts: ReadonlyMap<number, Receipt>,
  now: number,
): Step {
  const { order, learner } = terms;
  const { price, final = false, seq = Math.max(state.lastSeq, 0) + 1 } = tick;
  if (seq <= state.lastSeq) {
    return { state, answer: replay(terms, state, seq, tick, receipts.get(seq)) };
  }
  assertNew(terms, state, seq, price);

  const { amount, filled } = trade(order, state.filled, price, final);
  const next: State = {
    status: final ? 'closed' : 'open',
    filled,
    value: state.value + amount * price,
    bestPrice: isBetter(order.market, price, state.bestPrice) ? price : state.bestPrice,
    lastSeq: seq,
    guaranteeHolds: state.guaranteeHolds && inBounds(order.market, price),
    updatedAt: now,
    rehearsal: learner && rehearse(order.market, learner.menu, state.rehearsal!, price, final),
  };
  const receipt = { price, amount, filled, value: next.value };
  return { state: next, answer: answerOf(terms, seq, receipt, next.status, false) };
}

export function needsReceipt({ replayed, amount, status }: TickAnswer): boolean {
  return !replayed && (amount > 0 || status === 'closed');
}

function assertNew(terms: Terms, { status, lastSeq }: State, seq: number, price: number): void {
  if (status === 'closed') {
    const detail = `The session was closed by tick ${lastSeq}. Create a new one to trade more.`;
    throw fieldProblem('/seq', detail, 'session_closed');
  }
  if (!Number.isSafeInteger(seq)) {
    throw fieldProblem('/seq', `No seq is left after ${lastSeq}.`, 'seq_conflict');
  }
  assertAllowed(terms, price);
}

function assertAllowed({ order: { market }, settings }: Terms, price: number): void {
  if (settings.onOutOfBounds === 'accept' || inBounds(market, price)) return;
  throw fieldProblem(
    '/price',
    `The price ${price} is outside [${market.minPrice}, ${market.maxPrice}], and this session rejects such ticks. Skip it.`,
    'price_out_of_bounds',
  );
}

function replay(
  terms: Terms,
  state: State,
  seq: number,
  tick: Tick,
  receipt?: Receipt,
): TickAnswer {
  const { price } = tick;
  if (receipt && receipt.price !== price) {
    const detail = `Tick ${seq} already took effect at the price ${receipt.price}, not ${price}. Give a new price a seq above ${state.lastSeq}.`;
    throw fieldProblem('/price', detail, 'seq_conflict');
  }
  if (tick.final && state.status === 'open') {
    const detail = `Tick ${seq} is not new, so it cannot close the session. Send it with a seq above ${state.lastSeq}.`;
    throw fieldProblem('/seq', detail, 'seq_conflict');
  }
  if (receipt) {
    return answerOf(terms, seq, receipt, seq === state.lastSeq ? state.status : 'open', true);
  }
  assertAllowed(terms, price);
  const { filled, value, status } = state;
  return answerOf(terms, seq, { price, amount: 0, filled, value }, status, true);
}

function answerOf(
  { order }: Terms,
  seq: number,
  { price, amount, filled, value }: Receipt,
  status: State['status'],
  replayed: boolean,
): TickAnswer {
  return {
    seq,
    price,
    amount,
    filled,
    remaining: remainingOf(order, filled),
    value,
    status,
    inBounds: inBounds(order.market, price),
    replayed,
  };
}
