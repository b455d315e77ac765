/** What a fleet may buy, what it holds, and what it knows of the future. */
import type { FleetChange, FleetExpiry } from '../../../../schemas/index.js';
import { sum, withoutNoise } from '../../../core/numbers.js';
import type { Prices } from './layers.js';

export interface Offer {
  /** Null for the offer of a request that has `term` in place of `offers`. */
  name: string | null;
  term: number;
  /** The part of `unitCost` that is paid at once. */
  buyCost: number;
  /** All that one unit costs to own for the term. */
  unitCost: number;
}

export interface Terms extends Prices {
  offers: Offer[];
  owned: number;
  expiring: FleetExpiry[];
  changes: FleetChange[];
  lotSize: number;
  maxLoss: number;
  /** How many of the last periods stand for today's pattern, if the caller says. */
  recent?: number;
}

export interface Purchase {
  /** The periods that pass before it is made. */
  after: number;
  offer: Offer;
  units: number;
}

const MONTHS_IN_TERM = 12;

export function horizonOf({ offers }: Terms): number {
  return Math.max(...offers.map(({ term }) => term));
}

export function shortestTerm({ offers }: Terms): number {
  return Math.min(...offers.map(({ term }) => term));
}

/** The look-back that cloud providers' recommendations use: a month, for a term of a year. */
export function lookBackOf(terms: Terms): number {
  return terms.recent ?? Math.ceil(horizonOf(terms) / MONTHS_IN_TERM);
}

/** The owned units that have not expired once `periods` have passed. */
export function ownedAfter({ owned, expiring }: Terms, periods: number): number {
  return Math.max(0, owned - totalUnits(expiring.filter(({ after }) => after <= periods)));
}

/** Whether the whole calendar is a single count, which is bought today. */
export function isPlain({ offers, expiring, changes }: Terms): boolean {
  return offers.length === 1 && expiring.length === 0 && changes.length === 0;
}

/** How many whole lots fit in `amount`, ignoring rounding error: 0.3 holds three lots of 0.1. */
export function wholeLots(amount: number, lot: number): number {
  return Math.floor(withoutNoise(amount / lot));
}

export function dueToday(purchases: Purchase[]): Purchase[] {
  return purchases.filter(({ after }) => after === 0);
}

export function totalUnits(items: { units: number }[]): number {
  return withoutNoise(sum(items.map(({ units }) => units)));
}

/** What the purchases cost for the periods in which they are held before `end`. */
export function priceUntil(purchases: Purchase[], end = Infinity): number {
  return sum(
    purchases.map(
      ({ after, offer, units }) => units * offer.unitCost * Math.min(1, (end - after) / offer.term),
    ),
  );
}

/** What the purchases cost in a period in which all are held. A `buyCost` is spread over the term. */
export function pricePerPeriod(purchases: Purchase[]): number {
  return sum(purchases.map(({ offer, units }) => (units * offer.unitCost) / offer.term));
}
