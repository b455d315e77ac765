/** One interface to the three learning methods, `weightsFor` and `learn`, and a learner's score. */
import { type Adaptive, adaptiveWeights, newAdaptive, teachAdaptive } from './adaptive.js';
import { type NetCell, netWeights, teachNet } from './epsilon-net.js';
import {
  blendedRatio,
  FIRST_FIXED,
  type Lesson,
  OPTIMAL,
  type Situation,
  WORST_CASE,
} from './lesson.js';

export type Method = 'adaptive' | 'epsilon-net' | 'static';

export interface Tuning {
  method: Method;
  /** The default is 0.5 divided by each round's stakes, which suits any size of problem. */
  stepSize?: number;
  /** Use the formula for the step in the proofs of Corollaries 1 and 2. It learns slowly. */
  proofStep?: boolean;
  netRadius?: number;
  rounds?: number;
}

export interface Knowledge {
  outcomes: number;
  /** Sums of expected ratios, each taken before its outcome was learned from. */
  totals: { learner: number; optimalDrcr: number; worstCase: number };
  model: Adaptive | NetCell[];
}

export const DEFAULT_ROUNDS = 3000;

export function newKnowledge(method: Method): Knowledge {
  const model = method === 'adaptive' ? newAdaptive() : [];
  return { outcomes: 0, totals: { learner: 0, optimalDrcr: 0, worstCase: 0 }, model };
}

/** A weight for each option on the situation's menu. */
export function weightsFor(tuning: Tuning, knowledge: Knowledge, situation: Situation): number[] {
  const { model, outcomes } = knowledge;
  return Array.isArray(model)
    ? netWeights(model, situationFor(tuning, situation), tuning.netRadius ?? 0)
    : adaptiveWeights(model, situation, outcomes);
}

/** Updates `knowledge` in place, and returns the ratio that the learner had on this outcome. */
export function learn(tuning: Tuning, knowledge: Knowledge, lesson: Lesson): number {
  const { situation, ratios } = lesson;
  const { model } = knowledge;
  const ratio = blendedRatio(lesson, weightsFor(tuning, knowledge, situation));
  if (Array.isArray(model)) {
    const seen = { ...lesson, situation: situationFor(tuning, situation) };
    teachNet(model, seen, tuning.netRadius ?? 0, chooseStepSize(tuning, situation));
  } else {
    teachAdaptive(model, lesson, knowledge.outcomes);
  }
  addToRecord(knowledge, {
    learner: ratio,
    optimalDrcr: ratios[OPTIMAL]!,
    worstCase: ratios[WORST_CASE]!,
  });
  return ratio;
}

export function addToRecord(knowledge: Knowledge, ratios: Knowledge['totals']): void {
  const { totals } = knowledge;
  knowledge.outcomes++;
  totals.learner += ratios.learner;
  totals.optimalDrcr += ratios.optimalDrcr;
  totals.worstCase += ratios.worstCase;
}

function chooseStepSize(tuning: Tuning, { stakes, risks }: Situation): number {
  if (!tuning.proofStep) return tuning.stepSize ?? 0.5 / stakes;
  const fixed = risks.slice(FIRST_FIXED);
  const rounds = tuning.rounds ?? DEFAULT_ROUNDS;
  return Math.sqrt(Math.log(fixed.length)) / (Math.max(...fixed) * Math.sqrt(2 * rounds));
}

/** The paper's OL-Static is the ε-net method with every situation mapped to the same cell. */
function situationFor({ method }: Tuning, situation: Situation): Situation {
  return method === 'static'
    ? { ...situation, gridPlace: [0, 0], missChance: 0, context: [] }
    : situation;
}
