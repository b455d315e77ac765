/** Answers a tick whose `seq` has been seen before, without changing the session. */
import type { Tick, TickAnswer } from '../../../../../schemas/index.js';
import { fieldProblem, type Warning } from '../../../../errors.js';
import type { SessionTerms, State } from '../record.js';
import { type Receipt, tickAnswer } from './answer.js';
import { assertPriceAccepted } from './checks.js';

export function replay(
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
  if (tick.final && state.status === 'open' && !state.isFinishing) {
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
