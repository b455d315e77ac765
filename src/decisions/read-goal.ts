import type { Goal, Measure } from '../core/loss.js';

export interface SentGoal {
  objective?: Measure;
  maxRobustness?: number;
  maxShortfall?: number;
}

/** `unit` is the caller's money in one of the problem's, and `scale` a typical amount in the latter. */
export function readGoal(sent: SentGoal, unit: number, scale: number): Goal {
  const { objective = 'ratio', maxRobustness = Infinity, maxShortfall = Infinity } = sent;
  return { objective, caps: { ratio: maxRobustness, shortfall: maxShortfall / unit }, unit, scale };
}
