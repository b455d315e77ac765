/** The trading form → a session's request, and the ticks to send through it. */
import type { SessionRequest, Tick } from '../../../schemas/index.js';
import type { Form } from '../form/form.js';
import { parseList } from '../form/numbers.js';
import { formatCount } from '../format.js';
import { MOST_TICKS } from './made-up.js';

type Order = Pick<SessionRequest, 'ticks' | 'maxPerTick' | 'advised'> & { quantity: number };

export interface SearchRequest {
  plan: string;
  /** What a policy and a session both take. */
  market: Omit<SessionRequest, keyof Order>;
  /** What only a session takes. */
  order: Order;
  isGuarded: boolean;
  ticks: Tick[];
}

export function readRequest(form: Form): SearchRequest {
  const plan = form.read<string>('plan');
  const { quantity, ticks, maxPerTick, ...market } = form.values<SessionRequest & Order>();
  if (ticks === undefined && (plan === 'paths' || maxPerTick !== undefined)) {
    form.refuse('ticks', 'is blank. Past windows and a limit on each tick both need a deadline.');
  }
  if (ticks !== undefined && !isDeadline(ticks)) {
    form.refuse('ticks', `must be a whole number from 1 to ${MOST_TICKS.toLocaleString('en')}.`);
  }
  if (plan === 'paths') market.prediction = { paths: readPaths(form, ticks!) };
  market.explain = true;
  const order = { quantity, ticks, maxPerTick, advised: plan === 'advised' || undefined };
  const hasCap = (market.maxShortfall ?? market.maxRobustness) !== undefined;
  if (order.advised && !hasCap) {
    form.refuse('maxShortfall', 'is blank. Your own plan needs a cap for the guard to keep.');
  }
  const isGuarded = hasCap && (plan === 'paths' || plan === 'advised');
  return { plan, market, order, isGuarded, ticks: readTicks(form, order) };
}

function isDeadline(ticks: number): boolean {
  return Number.isInteger(ticks) && ticks >= 1 && ticks <= MOST_TICKS;
}

function readPaths(form: Form, ticks: number): number[][] {
  const lines = form
    .field('paths')
    .value.trim()
    .split(/\s*\n\s*/);
  const paths = lines.map((line, at) => parseList(line, `On line ${at + 1}, price`, 'paths'));
  const wrong = paths.findIndex(({ length }) => length !== ticks);
  if (wrong < 0) return paths;
  const found = formatCount(paths[wrong]!.length, 'price');
  form.refuse('paths', `has ${found} on line ${wrong + 1}, but the deadline is tick ${ticks}.`);
}

function readTicks(form: Form, { ticks, advised }: Order): Tick[] {
  const prices = form.read<number[]>('prices');
  const found = formatCount(prices.length, 'price');
  if (prices.length > MOST_TICKS) {
    form.refuse('prices', `has ${found}. The most is ${MOST_TICKS.toLocaleString('en')}.`);
  }
  if (ticks !== undefined && ticks !== prices.length) {
    form.refuse('prices', `has ${found}, but the deadline is tick ${ticks}. Make them agree.`);
  }
  const advice = advised ? form.read<number[]>('advice') : undefined;
  if (advice && (advice.length !== prices.length || advice.some((amount) => amount < 0))) {
    form.refuse('advice', `needs an amount of 0 or more for each of the ${found}.`);
  }
  return prices.map((price, at) => ({
    seq: at + 1,
    price,
    advice: advice?.[at],
    final: at === prices.length - 1 || undefined,
  }));
}
