/** The settings that every learner has: checked and completed once, then stored for good. */
import { DEFAULT_ROUNDS, type Tuning } from '../core/learning/learner.js';
import { fieldProblem, refuseOption } from '../errors.js';

export interface LearnerSettings extends Tuning {
  maxRobustness?: number;
}

export function readLearnerSettings(
  sent: Partial<LearnerSettings>,
  defaultNetRadius: (rounds: number) => number,
): LearnerSettings {
  const { method = 'adaptive', maxRobustness, ...tuning } = sent;
  const [field] = Object.keys(tuning);
  if (method === 'adaptive') {
    if (field === undefined) return { method, maxRobustness };
    const detail = `The adaptive method tunes itself. Leave out ${field}, or choose epsilon-net or static.`;
    refuseOption(field, detail);
  }
  if (tuning.proofStep && tuning.stepSize !== undefined) {
    throw fieldProblem('/stepSize', 'Send either stepSize or proofStep, not both.');
  }
  const { rounds = DEFAULT_ROUNDS, netRadius = defaultNetRadius(rounds) } = tuning;
  return { method, maxRobustness, ...tuning, rounds, netRadius };
}
