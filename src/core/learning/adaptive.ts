/**
 * AdaHedge (de Rooij et al., 2014) over the advisers, one of whom always says "the optimal-DRCR
 * policy". It sets its own step from how much hedging has cost so far, so it needs no step size and
 * no horizon. Its sums fade, so it changes its mind when the world does.
 */
import { sum } from '../numbers.js';
import { type Advice, type Cell, gatherAdvice, teachAdvisers } from './advisers.js';
import { type Lesson, type Situation, softmax } from './lesson.js';

export interface Adaptive {
  cells: Cell[];
  /** By how much each adviser has beaten the blend. */
  regrets: Record<string, number>;
  /** AdaHedge's cumulative mixability gap, Δ. */
  gap: number;
}

/** The blend judges its advisers on about the last 300 outcomes. */
const FADE = 1 - 1 / 300;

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
 *   Δ ← FADE·Δ + h + ln(Σ w·e^(−η·ℓ)) / η,   regret ← FADE·regret + h − ℓ,   w ∝ e^(η·regret)
 */
export function teachAdaptive(model: Adaptive, lesson: Lesson, outcomes: number): void {
  const { situation, ratios } = lesson;
  const advice = gatherAdvice(model.cells, situation, outcomes);
  const trust = adviserWeights(model, advice, situation);
  const step = stepSize(model, advice, situation);
  const losses = advice.map(({ option }) => ratios[option]!);

  const blend = sum(losses.map((loss, at) => trust[at]! * loss));
  const least = Math.min(...losses.filter((_, at) => trust[at]! > 0));
  const mass = sum(
    losses.map((loss, at) => trust[at]! && trust[at]! * Math.exp(step * (least - loss))),
  );
  model.gap = FADE * model.gap + Math.max(0, blend - least + Math.log(mass) / step);
  advice.forEach(({ adviser }, at) => {
    model.regrets[adviser] = FADE * (model.regrets[adviser] ?? 0) + blend - losses[at]!;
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

/** Plain AdaHedge starts with an infinite step, and would bet everything on one lucky round. */
function stepSize({ gap }: Adaptive, advice: readonly Advice[], { stakes }: Situation): number {
  return Math.log(advice.length) / (gap + stakes);
}
