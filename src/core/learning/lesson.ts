/**
 * What learners see of either problem. A *menu* is the list of policies that a learner may blend in
 * one round, and it answers with a weight for each. A *lesson* is the ratio that each of them would
 * have had on the round's outcome.
 */
import { sum } from '../numbers.js';

/** Indexes into every menu. Options 2 to 4 depend on the predicted interval, and the rest do not. */
export const OPTIMAL = 0;
export const WORST_CASE = 1;
export const FIRST_FIXED = 5;

export interface Situation {
  /** The ends of the predicted interval, scaled to [0, 1]. */
  place: [number, number];
  /** `place`, rounded outwards to the problem's grid. */
  gridPlace: [number, number];
  /** The probability that the outcome falls outside the interval: the paper's δ. */
  missChance: number;
  context: number[];
  /** The best ratio with no forecast, less 1: about how much there is to win or lose. */
  stakes: number;
  /** The robustness of each option on the menu. */
  risks: number[];
}

export interface Menu<Policy> {
  situation: Situation;
  options: Policy[];
}

export interface Lesson {
  situation: Situation;
  ratios: number[];
  /** A seller's ratio is the best price over the proceeds, so a blend has the harmonic mean. */
  harmonic: boolean;
}

export function blendedRatio({ ratios, harmonic }: Lesson, weights: readonly number[]): number {
  const total = sum(
    weights.map((weight, at) => (harmonic ? weight / ratios[at]! : weight * ratios[at]!)),
  );
  return harmonic ? 1 / total : total;
}

/** A score this far below the best would get under a millionth of its weight. */
const NEGLIGIBLE_SCORE_GAP = 14;

/** Weights in proportion to e^score. Negligible ones are 0, which keeps served policies short. */
export function softmax(scores: readonly number[]): number[] {
  const best = Math.max(...scores);
  const raw = scores.map((score) =>
    score < best - NEGLIGIBLE_SCORE_GAP ? 0 : Math.exp(score - best),
  );
  const total = sum(raw);
  return raw.map((weight) => weight / total);
}
