/** Replays purchases at regular reviews, and works out the bill that they lead to. */
import { lowestOf } from '../../../core/lists.js';
import { sortedUnique, sum } from '../../../core/numbers.js';
import type { Range } from '../../../core/prediction/forecast.js';
import { learnGrowth } from '../maths/growth.js';
import { coverLayer, Layers, type Prices } from '../maths/layers.js';
import { bestLots, type Purchase, unitsIn, wholeLots } from '../maths/purchase.js';

export interface Terms extends Purchase {
  /** The periods from one review to the next. */
  review: number;
}

/** The lots that are bought at each review. The first review opens the first period that is scored. */
export type PurchasePlan = number[];

/** Chooses the lots to add from the usage so far, with `terms.owned` as all that is held now. */
export type Buyer = (past: Float64Array, terms: Terms) => number;

/** whento's rule. Growth is learned from the past unless its ranges are given. */
export function buyByGrowth(past: Float64Array, terms: Terms, ranges?: Range[]): number {
  const { recent, term } = terms;
  const layers = new Layers(past.subarray(-recent), terms);
  return bestLots(layers, terms, ranges ?? learnGrowth(past, recent, term).ranges);
}

export function buyByLookBack(past: Float64Array, terms: Terms): number {
  return buyByGrowth(past, { ...terms, maxLoss: Infinity }, [{ lower: 1, upper: 1, weight: 1 }]);
}

export function buyToFloor(past: Float64Array, { recent, owned, lotSize }: Terms): number {
  return Math.max(0, wholeLots(lowestOf(past.subarray(-recent)) - owned, lotSize));
}

/** Calls `buyer` at every review from period `first` on, with only the usage before that review. */
export function makePlan(
  usage: Float64Array,
  first: number,
  terms: Terms,
  buyer: Buyer,
): PurchasePlan {
  const plan: PurchasePlan = [];
  for (let now = first; now < usage.length; now += terms.review) {
    plan.push(buyer(usage.subarray(0, now), { ...terms, owned: heldAt(plan, now - first, terms) }));
  }
  return plan;
}

/** The half-open range of reviews whose purchases are still held in `period`. */
export function reviewsInForce(period: number, { term, review }: Terms): [number, number] {
  return [Math.max(0, Math.floor((period - term) / review) + 1), Math.floor(period / review) + 1];
}

function heldAt(plan: PurchasePlan, period: number, terms: Terms): number {
  return terms.owned + unitsIn(sum(plan.slice(...reviewsInForce(period, terms))), terms);
}

/** The periods at which the count held can change: every review and expiry, and then the end. */
export function changesOfCount(periods: number, { term, review }: Terms): number[] {
  const changes = [periods];
  for (let at = 0; at < periods; at += review) changes.push(at, Math.min(at + term, periods));
  return sortedUnique(changes);
}

/** The bill of each scored period. A unit's price is spread evenly over its term. */
export function billPlan(usage: Float64Array, plan: PurchasePlan, terms: Terms): Float64Array {
  const held = new Float64Array(usage.length);
  const changes = changesOfCount(usage.length, terms);
  changes.forEach((start, at) => held.fill(heldAt(plan, start, terms), start, changes[at + 1]));
  const price = terms.unitCost / terms.term;
  return billRent(usage, held, terms).map((rent, at) => rent + price * (held[at]! - terms.owned));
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
