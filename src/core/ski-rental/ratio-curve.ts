/** A policy's ratio against the true horizon, for plotting: its kinks first, then an even spread. */
import { limits } from '../../limits.js';
import { sortedUnique } from '../numbers.js';
import { everythingOf, type Forecast } from '../prediction/forecast.js';
import type { BuyDay } from './policy.js';
import { type TimePolicy, worstTimeRatio } from './real-time.js';
import type { SkiRentalProblem } from './problem.js';

export interface RatioPoint {
  days: number;
  ratio: number;
}

export function dayRatioCurve(buyDays: readonly BuyDay[], problem: SkiRentalProblem): RatioPoint[] {
  const { breakEven, forecast } = problem;
  const kinks = [Math.floor(breakEven), Math.ceil(breakEven), ...costKinks(buyDays, breakEven)];
  let [next, spent, renting] = [0, 0, 1];
  return horizons(kinks, forecast, Math.round).map((days) => {
    for (let buy = buyDays[next]; buy && buy.day <= days; buy = buyDays[next]) {
      spent += buy.probability * (buy.day - 1 + breakEven);
      renting = ++next === buyDays.length ? 0 : renting - buy.probability;
    }
    return { days, ratio: (spent + renting * days) / Math.min(days, breakEven) };
  });
}

export function timeRatioCurve(policy: TimePolicy, problem: SkiRentalProblem): RatioPoint[] {
  const { breakEven, forecast } = problem;
  const kinks = [breakEven, policy.buyAfter, policy.buyAfter * (1 + 1e-9)];
  return horizons(kinks, forecast, (days) => days).map((days) => ({
    days,
    ratio: worstTimeRatio(policy, breakEven, { lower: days, upper: days }),
  }));
}

/** The days on which the expected cost changes its slope, sharpest first. */
function costKinks(buyDays: readonly BuyDay[], breakEven: number): number[] {
  const bends = new Map<number, number>();
  for (const { day, probability } of buyDays) {
    bends.set(day - 1, (bends.get(day - 1) ?? 0) + (breakEven - 1) * probability);
    bends.set(day, -breakEven * probability);
  }
  return [...bends]
    .filter(([, bend]) => Math.abs(bend) > 1e-8)
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
    .map(([day]) => day);
}

function horizons(kinks: number[], forecast: Forecast, round: (days: number) => number): number[] {
  const first = everythingOf(forecast).lower;
  const edges = forecast.ranges.flatMap(({ lower, upper }) => [lower, upper]);
  const musts = [...new Set([...edges, ...kinks])]
    .filter((days) => days >= first && days < Infinity)
    .slice(0, limits.curvePoints - 100);
  const width = (Math.max(...musts) - first) * 1.25 + Math.min(2, first * 2);
  const count = limits.curvePoints - musts.length;
  const even = Array.from({ length: count }, (_, at) => round(first + (width * (at + 1)) / count));
  return sortedUnique([...musts, ...even]);
}
