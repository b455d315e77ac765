/**
 * AdaHedge (de Rooij et al., 2014) over the advisers (the "experts" of the literature), one of which
 * always recommends the optimal-DRCR policy. It sets its learning rate from the mixability gap so far,
 * so it needs no step size and no horizon. Its sums decay, so it adapts when the outcomes change.
 */
import { sum } from '../numbers.js';
import { type Advice, type Cell, gatherAdvice, teachAdvisers } from './advisers.js';
import { type Lesson, type Situation, softmax } from './lesson.js';

export interface Adaptive {
  cells: Cell[];
  /** For each adviser, the decayed sum of the blend's loss minus that adviser's loss. */
  regrets: Record<string, number>;
  /** AdaHedge's cumulative mixability gap, Δ. */
  gap: number;
}

/** The sums shrink by this factor each round, so advisers are judged on about the last 300 outcomes. */
const DECAY = 1 - 1 / 300;

export function newAdaptive(): Adaptive {
  return { cells: [], regrets: {}, gap: 0 };
}

export function adaptiveWeights(model: Adaptive, situation: Situation, outcomes: number): number[] {
  const advice = gatherAdvice(model.cells, situation, outcomes);
  const weights = situation.risks.map(() => 0);
  adviserWeights(model, advice, situation).forEach(
    (trust, at) => (weights[advice[at]!.option]! += trust),
  );
  return weights;
}

/**
 * With weights w, losses ℓ, step η = ln(advisers) / (Δ + stakes), and the blend's loss h = Σ w·ℓ:
 *   Δ ← DECAY·Δ + h + ln(Σ w·e^(−η·ℓ)) / η,   regret ← DECAY·regret + h − ℓ,   w ∝ e^(η·regret)
 */
export function teachAdaptive(model: Adaptive, lesson: Lesson, outcomes: number): void {
  const { situation, ratios } = lesson;
  const advice = gatherAdvice(model.cells, situation, outcomes);
  const trust = adviserWeights(model, advice, situation);
  const step = stepSize(model, advice, situation);
  const losses = advice.map(({ option }) => ratios[option]!);

  const blendLoss = sum(losses.map((loss, at) => trust[at]! * loss));
  // Losses are taken relative to the lowest, so that the sum of exponentials cannot underflow to 0.
  const lowestLoss = Math.min(...losses.filter((_, at) => trust[at]! > 0));
  const expSum = sum(
    losses.map((loss, at) =>
      trust[at]! > 0 ? trust[at]! * Math.exp(step * (lowestLoss - loss)) : 0,
    ),
  );
  model.gap = DECAY * model.gap + Math.max(0, blendLoss - lowestLoss + Math.log(expSum) / step);
  advice.forEach(({ adviser }, at) => {
    model.regrets[adviser] = DECAY * (model.regrets[adviser] ?? 0) + blendLoss - losses[at]!;
  });
  teachAdvisers(model.cells, lesson);
}

function adviserWeights(
  model: Adaptive,
  advice: readonly Advice[],
  situation: Situation,
): number[] {
  const step = stepSize(model, advice, situation);
  return softmax(advice.map(({ adviser }) => step * (model.regrets[adviser] ?? 0)));
}

/** Adding the stakes keeps the first step finite. Plain AdaHedge would bet all on one lucky round. */
function stepSize({ gap }: Adaptive, advice: readonly Advice[], { stakes }: Situation): number {
  return Math.log(advice.length) / (gap + stakes);
}
