/** The rules that a backtest of selling or buying compares. */
import type { Case, Rule, Score } from '../../../backtest/compare.js';
import { uniformFromSeed } from '../../../core/draw.js';
import { sum } from '../../../core/numbers.js';
import { limits } from '../../../limits.js';
import { evaluateCurve } from '../maths/ladder/evaluate.js';
import { inBounds, ratioOf, signed } from '../maths/market.js';
import {
  countUnits,
  type Order,
  readLots,
  readSize,
  UNTRADED,
  insertBestPrice,
} from '../maths/trading/order.js';
import { isUnconfirmed, trade } from '../maths/trading/trade.js';
import { DEFAULTS } from '../sessions/settings.js';
import { hasLearner, type LadderPlan } from './ladders.js';
import { averageInTurn, hasSchedule, tickShare, type TradingSettings } from './trading.js';

/** A window, with the plans that were made before it began. Money is for each unit traded. */
export interface WindowCase extends Case {
  prices: number[];
  hasRatio: boolean;
  ladder: LadderPlan;
  /** The order of the `paths` rule, if a session can have one. */
  scheduled?: Order;
  /** The expected price at each tick, signed so that higher is better. */
  expected: number[];
  /** With `--forecast`, what would be expected without it. */
  unaided?: number[];
  /** Seeds the rounding to lots. */
  seed: string;
}

type AveragePrice = (each: WindowCase, settings: TradingSettings) => number;

export function tradingRules(settings: TradingSettings, hasForecast: boolean): Rule<WindowCase>[] {
  const score = ({ best, hasRatio }: WindowCase, average: number, promise?: number): Score => ({
    cost: -signed(settings, average),
    ratio: hasRatio ? ratioOf(settings, -signed(settings, best), average) : null,
    promise,
  });
  const rule = (name: string, price: AveragePrice, how?: string): Rule<WindowCase> => ({
    name,
    baselineDescription: how && `${settings.side}ing ${how}`,
    play: (each) => score(each, price(each, settings)),
  });
  const ladderRule = (name: string): Rule<WindowCase> => ({
    name,
    play(each): Score {
      const { task, curves } = each.ladder;
      const plan = { kind: 'curve', curve: curves[name]! } as const;
      const price = follow({ market: task.market, ...readSize(settings), plan }, each, settings);
      if (settings.maxPerTick !== undefined) return score(each, price);
      return score(each, price, evaluateCurve(plan.curve, task).guarantee.drcr);
    },
  });

  const untimed = [
    ...['forecast', ...(hasLearner(settings) ? ['learner'] : []), 'worst-case'].map(ladderRule),
    rule('evenly', ({ prices }) => sum(prices) / prices.length, 'evenly'),
    rule('at-once', ({ prices }) => averageInTurn(prices, settings), 'at once'),
    rule('at-the-end', ({ prices }) => averageInTurn(prices.toReversed(), settings), 'at the end'),
  ];
  if (settings.window > limits.sessionTicks) return untimed;
  // A poor forecast must not make whento look good by misleading the rules that it is compared with.
  const unaided =
    (price: AveragePrice): AveragePrice =>
    (each) =>
      price({ ...each, expected: each.unaided! }, settings);
  const withoutForecast = [
    rule(
      'usual-ticks-unaided',
      unaided(tradeAtUsualTicks),
      'at the usual times, without the forecast',
    ),
    rule('re-sort-unaided', unaided(reSort), 'at the best expected prices, without the forecast'),
  ];
  return [
    ...untimed,
    ...(hasSchedule(settings)
      ? [rule('paths', (each) => follow(each.scheduled!, each, settings))]
      : []),
    rule('usual-ticks', tradeAtUsualTicks, 'at the usual times'),
    rule('re-sort', reSort, 'at the best expected prices'),
    ...(hasForecast ? withoutForecast : []),
  ];
}

/** The average price that an order gets. */
function follow(
  planned: Order,
  { prices, seed }: WindowCase,
  { lotSize, onOutOfBounds = DEFAULTS.onOutOfBounds }: TradingSettings,
): number {
  const { market, quantity } = planned;
  const order = lotSize
    ? { ...planned, lots: readLots(quantity, lotSize, uniformFromSeed(seed)) }
    : planned;
  let position = UNTRADED;
  prices.forEach((price, tick) => {
    // A rejected tick trades only what it must, like an unconfirmed one.
    const isDoubted =
      (onOutOfBounds === 'reject' && !inBounds(market, price)) ||
      (onOutOfBounds === 'confirm' && isUnconfirmed(market, price, prices[tick - 1]));
    position = trade(order, position, { price, later: prices.length - 1 - tick, isDoubted });
  });
  return position.value / quantity;
}

function tradeAtUsualTicks({ prices, expected }: WindowCase, settings: TradingSettings): number {
  const ticks = [...prices.keys()].sort((a, b) => expected[b]! - expected[a]!);
  const inTurn = ticks.map((tick) => prices[tick]!);
  return averageInTurn(inTurn, settings);
}

/**
 * At each tick, trades all that it can, except what fits into the later ticks whose expected price
 * is better than the current one.
 */
function reSort({ prices, expected }: WindowCase, settings: TradingSettings): number {
  const limit = tickShare(settings);
  const units = countUnits(readSize(settings));
  const bestLater: number[][] = prices.map(() => []);
  for (let tick = prices.length - 2; tick >= 0; tick--) {
    bestLater[tick] = insertBestPrice(bestLater[tick + 1], expected[tick + 1]!, units);
  }
  let left = 1;
  let average = 0;
  prices.forEach((price, tick) => {
    const better = bestLater[tick]!.filter((later) => later > signed(settings, price)).length;
    const share = Math.min(limit, Math.max(0, left - better * limit));
    left -= share;
    average += share * price;
  });
  return average;
}
