/** Which earlier rentals count as history, and when what was fitted to them is renewed. */
import type { SkiRentalPolicyRequest } from '../../../../schemas/index.js';
import { clamp } from '../../../core/numbers.js';
import { costModel } from '../maths/prices/costs.js';
import type { PriceList } from '../maths/prices/price-list.js';

/** A rental in billing days. An open one has its days so far. An abandoned one has Infinity. */
export interface Rental {
  days: number;
  status: 'ended' | 'open' | 'abandoned';
}

/** The caller's prices, objective and caps: a request without its prediction. */
export type RentalTerms = Omit<SkiRentalPolicyRequest, 'prediction'>;

/** How many past rentals count. In real data, older ones mislead more than they help. */
export const MEMORY = 1000;
/**
 * The limit on past rentals when they start so often that the last `MEMORY` are all too recent to
 * show how long rentals last.
 */
export const LONGEST_MEMORY = 20_000;
/** A fit is renewed once 1 / RENEWALS of its rentals have changed. */
export const RENEWALS = 10;
/**
 * A fit that needs a solve also waits until the new changes are this share of all changes so far.
 * That bounds the solves in a very long history.
 */
export const MIN_CHANGED_SHARE = 0.002;

/** The longest rental for which hindsight still changes its choice, or 0 if it always rents. */
export function lastBreakEven(prices: PriceList): number {
  return costModel(prices).breakEvenDays.findLast(Number.isFinite) ?? 0;
}

/** How many billing days a history should span, to include rentals that ran past the break-even. */
export function reachOf(prices: PriceList): number {
  return 2 * lastBreakEven(prices);
}

/** The last `MEMORY` rentals, or all since the last that `isBeyondReach`, up to `LONGEST_MEMORY`. */
export function remembered<Item>(
  rentals: readonly Item[],
  isBeyondReach: (rental: Item) => boolean,
): Item[] {
  const withinReach = rentals.length - 1 - rentals.findLastIndex(isBeyondReach);
  return rentals.slice(-clamp(withinReach, MEMORY, LONGEST_MEMORY));
}

/** The request that decides from these rentals: ended ones as samples, and open ones as `stillOpen`. */
export function historyRequest(
  terms: RentalTerms,
  rentals: readonly Rental[],
): SkiRentalPolicyRequest {
  const samples: number[] = [];
  const stillOpen: number[] = [];
  for (const { days, status } of rentals) {
    if (status === 'ended') samples.push(days);
    if (status === 'open') stillOpen.push(days);
  }
  const prediction = { samples, ...(stillOpen.length > 0 && { stillOpen }) };
  const abandoned =
    (rentals.length - samples.length - stillOpen.length) / rentals.length || undefined;
  const { objective = 'shortfall', abandonChance = abandoned } = terms;
  return { ...terms, objective, abandonChance, ...(rentals.length > 0 && { prediction }) };
}
