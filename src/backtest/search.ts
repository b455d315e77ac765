/** Plays a price history, window by window. A window is planned before any of its prices is read. */
import { type Knowledge, learn, newKnowledge, weightsFor } from '../core/learning/learner.js';
import { pathLesson, searchMenu } from '../core/learning/search-menu.js';
import { OPTIMAL, WORST_CASE } from '../core/learning/lesson.js';
import { clamp, sum } from '../core/numbers.js';
import { sampleInterval } from '../core/prediction/intervals.js';
import { type Curve, mixCurves } from '../core/search/curve.js';
import { evaluateCurve } from '../core/search/evaluate.js';
import {
  inBounds,
  isBetter,
  type Market,
  ratioOf,
  type Side,
  signed,
} from '../core/search/market.js';
import { type Position, UNTRADED } from '../core/search/order.js';
import { trade } from '../core/search/trade.js';
import { readSearch } from '../decisions/read-search.js';
import { runTask } from '../solve/tasks.js';
import type { SearchTask } from '../core/search/task.js';
import type { Observation } from '../table/history.js';
import type { Case, Score } from './scores.js';

export interface SearchSettings {
  window: number;
  side: Side;
  confidence: number;
  /** Start each window at a row with an interval, and use that. */
  ownForecasts: boolean;
}

/** A past window's lowest and highest price, as multiples of the price level before it. */
interface Swing {
  low: number;
  high: number;
}

type Bounds = Pick<Observation, 'lower' | 'upper'>;

/** How many past windows set the bounds and the interval. */
const MEMORY = 100;
/** Where past prices reached zero, the lower bound stops at this share of the price level. */
const LOWEST_SWING = 0.01;
const ADAPTIVE = { method: 'adaptive' } as const;

/** The first window is only history, and rows after the last whole window are left out. */
export function* playWindows(
  observations: readonly Observation[],
  settings: SearchSettings,
): Generator<Case> {
  const { window } = settings;
  if (observations.length < 2 * window) {
    throw new Error(
      `Two windows of ${window} need ${2 * window} prices, and there are ${observations.length}. Set a smaller --window.`,
    );
  }
  if (settings.ownForecasts && nextForecast(observations, window) + window > observations.length) {
    throw new Error(
      'No whole window after the first starts at a row with an interval. Check --lower and --upper.',
    );
  }
  const knowledge = newKnowledge('adaptive');
  const swings: Swing[] = [];
  let level = 0;
  for (let start = 0; ; start += window) {
    // A skipped row must not part the windows from the forecasts that were made for them.
    if (start > 0 && settings.ownForecasts) start = nextForecast(observations, start);
    if (start + window > observations.length) break;
    const prices = observations.slice(start, start + window).map(({ value }) => value);
    if (start === 0) level = levelAfter(prices.toReversed(), 1);
    else yield playWindow(prices, plan(swings, level, observations[start]!, settings), knowledge);

    const [low, high] = [
      prices.reduce((a, b) => Math.min(a, b)),
      prices.reduce((a, b) => Math.max(a, b)),
    ];
    if (swings.push({ low: low / level, high: high / level }) > MEMORY) swings.shift();
    level = levelAfter(prices, level);
  }
}

function nextForecast(observations: readonly Observation[], from: number): number {
  let at = from;
  while (observations[at]?.lower === null && observations[at]?.upper === null) at++;
  return at;
}

/** The last price, unless that has fallen so near zero that multiples of it would mean nothing. */
function levelAfter(prices: readonly number[], before: number): number {
  const typical = sum(prices.map(Math.abs)) / prices.length;
  return prices.at(-1)! > typical / 2 ? prices.at(-1)! : typical || before;
}

function plan(
  swings: readonly Swing[],
  level: number,
  first: Observation,
  settings: SearchSettings,
): { task: SearchTask; bounds: Bounds } {
  const { side, confidence } = settings;
  // A short history has not seen the extremes yet, so its swings are stretched.
  const stretch = 1 + 2 / swings.length;
  const lowest = clamp(Math.min(...swings.map(({ low }) => low)), 0, 0.999) ** stretch;
  const highest = Math.max(1.001, ...swings.map(({ high }) => high)) ** stretch;
  const minPrice = level * Math.max(lowest, LOWEST_SWING);
  const maxPrice = level * Math.min(highest, 1 / LOWEST_SWING);

  const past = swings.map(({ low, high }) => level * (side === 'sell' ? high : low));
  const { lower, upper } = settings.ownForecasts
    ? first
    : sampleInterval(past, confidence).prediction;
  const inside = (bound: number | null): number | null =>
    bound === null ? null : clamp(bound, minPrice, maxPrice);
  const prediction = { lower: inside(lower), upper: inside(upper), confidence };
  return {
    task: readSearch({ side, minPrice, maxPrice, prediction }).task,
    bounds: { lower, upper },
  };
}

function playWindow(
  prices: readonly number[],
  { task, bounds }: ReturnType<typeof plan>,
  knowledge: Knowledge,
): Case {
  const { market } = task;
  const best = prices.reduce((a, b) => (isBetter(market, b, a) ? b : a));
  const isPositive = prices.every((price) => price > 0);
  const score = (average: number, promise: number | null = null): Score => ({
    ratio: isPositive ? ratioOf(market, best, average) : null,
    shortfall: signed(market, best - average),
    promise,
  });
  const follow = (curve: Curve): Score =>
    score(averagePrice(market, curve, prices), evaluateCurve(curve, task).guarantee.drcr);

  const menu = searchMenu(task, runTask(task).policy as Curve);
  const learned = mixCurves(market, menu.options, weightsFor(ADAPTIVE, knowledge, menu.situation));
  const scores = {
    forecast: follow(menu.options[OPTIMAL]!),
    learner: follow(learned),
    'worst-case': follow(menu.options[WORST_CASE]!),
    evenly: score(sum(prices) / prices.length),
    'at-once': score(prices[0]!),
    'at-the-end': score(prices.at(-1)!),
  };
  const boundsBroke = !prices.every((price) => inBounds(market, price));
  // As in a session, prices that left the bounds teach nothing.
  if (!boundsBroke) learn(ADAPTIVE, knowledge, pathLesson(market, menu, prices));
  const { lower, upper } = bounds;
  const covered =
    lower === null && upper === null ? null : best >= (lower ?? best) && best <= (upper ?? best);
  return { scores, best, covered, boundsBroke };
}

function averagePrice(market: Market, curve: Curve, prices: readonly number[]): number {
  const order = { market, curve, quantity: 1 };
  return prices.reduce<Position>(
    (position, price, at) => trade(order, position, { price, later: prices.length - 1 - at }),
    UNTRADED,
  ).value;
}
