/** The curves that a search learner chooses among, and how each fares on a price path. */
import { DEFAULT_ROUNDS } from '../../../core/learning/learner.js';
import type { Lesson, Menu } from '../../../core/learning/lesson.js';
import { buildMenu } from '../../../core/learning/menu.js';
import { geometricSteps } from '../../../core/numbers.js';
import { wholeRange } from '../../../core/prediction/forecast.js';
import { type Curve, fractionAt, mixCurves, tradeAllAt } from './ladder/curve.js';
import { solveSearchDirectly } from './ladder/direct.js';
import { worstLosses } from './ladder/evaluate.js';
import {
  isBetter,
  type Market,
  ratioOf,
  ratioWithoutForecast,
  type SearchProblem,
} from './market.js';

/** What each option has earned so far on a path. A session stores this in place of the path. */
export interface PolicyEarnings {
  best: number | null;
  earned: number[];
}

/** Corollary 2's ε without its factor (M/m)^(−2/5), because one learner serves any bounds. */
export function searchNetRadius(rounds: number): number {
  return rounds ** (-1 / 5);
}

export function searchMenu(
  problem: SearchProblem,
  optimal: Curve,
  rounds = DEFAULT_ROUNDS,
  context: number[] = [],
): Menu<Curve> {
  const { market, forecast } = problem;
  const { minPrice, maxPrice } = market;
  const { lower, upper } = forecast.span;

  // Even and geometric levels as in Corollary 2, but with counts that do not depend on the market.
  const steps = Math.ceil(2 * rounds ** 0.2);
  const width = maxPrice - minPrice;
  const even = Array.from({ length: steps }, (_, step) => minPrice + (width * step) / steps);
  const levels = [...even, ...geometricSteps(minPrice, maxPrice, steps).slice(1)];
  const nearEnd = market.side === 'sell' ? lower : upper;

  const from = (lower - minPrice) / width;
  const to = (upper - minPrice) / width;
  return buildMenu(problem, {
    optimal,
    simple: [nearEnd, (lower + upper) / 2, ...levels].map((at) =>
      tradeAllAt(Math.min(at, maxPrice)),
    ),
    ratioWithoutForecast: ratioWithoutForecast(market),
    solve: (other) => solveSearchDirectly({ ...problem, forecast: other }).policy,
    robustnessOf: (curve) => worstLosses(market, curve)(wholeRange(forecast)).ratio,
    mix: (curves, weights) => mixCurves(market, curves, weights),
    place: [from, to],
    gridPlace: [Math.floor(from * steps) / steps, Math.ceil(to * steps) / steps],
    context,
  });
}

export function noEarnings({ options }: Menu<Curve>): PolicyEarnings {
  return { best: null, earned: options.map(() => 0) };
}

/**
 * Updates what each option of the menu has earned on a quantity of 1, after one more price. A curve
 * trades only at a new best price or at the final one, so other prices change nothing.
 */
export function addEarnings(
  market: Market,
  { options }: Menu<Curve>,
  earnings: PolicyEarnings,
  price: number,
  final: boolean,
): PolicyEarnings {
  const { best } = earnings;
  const isNewBest = isBetter(market, price, best);
  if (!isNewBest && !final) return earnings;
  const earned = options.map((curve, at) => {
    const before = best === null ? 0 : fractionAt(market, curve, best);
    const after = final ? 1 : fractionAt(market, curve, price);
    return earnings.earned[at]! + (after - before) * price;
  });
  return { best: isNewBest ? price : best, earned };
}

export function searchLesson(
  market: Market,
  menu: Menu<Curve>,
  { best, earned }: PolicyEarnings,
): Lesson {
  const ratios = earned.map((average) => ratioOf(market, best!, average));
  return { situation: menu.situation, ratios, harmonic: market.side === 'sell' };
}

export function pathLesson(market: Market, menu: Menu<Curve>, prices: readonly number[]): Lesson {
  const finalEarnings = prices.reduce(
    (earnings, price, at) => addEarnings(market, menu, earnings, price, at === prices.length - 1),
    noEarnings(menu),
  );
  return searchLesson(market, menu, finalEarnings);
}
