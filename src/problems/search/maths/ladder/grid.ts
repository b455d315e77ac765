/** The prices at which the search program checks its caps, and what stock earns between them. */
import { clamp, geometricSteps } from '../../../../core/numbers.js';
import { fieldProblem, refuseOption } from '../../../../errors.js';
import { limits } from '../../../../limits.js';
import {
  bestPrice,
  hasRatios,
  type Market,
  priceMultiple,
  ratioWithoutForecast,
  signed,
  worstPrice,
} from '../market.js';

export interface Grid {
  /** Signed prices. The edges of the ranges are added to them. */
  prices: number[];
  /**
   * The mean gain over the worst price of a unit of stock that is traded while the price's own gain
   * rises from `a` to `b`.
   */
  gain(a: number, b: number): number;
}

const SMOOTH_STEPS = 120;

export function assertGridFits(market: Market, epsilon: number): void {
  if (!hasRatios(market)) {
    refuseOption('epsilon', "The paper's grid needs a minPrice above 0. Leave out epsilon.");
  }
  const points = paperSteps(market, epsilon);
  if (points <= limits.gridPoints) return;
  const smallest = Math.expm1(Math.log(market.maxPrice / market.minPrice) / limits.gridPoints);
  throw fieldProblem(
    '/epsilon',
    `An epsilon of ${epsilon} makes ${points} grid prices, above the limit of ` +
      `${limits.gridPoints}. Send at least ${(smallest * 1.01).toPrecision(3)}.`,
  );
}

/** The paper's m(1 + ε)^k (Lemma 2). It trades at the top of each step, so it is a relaxation. */
export function paperGrid(market: Market, epsilon: number): Grid {
  const prices = Array.from({ length: paperSteps(market, epsilon) + 1 }, (_, step) =>
    signed(market, market.minPrice * (1 + epsilon) ** step),
  );
  return { prices, gain: (_, b) => b };
}

/**
 * The default grid. Between its prices it trades along a logarithm, as an optimal curve does, so a
 * coarse grid is inexact only where a logarithmic run starts. It includes the prices at which the
 * no-forecast curves start, so any cap that can be met is feasible on it.
 */
export function smoothGrid(market: Market): Grid {
  const worst = worstPrice(market);
  const best = bestPrice(market);
  const between = (share: number): number => worst + share * (best - worst);
  const even = Array.from({ length: SMOOTH_STEPS }, (_, step) => step / SMOOTH_STEPS);
  const prices = [1 / Math.E, ...geometricSteps(1e-5, 1, SMOOTH_STEPS), ...even].map(between);
  if (hasRatios(market)) {
    prices.push(worst / priceMultiple(market, ratioWithoutForecast(market)));
    prices.push(...geometricSteps(worst, best, clamp(paperSteps(market, 0.015), 1, 1000)));
  }
  return {
    prices: prices.map((price) => signed(market, price)),
    gain: (a, b) => (a === b ? b : (b - a) / Math.log1p((b - a) / a)),
  };
}

function paperSteps({ minPrice, maxPrice }: Market, epsilon: number): number {
  return Math.floor(Math.log(maxPrice / minPrice) / Math.log1p(epsilon));
}
