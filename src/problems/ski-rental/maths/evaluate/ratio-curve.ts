/** A policy's ratio against the true horizon, for plotting: its kinks first, then an even spread. */
import { sortedUnique } from '../../../../core/numbers.js';
import { type Forecast, wholeRange } from '../../../../core/prediction/forecast.js';
import { limits } from '../../../../limits.js';
import { type BuyDay, type DayPolicy, listDays } from '../policy.js';
import { costModel } from '../prices/costs.js';
import { fullPrice } from '../prices/price-list.js';
import type { SkiRentalProblem } from '../problem.js';
import { type TimePolicy, worstTimeLoss } from '../solvers/real-time.js';
import { followBill } from './bill.js';

export interface RatioPoint {
  days: number;
  ratio: number;
}

export function dayRatioCurve(policy: DayPolicy, problem: SkiRentalProblem): RatioPoint[] {
  const { prices, forecast } = problem;
  const kinks = [...costModel(prices).kinks, ...costKinks(listDays(policy), fullPrice(prices))];
  const lossAt = followBill(policy, prices);
  return horizons(kinks, forecast, Math.round).map((days) => ({ days, ratio: lossAt(days).ratio }));
}

export function timeRatioCurve(policy: TimePolicy, problem: SkiRentalProblem): RatioPoint[] {
  const { forecast } = problem;
  const breakEven = fullPrice(problem.prices);
  const kinks = [breakEven, policy.buyAfter, policy.buyAfter * (1 + 1e-9)];
  return horizons(kinks, forecast, (days) => days).map((days) => ({
    days,
    ratio: worstTimeLoss(policy, breakEven, { lower: days, upper: days }).ratio,
  }));
}

/** The days on which the expected cost changes its slope, sharpest first. */
function costKinks(buyDays: readonly BuyDay[], breakEven: number): number[] {
  const slopeChanges = new Map<number, number>();
  for (const { day, probability } of buyDays) {
    slopeChanges.set(day - 1, (slopeChanges.get(day - 1) ?? 0) + (breakEven - 1) * probability);
    slopeChanges.set(day, -breakEven * probability);
  }
  return [...slopeChanges]
    .filter(([, change]) => Math.abs(change) > 1e-8)
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
    .map(([day]) => day);
}

/** The horizons to plot: the ranges' edges and the kinks, then at least 100 evenly spaced ones. */
function horizons(kinks: number[], forecast: Forecast, round: (days: number) => number): number[] {
  const first = wholeRange(forecast).lower;
  const edges = forecast.ranges.flatMap(({ lower, upper }) => [lower, upper]);
  const required = [...new Set([...edges, ...kinks])]
    .filter((days) => days >= first && days < Infinity)
    .slice(0, limits.curvePoints - 100);
  const width = (Math.max(...required) - first) * 1.25 + Math.min(2, first * 2);
  const count = limits.curvePoints - required.length;
  const even = Array.from({ length: count }, (_, at) => round(first + (width * (at + 1)) / count));
  return sortedUnique([...required, ...even]);
}
