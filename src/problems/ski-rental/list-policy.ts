/** A rent-or-buy policy, written out: its buy days, and its ratio against the true horizon. */
import type * as api from '../../../schemas/index.js';
import { finiteOrNull } from '../../core/numbers.js';
import { dayRatioCurve, timeRatioCurve } from './maths/evaluate/ratio-curve.js';
import { listDays } from './maths/policy.js';
import type { SolvedSkiRental } from './maths/task.js';
import type { ReadSkiRental } from './read.js';

type Listing = Pick<api.SkiRentalPolicy, 'distribution' | 'buyAfter' | 'curve'>;
type ToList = Pick<ReadSkiRental, 'task' | 'tierNames'> & SolvedSkiRental;
/** The length that the policy's distribution will have. */
export function countDays({ policy }: SolvedSkiRental): number {
  return 'runs' in policy ? policy.runs.reduce((sum, { days }) => sum + days, 0) : 1;
}

export function listPolicy({ task, tierNames, policy }: ToList): Listing {
  if ('runs' in policy) {
    const distribution = listDays(policy).map(({ tier, day, probability }) =>
      tierNames ? { day, probability, tier: tierNames[tier] } : { day, probability },
    );
    return { distribution, curve: dayRatioCurve(policy, task) };
  }
  const buyAfter = finiteOrNull(policy.buyAfter);
  return {
    distribution:
      buyAfter === null ? [] : [{ day: Math.floor(buyAfter) + 1, probability: 1, buyAfter }],
    buyAfter,
    curve: timeRatioCurve(policy, task).map(({ days, ratio }) => ({
      days,
      ratio: finiteOrNull(ratio),
    })),
  };
}
