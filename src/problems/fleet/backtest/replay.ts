/** Replays purchases at regular reviews, and works out the bill that they lead to. */
import { sortedUnique, withoutNoise } from '../../../core/numbers.js';
import { limits } from '../../../limits.js';
import { coverLayer, type Prices } from '../maths/layers.js';
import { pricePerPeriod, type Purchase, type Terms, totalUnits } from '../maths/terms.js';

export interface ReplayTerms extends Terms {
  /** The periods from one review to the next. */
  review: number;
}

/** A rule's purchases. Their times count from the first review, which opens the first scored period. */
export type PurchasePlan = Purchase[];

/** Chooses today's purchases from the usage so far. `terms` has all that is held, and its expiries. */
export type Buyer = (past: Float64Array, terms: Terms) => Purchase[];

/** Calls `buyer` at every review from period `first` on, with only the usage before that review. */
export function makePlan(
  usage: Float64Array,
  first: number,
  terms: ReplayTerms,
  buyer: Buyer,
): PurchasePlan {
  const plan: PurchasePlan = [];
  for (let now = 0; first + now < usage.length; now += terms.review) {
    const expiring = heldAt(plan, now)
      .map(({ after, offer, units }) => ({ units, after: after + offer.term - now }))
      .sort((a, b) => a.after - b.after);
    const bought = buyer(usage.subarray(0, first + now), {
      ...terms,
      owned: withoutNoise(terms.owned + totalUnits(expiring)),
      // A caller with more expiries than a request may list would send the soonest.
      expiring: expiring.slice(0, limits.expiries),
    });
    plan.push(...bought.map((purchase) => ({ ...purchase, after: now })));
  }
  return plan;
}

function heldAt(plan: PurchasePlan, period: number): Purchase[] {
  return plan.filter(({ after, offer }) => after <= period && period < after + offer.term);
}

export function listReviews(periods: number, { review }: ReplayTerms): number[] {
  return Array.from({ length: Math.ceil(periods / review) }, (_, at) => at * review);
}

/** The periods at which the count held can change: every review and expiry, and then the end. */
export function changesOfCount(periods: number, terms: ReplayTerms): number[] {
  const reviews = listReviews(periods, terms);
  const expiries = terms.offers.flatMap(({ term }) =>
    reviews.map((start) => Math.min(start + term, periods)),
  );
  return sortedUnique([...reviews, ...expiries, periods]);
}

/** The bill of each scored period. A unit's price is spread evenly over its term. */
export function billPlan(
  usage: Float64Array,
  plan: PurchasePlan,
  terms: ReplayTerms,
): Float64Array {
  const held = new Float64Array(usage.length);
  const price = new Float64Array(usage.length);
  const changes = changesOfCount(usage.length, terms);
  changes.forEach((start, at) => {
    const inForce = heldAt(plan, start);
    held.fill(terms.owned + totalUnits(inForce), start, changes[at + 1]);
    price.fill(pricePerPeriod(inForce), start, changes[at + 1]);
  });
  return billRent(usage, held, terms).map((rent, at) => rent + price[at]!);
}

/**
 * The rent of each period. The units held cover the lowest layers of demand, and each layer above
 * them is hired separately, at the cheapest mix of rates.
 */
export function billRent(usage: Float64Array, held: Float64Array, prices: Prices): Float64Array {
  if (prices.rates.length === 0) {
    return usage.map((used, at) => prices.rentCost * Math.max(0, used - held[at]!));
  }
  const rent = new Float64Array(usage.length);
  const heights = sortedUnique([...held, ...usage.filter((used, at) => used > held[at]!)]);
  heights.slice(0, -1).forEach((height, layer) => {
    const lacking = usage.map((used, at) => (held[at]! > height ? 0 : used));
    const cost = coverLayer(lacking, height, prices);
    const width = heights[layer + 1]! - height;
    for (let at = 0; at < rent.length; at++) rent[at]! += width * (cost[at + 1]! - cost[at]!);
  });
  return rent;
}
