/** Reads the trading form into a session's request and the ticks to send to it. */
import type { SessionRequest, Tick } from '../../../schemas/index.js';
import type { Form } from '../form/form.js';
import { parseList } from '../form/numbers.js';
import { formatCount } from '../format.js';
import { MAX_TICKS } from './made-up.js';

type Order = Pick<SessionRequest, 'ticks' | 'maxPerTick' | 'advised'> & { quantity: number };

export interface SearchRequest {
  plan: string;
  /** The fields that both a policy request and a session request accept. */
  market: Omit<SessionRequest, keyof Order>;
  /** The fields that only a session request accepts. */
  order: Order;
  isGuarded: boolean;
  ticks: Tick[];
}

export function readRequest(form: Form): SearchRequest {
  const plan = form.read<string>('plan');
  const { quantity, ticks, maxPerTick, ...market } = form.values<SessionRequest & Order>();
  if (ticks === undefined && (plan === 'paths' || maxPerTick !== undefined)) {
    form.reject('ticks', 'is blank. Past windows and a limit on each tick both need a deadline.');
  }
  if (ticks !== undefined && !isDeadline(ticks)) {
    form.reject('ticks', `must be a whole number from 1 to ${MAX_TICKS.toLocaleString('en')}.`);
  }
  if (plan === 'paths') market.prediction = { paths: readPaths(form, ticks!) };
  market.explain = true;
  const order = { quantity, ticks, maxPerTick, advised: plan === 'advised' || undefined };
  const hasCap = (market.maxShortfall ?? market.maxRobustness) !== undefined;
  if (order.advised && !hasCap) {
    form.reject('maxShortfall', 'is blank. Your own plan needs a cap for the guard to keep.');
  }
  const isGuarded = hasCap && (plan === 'paths' || plan === 'advised');
  return { plan, market, order, isGuarded, ticks: readTicks(form, order) };
}

function isDeadline(ticks: number): boolean {
  return Number.isInteger(ticks) && ticks >= 1 && ticks <= MAX_TICKS;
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
  form.reject('paths', `has ${found} on line ${wrong + 1}, but the deadline is tick ${ticks}.`);
}

function readTicks(form: Form, { ticks, advised }: Order): Tick[] {
  const prices = form.read<number[]>('prices');
  const found = formatCount(prices.length, 'price');
  if (prices.length > MAX_TICKS) {
    form.reject('prices', `has ${found}. The most is ${MAX_TICKS.toLocaleString('en')}.`);
  }
  if (ticks !== undefined && ticks !== prices.length) {
    form.reject('prices', `has ${found}, but the deadline is tick ${ticks}. Make them agree.`);
  }
  const advice = advised ? form.read<number[]>('advice') : undefined;
  if (advice && (advice.length !== prices.length || advice.some((amount) => amount < 0))) {
    form.reject('advice', `needs an amount of 0 or more for each of the ${found}.`);
  }
  return prices.map((price, at) => ({
    seq: at + 1,
    price,
    advice: advice?.[at],
    final: at === prices.length - 1 || undefined,
  }));
}
