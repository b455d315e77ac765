/** An answer about selling or buying in a few plain sentences, with the money. */
import type { Labels } from '../../../schemas/common.js';
import type * as api from '../../../schemas/index.js';
import { capitalise, percent, plural, Words } from '../../answers/wording.js';
import type { Direction } from '../../core/numbers.js';
import type { Curve } from './maths/ladder/curve.js';
import type { Market } from './maths/market.js';
import { isLimited, type Order, type Plan } from './maths/trading/order.js';

type Explanation = api.SearchExplanation;
type Asked = Pick<api.SessionRequest, 'labels' | 'maxShortfall'>;

/** A curve's share within this of 0 or 1 is solver error, so the summary does not mention it. */
const SHARE_TOLERANCE = 1e-6;

export function explainAmount(
  market: Market,
  { price, quantity = 1, labels, maxShortfall }: api.SearchDecisionRequest,
  { amount, remaining, shortfall }: api.SearchDecision,
): Explanation {
  const words = wordsFor(market, labels);
  const action =
    amount > 0 ? `${capitalise(words.action)} ${words.units(amount)}` : `Do not ${words.action}`;
  const step = `${action} at ${unitPrice(words, price)}, which leaves ${words.units(remaining)}.`;
  return { summary: `${step} ${describeGuarantee(words, shortfall, quantity, maxShortfall)}` };
}

export function explainLadder(
  market: Market,
  ladder: Curve,
  shortfall: api.Promised['shortfall'],
  { labels, maxShortfall }: Asked,
): Explanation {
  const words = wordsFor(market, labels);
  const plan = `${describeLadder(words, ladder)}; whatever is left goes at the last price.`;
  return { summary: `${plan} ${describeGuarantee(words, shortfall, 1, maxShortfall)}` };
}

/** `promised` is left out once the guarantee no longer holds. */
export function explainOrder(
  order: Order,
  promised: api.Promised | undefined,
  { labels, maxShortfall }: Asked,
): Explanation {
  const { market, plan, quantity, guard, lots } = order;
  const words = wordsFor(market, labels);
  const guardClause = guard ? ', as far as the cap allows' : '';
  const outcome = promised
    ? describeGuarantee(
        words,
        promised.shortfall,
        quantity,
        maxShortfall,
        lots && ', on average over the rounding to lots',
      )
    : 'Its guarantee no longer holds.';
  return {
    summary: `${describePlan(words, plan)}${guardClause}${describeEnd(words, order)}. ${outcome}`,
  };
}

function describeEnd(words: Words, order: Order): string {
  if (order.isSized) {
    return `, as far as each ${words.period}'s size allows; whatever is left goes from the final one on`;
  }
  if (!isLimited(order)) return '; whatever is left goes at the last price';
  return `, but at most ${words.units(order.maxPerTick)} per ${words.period}, and starting in time to finish`;
}

function wordsFor({ side }: Market, labels?: Labels): Words {
  return new Words(labels, { action: side, period: 'tick' });
}

function describePlan(words: Words, plan: Plan): string {
  const action = capitalise(words.action);
  switch (plan.kind) {
    case 'curve':
      return describeLadder(words, plan.curve);
    case 'advice':
      return `${action} what you advise`;
    case 'schedule':
      return `${action} when the price beats what your paths expect of the ${plural(words.period)} to come`;
  }
}

function describeLadder(words: Words, curve: Curve): string {
  const first = curve.find(
    ({ fraction, rate }) => fraction > SHARE_TOLERANCE || rate > SHARE_TOLERANCE,
  )!;
  const last = curve.find(({ fraction }) => fraction > 1 - SHARE_TOLERANCE)!;
  const share = first.fraction < 0.005 ? 'a little' : `up to ${percent(first.fraction, 'up')}`;
  const start = `${capitalise(words.action)} ${share} once the price reaches ${unitPrice(words, first.price)}`;
  if (first === last) return start;
  return `${start}, more as it gets better, and all by ${unitPrice(words, last.price)}`;
}

function describeGuarantee(
  words: Words,
  { expected, worst }: api.Promised['shortfall'],
  quantity: number,
  cap = Infinity,
  basis = '',
): string {
  const gap = (each: number): string => {
    const total =
      quantity === 1 ? '' : ` (${words.atMost(each * quantity, cap * quantity)} in all)`;
    return `${words.atMost(each, cap)} per ${words.unit}${total}`;
  };
  const limit = `While prices keep within their bounds, you do at most ${gap(worst!)} worse than someone who knew the future${basis}.`;
  if (expected! >= worst! * (1 - 1e-6)) return limit;
  return `${limit} If the forecast is as reliable as it says, expect at most ${gap(expected!)} on average.`;
}

function unitPrice(words: Words, price: number, direction?: Direction): string {
  return `${words.price(price, direction)} per ${words.unit}`;
}
