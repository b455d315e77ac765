/** Turns a policy's worst losses into its guarantee, and withholds a policy that fails it. */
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

/** What a solver hands over: a policy, and the expected loss that it believes the policy has. */
export interface Solution<Policy> {
  policy: Policy;
  claimed: number;
}

/** By how many times the float noise a solver's tolerances may overstep a cap, and its own claim. */
const [CAP_TOLERANCE, CLAIM_TOLERANCE] = [10, 1000];

/** The paper's distributionally robust competitive ratio: DRCR = Σ weight × worst ratio in range. */
export function evaluate(
  { ranges, span }: Forecast,
  worstLoss: (span: Span) => Loss,
  withoutPrediction: number,
): Evaluation {
  let [drcr, expected] = [0, 0];
  let last!: Loss;
  const rated = ranges.map((range) => {
    const { lower, upper, weight } = range;
    last = worstLoss(range);
    // Zero weight times an unbounded loss counts for nothing.
    if (weight > 0) {
      drcr += weight * last.ratio;
      expected += weight * last.shortfall;
    }
    return { lower, upper, weight, ratio: last.ratio };
  });
  const inside = worstLoss(span);
  return {
    guarantee: { drcr, consistency: inside.ratio, robustness: last.ratio, withoutPrediction },
    shortfall: { expected, ifRight: inside.shortfall, worst: last.shortfall },
    ranges: rated,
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

/** The last gate before a policy is served or cached. */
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
