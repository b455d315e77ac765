/** Whether a cap on the worst case can be kept. Every solver asks here, so that all of them agree. */
import { Problem } from '../errors.js';
import { type Goal, isOver, type Measure, MEASURES, NO_CAPS, LOSS_TOLERANCE } from './loss.js';
import { roundTowards, withoutNoise } from './numbers.js';

const CAP_FIELDS = { ratio: 'maxRobustness', shortfall: 'maxShortfall' };
const CAP_DIGITS = 7;

/**
 * Replaces each cap by its target. `lowestWorst` gives the lowest worst case in its goal's objective,
 * under the caps checked so far. With `mayRaise`, a cap that is out of reach is raised, not refused.
 */
export function withinReach(
  goal: Goal,
  lowestWorst: (goal: Goal) => number,
  mayRaise = false,
): Goal {
  let caps = NO_CAPS;
  for (const objective of MEASURES) {
    if (goal.caps[objective] === Infinity) continue;
    const lowest = lowestWorst({ ...goal, objective, caps });
    const isRaised = mayRaise && lowest > goal.caps[objective];
    caps = { ...caps, [objective]: isRaised ? lowest : capTarget(goal, objective, lowest) };
  }
  return caps === NO_CAPS ? goal : { ...goal, caps };
}

/**
 * The worst case for a solver to aim at: just under the cap, so that rounding cannot carry a policy
 * over it. Refuses a cap below `lowest`, in the name of `field`.
 */
export function capTarget(goal: Goal, measure: Measure, lowest: number, field?: string): number {
  const cap = goal.caps[measure];
  if (!isOver(goal, measure, lowest, cap)) return Math.max(lowest, cap * (1 - LOSS_TOLERANCE));
  const unit = measure === 'shortfall' ? goal.unit : 1;
  const name = field ?? CAP_FIELDS[measure];
  const ending =
    lowest < Infinity
      ? `The lowest possible is ${lowest * unit}.`
      : 'With the other caps it is unbounded.';
  const detail = `This algorithm cannot keep a ${name} of ${withoutNoise(cap * unit)} here. ${ending}`;
  throw capProblem(`/${name}`, detail, lowest * unit);
}

/** Every 422 is made here, so that each has a `lowestPossible` that succeeds when it is sent back. */
export function capProblem(pointer: string, detail: string, lowest: number): Problem {
  const lowestPossible = lowest < Infinity ? roundTowards('up', lowest, CAP_DIGITS) : null;
  return new Problem('robustness_unreachable', detail, [{ pointer, detail }], { lowestPossible });
}
