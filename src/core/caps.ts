/** Whether a cap can be kept, and the refusal when it cannot. */
import { fieldRefusal, type Refusal } from '../errors.js';
import { type Goal, isOver, type Measure, MEASURES, NO_CAPS, NOISE } from './loss.js';

const CAP_FIELDS = { ratio: 'maxRobustness', shortfall: 'maxShortfall' };

/** The goal with caps that a solver can aim for. Each is checked under those before it. */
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

/** The worst case to aim for: just under the cap, so that rounding cannot carry a policy over it. */
export function capTarget(goal: Goal, measure: Measure, lowestPossible: number): number {
  const cap = goal.caps[measure];
  if (!isOver(goal, measure, lowestPossible, cap)) {
    return Math.max(lowestPossible, cap * (1 - NOISE));
  }
  const unit = measure === 'shortfall' ? goal.unit : 1;
  throw unreachable(CAP_FIELDS[measure], cap * unit, lowestPossible * unit);
}

export function unreachable(field: string, cap: number, lowestPossible: number): Refusal {
  const lowest =
    lowestPossible < Infinity
      ? `The lowest possible is ${lowestPossible}.`
      : 'With the other caps it is unbounded.';
  return fieldRefusal(
    `/${field}`,
    `This algorithm cannot keep a ${field} of ${Number(cap.toPrecision(15))} here. ${lowest}`,
    'robustness_unreachable',
  );
}
