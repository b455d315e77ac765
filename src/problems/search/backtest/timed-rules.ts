/** The rules that know the time: a schedule from past windows, and the two that people use for it. */
import type * as api from '../../../../schemas/index.js';
import { runTask } from '../../../core/task.js';
import { limits } from '../../../limits.js';
import { type Market, signed } from '../maths/market.js';
import { recencyWeights } from '../maths/schedule/schedule.js';
import { scheduleTasks } from '../maths/schedule/task.js';
import { countUnits, readSize, withPrice } from '../maths/trading/order.js';
import { guardedOrder, scheduleTask } from '../sessions/plans.js';
import {
  averageInTurn,
  averagePrice,
  boundsOf,
  limitOf,
  type Plays,
  type SearchSettings,
  withReachableCaps,
} from './trading.js';
import type { Window } from './windows.js';

/** The bounds lie this share of the paths' own range outside it. */
const MARGIN = 0.25;

export class TimedRules {
  /** Past windows, or with a point forecast, its errors on them. */
  private readonly past: number[][] = [];
  private readonly kept: number;

  constructor(private readonly settings: SearchSettings) {
    const { paths, window } = settings;
    const work = window * countUnits(readSize(settings));
    this.kept = Math.floor(Math.min(paths, limits.pathPrices / window, limits.scheduleWork / work));
  }

  remember({ prices, forecasts }: Window): void {
    const path = forecasts ? prices.map((price, tick) => price - forecasts[tick]!) : prices;
    if (this.past.push(path) > this.kept) this.past.shift();
  }

  /** The session that trades the next window. */
  request(forecasts?: readonly number[]): { request: api.SessionRequest; capRaised: boolean } {
    const { settings } = this;
    const { side, window, quantity, maxPerTick, halfLife } = settings;
    const paths = forecasts
      ? this.past.map((errors) => errors.map((error, tick) => forecasts[tick]! + error))
      : this.past;
    let [low, high] = [Infinity, -Infinity];
    for (const path of paths) {
      for (const price of path) [low, high] = [Math.min(low, price), Math.max(high, price)];
    }
    const margin = MARGIN * Math.max(high - low, (Math.abs(high) || 1) / 1000);
    // A cap on the ratio needs a lower bound above zero.
    const floor = settings.maxRobustness === undefined ? -Infinity : Math.max(low / 2, margin / 10);
    const bounds = boundsOf(settings, Math.max(low - margin, floor), high + margin);
    const { request, capRaised } = withReachableCaps(
      { side, ...bounds, objective: 'shortfall' },
      settings,
    );
    return {
      request: { ...request, quantity, ticks: window, maxPerTick, prediction: { paths, halfLife } },
      capRaised,
    };
  }

  play({ prices, forecasts }: Window): Plays {
    const { request, capRaised } = this.request(forecasts);
    const { order } = guardedOrder(request);
    const task = scheduleTask(order, request.prediction!, prices.length);
    const { market, units } = task;
    const schedule = runTask(scheduleTasks, task);
    const expected = (forecasts ?? this.meanPath()).map((price) => signed(market, price));
    const limit = limitOf(this.settings);
    const byExpected = prices.map((_, tick) => tick).sort((a, b) => expected[b]! - expected[a]!);
    const plays = {
      paths: { average: averagePrice({ ...order, plan: { kind: 'schedule', schedule } }, prices) },
      'usual-ticks': {
        average: averageInTurn(
          byExpected.map((tick) => prices[tick]!),
          limit,
        ),
      },
      're-sort': { average: reSorted(market, prices, expected, limit, units) },
    };
    return { plays, capRaised };
  }

  private meanPath(): number[] {
    const weights = recencyWeights(this.past.length, this.settings.halfLife);
    return this.past[0]!.map((_, tick) =>
      this.past.reduce((mean, path, at) => mean + weights[at]! * path[tick]!, 0),
    );
  }
}

/** At each tick, keeps back only what the later ticks that are expected to be better can take. */
function reSorted(
  market: Market,
  prices: readonly number[],
  expected: readonly number[],
  limit: number,
  units: number,
): number {
  const bestLater: number[][] = prices.map(() => []);
  for (let tick = prices.length - 2; tick >= 0; tick--) {
    bestLater[tick] = withPrice(bestLater[tick + 1], expected[tick + 1]!, units);
  }
  let [left, average] = [1, 0];
  prices.forEach((price, tick) => {
    const better = bestLater[tick]!.filter((later) => later > signed(market, price)).length;
    const share = Math.min(limit, Math.max(0, left - better * limit));
    left -= share;
    average += share * price;
  });
  return average;
}
