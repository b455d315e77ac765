/** Turns a policy's worst losses into its guarantee, and rejects a policy that breaks a cap. */
import { Problem } from '../errors.js';
import { type Goal, isOver, type Loss, type Measure } from './loss.js';
import type { Forecast, Range, Span } from './prediction/forecast.js';

/** Ratios to the best choice in hindsight. An unbounded one is Infinity. */
export interface Guarantee {
  drcr: number;
  consistency: number;
  robustness: number;
  withoutPrediction: number;
}

/** A policy's worst loss in one measure: on average, inside the forecast's span, and anywhere. */
export interface Figures {
  expected: number;
  ifRight: number;
  worst: number;
}

export interface Evaluation {
  guarantee: Guarantee;
  shortfall: Figures;
  ranges: (Range & { ratio: number })[];
}

/** A solver's result: a policy, and its expected loss by the solver's own calculation. */
export interface Solution<Policy> {
  policy: Policy;
  claimed: number;
}

/** Solvers are inexact, so a policy may exceed a cap by this multiple of `LOSS_TOLERANCE`. */
const CAP_TOLERANCE = 10;
/** Its expected loss may exceed the solver's claim by this multiple of `LOSS_TOLERANCE`. */
const CLAIM_TOLERANCE = 1000;

/** The paper's distributionally robust competitive ratio: DRCR = Σ weight × worst ratio in range. */
export function evaluate(
  { ranges, span }: Forecast,
  worstLoss: (span: Span) => Loss,
  withoutPrediction: number,
): Evaluation {
  let drcr = 0;
  let expected = 0;
  const losses = ranges.map((range) => worstLoss(range));
  ranges.forEach(({ weight }, at) => {
    // Skip a range with no weight: its loss may be Infinity, and 0 × Infinity is NaN.
    if (weight > 0) {
      drcr += weight * losses[at]!.ratio;
      expected += weight * losses[at]!.shortfall;
    }
  });
  const inside = worstLoss(span);
  // The last range covers every outcome.
  const anywhere = losses.at(-1)!;
  return {
    guarantee: { drcr, consistency: inside.ratio, robustness: anywhere.ratio, withoutPrediction },
    shortfall: { expected, ifRight: inside.shortfall, worst: anywhere.shortfall },
    ranges: ranges.map(({ lower, upper, weight }, at) => ({
      lower,
      upper,
      weight,
      ratio: losses[at]!.ratio,
    })),
  };
}

export function figuresIn({ guarantee, shortfall }: Evaluation, measure: Measure): Figures {
  if (measure === 'shortfall') return shortfall;
  return { expected: guarantee.drcr, ifRight: guarantee.consistency, worst: guarantee.robustness };
}

export function keepsCaps({ guarantee, shortfall }: Evaluation, goal: Goal): boolean {
  return (
    !isOver(goal, 'ratio', guarantee.robustness, goal.caps.ratio, CAP_TOLERANCE) &&
    !isOver(goal, 'shortfall', shortfall.worst, goal.caps.shortfall, CAP_TOLERANCE)
  );
}

/** Throws if a policy breaks a cap or is worse than its solver claimed. Runs before it is served. */
export function assertKept(evaluation: Evaluation, goal: Goal, claimed = Infinity): void {
  const { objective } = goal;
  const { expected, worst } = figuresIn(evaluation, objective);
  const isAsClaimed = !isOver(goal, objective, expected, claimed, CLAIM_TOLERANCE);
  if (isAsClaimed && keepsCaps(evaluation, goal)) return;
  throw failedCheck(
    `its expected ${objective} is ${expected} against ${claimed}, and its worst ${worst}`,
  );
}

export function failedCheck(reason: string): Problem {
  return new Problem('solver_failed', `The policy failed its check and was withheld: ${reason}.`);
}
