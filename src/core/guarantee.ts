/** Turns a policy's worst ratios into its guarantee, and refuses a policy that breaks its word. */
import { fieldProblem, Problem, type Warning } from '../errors.js';
import type { Forecast, Range, Span } from './prediction/forecast.js';

/** Ratios to the best choice in hindsight. An unbounded one is Infinity. */
export interface Guarantee {
  drcr: number;
  consistency: number;
  robustness: number;
  withoutPrediction: number;
}

export interface Evaluation {
  guarantee: Guarantee;
  ranges: (Range & { ratio: number })[];
}

/** What a solver hands over: a policy, and the DRCR that it believes the policy has. */
export interface Solution<Policy> {
  policy: Policy;
  claimedDrcr: number;
}

/** Relative float noise in a ratio that counts as no difference. */
const NOISE = 1e-9;
/** How far a solver's own tolerances may leave a policy from what it claimed. */
const SOLVER_TOLERANCE = 1e-6;

export function evaluate(
  { ranges, span }: Forecast,
  worstRatio: (span: Span) => number,
  withoutPrediction: number,
): Evaluation {
  const rated = ranges.map(({ lower, upper, weight }) => ({
    lower,
    upper,
    weight,
    ratio: worstRatio({ lower, upper }),
  }));
  // Zero weight times an unbounded ratio counts for nothing.
  const drcr = rated.reduce((total, { weight, ratio }) => total + (weight && weight * ratio), 0);
  const same = rated.find(({ lower, upper }) => lower === span.lower && upper === span.upper);
  const consistency = same?.ratio ?? worstRatio(span);
  const robustness = rated.at(-1)!.ratio;
  return { guarantee: { drcr, consistency, robustness, withoutPrediction }, ranges: rated };
}

export function exceeds(ratio: number, cap: number): boolean {
  return ratio > cap * (1 + NOISE);
}

/** The last gate before a policy is served or cached. The comparisons also fail on NaN. */
export function assertKept(guarantee: Guarantee, claimedDrcr: number, maxRobustness: number): void {
  const { drcr, robustness } = guarantee;
  const isCapped = robustness <= maxRobustness * (1 + 10 * NOISE);
  if (isCapped && drcr <= claimedDrcr * (1 + SOLVER_TOLERANCE)) return;
  throw failedCheck(`its DRCR is ${drcr} against ${claimedDrcr}, and its robustness ${robustness}`);
}

export function failedCheck(reason: string): Problem {
  return new Problem('solver_failed', `The policy failed its check and was withheld: ${reason}.`);
}

/** The robustness to aim for: just under the cap, so that rounding cannot carry a policy over it. */
export function robustnessTarget(maxRobustness: number, lowestPossible: number): number {
  if (!exceeds(lowestPossible, maxRobustness)) {
    return Math.max(lowestPossible, maxRobustness * (1 - NOISE));
  }
  throw fieldProblem(
    '/maxRobustness',
    `This algorithm cannot keep a maxRobustness of ${maxRobustness} here. The lowest possible is ${lowestPossible}.`,
    'robustness_unreachable',
  );
}

/** Ratios are convex in the policy, so blending in this share of the most robust one meets the cap. */
export function shareToCap(robustness: number, lowest: number, cap: number): number {
  return robustness <= cap ? 0 : (robustness - cap) / (robustness - Math.min(lowest, cap));
}

export function unhelpfulWarnings(forecast: Forecast, guarantee: Guarantee): Warning[] {
  if (forecast.ranges.length === 1 || exceeds(guarantee.withoutPrediction, guarantee.drcr)) {
    return [];
  }
  const detail =
    'The forecast buys nothing here: this drcr is no lower than withoutPrediction, ' +
    'which the default algorithm promises with no forecast at all.';
  return [{ code: 'prediction_unhelpful', detail }];
}
