/** The one tick step, for every transport: state and a tick in, new state and an answer out. */
import type { Tick, TickAnswer } from '../../../../../schemas/index.js';
import { fieldProblem, refuseOption, type Warning } from '../../../../errors.js';
import { inBounds } from '../../maths/market.js';
import { addEarnings } from '../../maths/menu.js';
import { isLimited, type Order, remainingOf } from '../../maths/trading/order.js';
import { trade } from '../../maths/trading/trade.js';
import type { SessionTerms, State } from '../record.js';

/** What is kept of a tick that traded or closed the session. */
export interface Receipt {
  price: number;
  amount: number;
  filled: number;
  value: number;
  guarded?: boolean;
}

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
  const { order, learner } = terms;
  const { price, advice, seq = Math.max(state.lastSeq, 0) + 1 } = tick;
  assertFits(terms, seq, tick);
  if (seq <= state.lastSeq) {
    return { state, answer: replay(terms, state, seq, tick, receipts.get(seq)) };
  }
  assertNew(state, seq);
  const ticksLeft = (order.ticks ?? Infinity) - seq;
  if (ticksLeft < 0) return closeLate(terms, state, seq, price, now);
  const later = tick.final ? 0 : ticksLeft;
  assertPriceAccepted(terms, price, () => adviceOnRejection(order, seq, later));

  const fill = trade(order, state, { price, later, advice });
  const next: State = {
    status: later === 0 ? 'closed' : 'open',
    filled: fill.filled,
    value: fill.value,
    bestPrice: fill.bestPrice,
    // Without a limit, `bestPrice` says it all.
    bestPrices: terms.settings.maxPerTick === undefined ? undefined : fill.bestPrices,
    unrounded: fill.unrounded,
    lastSeq: seq,
    firstSeq: state.lastSeq < 0 ? seq : state.firstSeq,
    lastPrice: price,
    guaranteeHolds: state.guaranteeHolds && inBounds(order.market, price),
    revision: state.revision,
    updatedAt: now,
    policyEarnings:
      learner && addEarnings(order.market, learner.menu, state.policyEarnings!, price, later === 0),
  };
  const { amount, filled, value, guarded } = fill;
  const receipt = { price, amount, filled, value, guarded };
  return { state: next, answer: tickAnswer(terms, seq, receipt, next.status, false) };
}

/** A tick past the deadline closes the session, and trades nothing. */
function closeLate(
  terms: SessionTerms,
  state: State,
  seq: number,
  price: number,
  now: number,
): TickOutcome {
  const lessonSkipped = terms.learner && 'its last tick was missed';
  const next: State = {
    ...state,
    status: 'closed',
    lastSeq: seq,
    firstSeq: state.lastSeq < 0 ? seq : state.firstSeq,
    lastPrice: price,
    updatedAt: now,
    lessonSkipped,
  };
  const receipt = { price, amount: 0, filled: state.filled, value: state.value };
  return { state: next, answer: tickAnswer(terms, seq, receipt, 'closed', false) };
}

function assertFits({ order, settings }: SessionTerms, seq: number, { advice }: Tick): void {
  if (seq === 0 && order.ticks !== undefined) {
    throw fieldProblem(
      '/seq',
      `This session's ticks are numbered from 1 to ${order.ticks}, not from 0.`,
    );
  }
  if (advice !== undefined && !settings.advised) {
    const detail =
      'This session follows a plan of its own. Leave out advice, or create one with "advised": true.';
    refuseOption('advice', detail);
  }
}

export function needsReceipt({ replayed, amount, status }: TickAnswer): boolean {
  return !replayed && (amount > 0 || status === 'closed');
}

function assertNew({ status, lastSeq }: State, seq: number): void {
  if (status === 'closed') {
    const detail = `The session was closed by tick ${lastSeq}. Create a new one to trade more.`;
    throw fieldProblem('/seq', detail, 'session_closed');
  }
  if (!Number.isSafeInteger(seq)) {
    throw fieldProblem('/seq', `No seq is left after ${lastSeq}.`, 'seq_conflict');
  }
}

function assertPriceAccepted(
  { order, settings }: SessionTerms,
  price: number,
  advise = (): string => 'Skip it.',
): void {
  const { market } = order;
  if (settings.onOutOfBounds === 'accept' || inBounds(market, price)) return;
  throw fieldProblem(
    '/price',
    `The price ${price} is outside [${market.minPrice}, ${market.maxPrice}], and this session rejects such ticks. ${advise()}`,
    'price_out_of_bounds',
  );
}

function adviceOnRejection(order: Order, seq: number, later: number): string {
  if (later === 0) {
    return 'It stays open. To close it, send the final tick again with a price inside the bounds.';
  }
  if (isLimited(order)) {
    return 'Send it again with a price inside the bounds: a missed tick may leave too few to finish.';
  }
  if (order.ticks === undefined) return 'Skip it.';
  return `To skip it, send the next price with "seq": ${seq + 1}, so that the session still closes on time.`;
}

function replay(
  terms: SessionTerms,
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
    return tickAnswer(terms, seq, receipt, seq === state.lastSeq ? state.status : 'open', true);
  }
  assertPriceAccepted(terms, price);
  const { filled, value, status } = state;
  const answer = tickAnswer(terms, seq, { price, amount: 0, filled, value }, status, true);
  const reuse = reuseWarning(state, seq, price);
  if (reuse) answer.warnings = [reuse];
  return answer;
}

/** A warning for a `seq` that is not new, and cannot be a retry either. */
function reuseWarning(
  { firstSeq = 0, lastSeq, lastPrice }: State,
  seq: number,
  price: number,
): Warning | undefined {
  const isRepriced = seq === lastSeq && lastPrice !== undefined && price !== lastPrice;
  if (!isRepriced && seq >= firstSeq) return undefined;
  const reason = isRepriced
    ? `it came before with the price ${lastPrice}`
    : `the first was ${firstSeq}`;
  return {
    code: 'seq_reused',
    detail: `Tick ${seq} was ignored as a retry, but cannot be one: ${reason}. Give each new price a seq above ${lastSeq}.`,
  };
}

function tickAnswer(
  { order }: SessionTerms,
  seq: number,
  { price, amount, filled, value, guarded }: Receipt,
  status: State['status'],
  replayed: boolean,
): TickAnswer {
  const answer: TickAnswer = {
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
  if (guarded !== undefined) answer.guarded = guarded;
  return answer;
}
