import type { TickAnswer } from '../../../../../schemas/index.js';
import { inBounds } from '../../maths/market.js';
import { remainingOf } from '../../maths/trading/order.js';
import type { SessionTerms, State } from '../record.js';

/** What is kept of a tick that traded or closed the session. */
export interface Receipt {
  price: number;
  amount: number;
  filled: number;
  value: number;
  guarded?: boolean;
}

export function needsReceipt({ replayed, amount, status }: TickAnswer): boolean {
  return !replayed && (amount > 0 || status === 'closed');
}

export function tickAnswer(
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
