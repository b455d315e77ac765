/** Checks that a cap on the worst case is feasible. Every solver uses this, so that they all agree. */
import { Problem } from '../errors.js';
import { type Goal, isOver, type Measure, MEASURES, NO_CAPS, LOSS_TOLERANCE } from './loss.js';
import { roundTowards, withoutNoise } from './numbers.js';

const CAP_FIELDS = { ratio: 'maxRobustness', shortfall: 'maxShortfall' };
const CAP_DIGITS = 7;

/**
 * Returns the goal with each cap replaced by its `capTarget`. `lowestWorst` must return the lowest
 * possible worst case for the goal that it is given, which has the caps checked so far. An infeasible
 * cap throws, unless `mayRaise` is set, in which case it is raised to the lowest possible.
 */
export function withFeasibleCaps(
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
 * over it. Throws if the cap is below `lowest`, with an error that names `field`.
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
