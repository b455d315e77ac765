/** The rules that a backtest of selling or buying compares. */
import type { Case, Rule, Score } from '../../../backtest/compare.js';
import { sum } from '../../../core/numbers.js';
import { runTask } from '../../../core/task.js';
import { limits } from '../../../limits.js';
import { evaluateCurve } from '../maths/ladder/evaluate.js';
import { ratioOf, signed } from '../maths/market.js';
import { scheduleTasks } from '../maths/schedule/task.js';
import { countUnits, type Order, readSize, UNTRADED, withPrice } from '../maths/trading/order.js';
import { trade } from '../maths/trading/trade.js';
import { guardedOrder, scheduleTask } from '../sessions/plans.js';
import { hasLearner, type LadderPlan } from './ladders.js';
import type { TimedPlan } from './past-windows.js';
import { averageInTurn, tickShare, type TradingSettings } from './trading.js';

/** A window, with the plans that were made before it began. Money is for each unit traded. */
export interface WindowCase extends Case {
  prices: number[];
  hasRatio: boolean;
  ladder: LadderPlan;
  /** Absent where the window is longer than a session's deadline may be. */
  timed?: TimedPlan;
}

type AveragePrice = (each: WindowCase, settings: TradingSettings) => number;

export function tradingRules(settings: TradingSettings): Rule<WindowCase>[] {
  const score = ({ best, hasRatio }: WindowCase, average: number, promise?: number): Score => ({
    cost: -signed(settings, average),
    ratio: hasRatio ? ratioOf(settings, -signed(settings, best), average) : null,
    promise,
  });
  const rule = (name: string, price: AveragePrice, how?: string): Rule<WindowCase> => ({
    name,
    habit: how && `${settings.side}ing ${how}`,
    play: (each) => score(each, price(each, settings)),
  });
  const ladderRule = (name: string): Rule<WindowCase> => ({
    name,
    play(each): Score {
      const { task, curves } = each.ladder;
      const plan = { kind: 'curve', curve: curves[name]! } as const;
      const price = averagePrice({ market: task.market, ...readSize(settings), plan }, each.prices);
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
  return [
    ...untimed,
    rule('paths', followSchedule),
    rule('usual-ticks', tradeAtUsualTicks, 'at the usual times'),
    rule('re-sort', reSort, 'when the price beats the expected ones'),
  ];
}

function averagePrice(order: Order, prices: readonly number[]): number {
  const { value } = prices.reduce(
    (position, price, at) => trade(order, position, { price, later: prices.length - 1 - at }),
    UNTRADED,
  );
  return value / order.quantity;
}

function followSchedule({ prices, timed }: WindowCase): number {
  const { order } = guardedOrder(timed!.request);
  const task = scheduleTask(order, timed!.request.prediction!, prices.length);
  const schedule = runTask(scheduleTasks, task);
  return averagePrice({ ...order, plan: { kind: 'schedule', schedule } }, prices);
}

function tradeAtUsualTicks({ prices, timed }: WindowCase, settings: TradingSettings): number {
  const { expected } = timed!;
  const ticks = [...prices.keys()].sort((a, b) => expected[b]! - expected[a]!);
  const inTurn = ticks.map((tick) => prices[tick]!);
  return averageInTurn(inTurn, settings);
}

/** At each tick, keeps back only what the later ticks that are expected to be better can take. */
function reSort({ prices, timed }: WindowCase, settings: TradingSettings): number {
  const [limit, units] = [tickShare(settings), countUnits(readSize(settings))];
  const bestLater: number[][] = prices.map(() => []);
  for (let tick = prices.length - 2; tick >= 0; tick--) {
    bestLater[tick] = withPrice(bestLater[tick + 1], timed!.expected[tick + 1]!, units);
  }
  let [left, average] = [1, 0];
  prices.forEach((price, tick) => {
    const better = bestLater[tick]!.filter((later) => later > signed(settings, price)).length;
    const share = Math.min(limit, Math.max(0, left - better * limit));
    left -= share;
    average += share * price;
  });
  return average;
}
