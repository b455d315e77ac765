/**
 * The paper's deterministic rules for real time, and their evaluator. A rule buys just after time
 * `buyAfter`: a rental of exactly that length never buys. O(1).
 */
import { evaluate, type Evaluation } from '../../../../core/guarantee.js';
import type { Loss } from '../../../../core/loss.js';
import { withoutNoise } from '../../../../core/numbers.js';
import { type Forecast, missChanceOf, type Span } from '../../../../core/prediction/forecast.js';

export interface TimePolicy {
  /** Infinity for never. */
  buyAfter: number;
}

/** What a randomized rule can promise in real time with no forecast. */
const RATIO_WITHOUT_FORECAST = Math.E / (Math.E - 1);

/**
 * DSR, Algorithms 1 and 4. Their cases all pick the best of three times: the break-even, the end of
 * the interval, and an early purchase. Comparing those also settles ties and δ = 1.
 */
export function continuousRule(breakEven: number, forecast: Forecast): TimePolicy {
  const { lower, upper } = forecast.span;
  const shortest = Math.min(lower, breakEven);
  const early = Math.min(
    shortest,
    withoutNoise(lambdaFor(missChanceOf(forecast)) * Math.sqrt(breakEven * shortest)),
  );
  const drcr = (buyAfter: number): number =>
    evaluateTime({ buyAfter }, breakEven, forecast).guarantee.drcr;
  const candidates = [early, upper].filter((time) => time >= 0 && time < Infinity);
  const byRobustness = (time: number): number => Math.max(breakEven / time, time / breakEven);
  const buyAfter = candidates
    .sort((a, b) => byRobustness(a) - byRobustness(b))
    .reduce((best, time) => (drcr(time) < drcr(best) * (1 - 1e-12) ? time : best), breakEven);
  return { buyAfter };
}

/** LA(λ) of Purohit et al., with the λ that the paper chooses from δ. */
export function metaRule(breakEven: number, point: number, missChance: number): TimePolicy {
  const lambda = Math.min(lambdaFor(missChance), 1);
  return { buyAfter: withoutNoise(point < breakEven ? breakEven / lambda : breakEven * lambda) };
}

export function evaluateTime(
  policy: TimePolicy,
  breakEven: number,
  forecast: Forecast,
): Evaluation {
  return evaluate(
    forecast,
    (span) => worstTimeLoss(policy, breakEven, span),
    RATIO_WITHOUT_FORECAST,
  );
}

export function worstTimeLoss({ buyAfter }: TimePolicy, breakEven: number, span: Span): Loss {
  const neverBuys = span.upper <= buyAfter;
  // A rental that never buys is worst at its longest, and one that buys is worst if it ends just after.
  const cost = neverBuys ? Math.max(span.upper, breakEven) : buyAfter + breakEven;
  const best = neverBuys ? breakEven : Math.min(Math.max(span.lower, buyAfter), breakEven);
  return { ratio: cost / best, shortfall: cost - best };
}

/** The paper's λ = √(δ / (1 − δ)). It is 0 for a forecast that is trusted fully. */
function lambdaFor(missChance: number): number {
  return Math.sqrt(missChance / (1 - missChance));
}
