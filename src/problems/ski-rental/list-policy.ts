/** A rent-or-buy policy, written out: its buy days, and its ratio against the true horizon. */
import type * as api from '../../../schemas/index.js';
import { finiteOrNull } from '../../core/numbers.js';
import type { TaskRunner } from '../../core/task.js';
import { dayRatioCurve, timeRatioCurve } from './maths/evaluate/ratio-curve.js';
import { listDays } from './maths/policy.js';
import type { SolvedSkiRental } from './maths/task.js';
import type { ReadSkiRental } from './read.js';

export type Listing = Pick<api.SkiRentalPolicy, 'distribution' | 'buyAfter' | 'curve'>;
export type ToList = Pick<ReadSkiRental, 'task' | 'tierNames'> & SolvedSkiRental;
/** `days` is the distribution as JSON, without its brackets. Bytes cross threads far faster than objects. */
export type LongListing = Pick<Listing, 'curve'> & { days: Uint8Array };

/** Listing 100,000 days takes over 100 ms, so a long policy goes to a solver's thread. */
export const longListings: TaskRunner<ToList, LongListing> = {
  name: 'ski-rental-listing',
  run(toList) {
    const { curve, distribution } = listPolicy(toList);
    return { curve, days: new TextEncoder().encode(JSON.stringify(distribution).slice(1, -1)) };
  },
};

/** The length that the distribution will have. */
export function countDays({ policy }: ToList): number {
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
