/** The trading form → a session's request, and the ticks to send through it. */
import type { Tick } from '../../../schemas/index.js';
import type { Form } from '../form/form.js';
import { parseList } from '../form/numbers.js';
import { readGoal, readInterval } from '../form/shared-fields.js';
import { formatCount } from '../format.js';
import { MOST_TICKS } from './made-up.js';

export interface SearchRequest {
  plan: string;
  /** What a policy and a session both take. */
  market: { side: string; minPrice: number; maxPrice: number; prediction?: { paths?: number[][] } };
  /** What only a session takes. */
  order: { quantity: number; ticks?: number; maxPerTick?: number; advised?: true };
  isGuarded: boolean;
  ticks: Tick[];
}

export function readRequest(form: Form): SearchRequest {
  const plan = form.text('plan');
  if (form.isBlank('ticks') && (plan === 'paths' || !form.isBlank('maxPerTick'))) {
    form.refuse('ticks', 'is blank. Past windows and a limit on each tick both need a deadline.');
  }
  const order = {
    quantity: form.number('quantity'),
    ticks: form.optionalNumber('ticks'),
    maxPerTick: form.optionalNumber('maxPerTick'),
    advised: plan === 'advised' || undefined,
  };
  if (order.ticks !== undefined && !isDeadline(order.ticks)) {
    form.refuse('ticks', `must be a whole number from 1 to ${MOST_TICKS.toLocaleString('en')}.`);
  }
  const market = {
    side: form.text('side'),
    minPrice: form.number('minPrice'),
    maxPrice: form.number('maxPrice'),
    prediction: readPrediction(form, plan, order.ticks),
    ...readGoal(form),
  };
  const hasCap = !form.isBlank('maxShortfall') || !form.isBlank('maxRobustness');
  if (order.advised && !hasCap) {
    form.refuse('maxShortfall', 'is blank. Your own plan needs a cap for the guard to keep.');
  }
  const isGuarded = hasCap && (plan === 'paths' || plan === 'advised');
  return { plan, market, order, isGuarded, ticks: readTicks(form, order) };
}

function isDeadline(ticks: number): boolean {
  return Number.isInteger(ticks) && ticks >= 1 && ticks <= MOST_TICKS;
}

function readPrediction(form: Form, plan: string, ticks?: number): object | undefined {
  if (plan === 'interval') return readInterval(form);
  if (plan !== 'paths') return undefined;
  const lines = form.text('paths').split(/\s*\n\s*/);
  const paths = lines.map((line, at) => parseList(line, `On line ${at + 1}, price`, 'paths'));
  const wrong = paths.findIndex(({ length }) => length !== ticks);
  if (wrong < 0) return { paths };
  const found = formatCount(paths[wrong]!.length, 'price');
  form.refuse('paths', `has ${found} on line ${wrong + 1}, but the deadline is tick ${ticks}.`);
}

function readTicks(form: Form, { ticks, advised }: SearchRequest['order']): Tick[] {
  const prices = form.list('prices', 'Price');
  const found = formatCount(prices.length, 'price');
  if (prices.length > MOST_TICKS) {
    form.refuse('prices', `has ${found}. The most is ${MOST_TICKS.toLocaleString('en')}.`);
  }
  if (ticks !== undefined && ticks !== prices.length) {
    form.refuse('prices', `has ${found}, but the deadline is tick ${ticks}. Make them agree.`);
  }
  const advice = advised && form.list('advice', 'Amount');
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
