/**
 * The program of purchases, which the calendar and the backtest's hindsight share. Time is cut into
 * *stretches*, and a purchase covers a run of them. Holding x units beside the o that are owned
 * saves this much rent in each period of a stretch, after a growth of s:
 *
 *   ∫ from o to o + x of g(y / s) dy
 *
 * That never falls with s, so the worst point of each weighted range is its lower end. It is concave
 * in x. The program chooses whole lots that save the most rent, less their price.
 */
import { sum, withoutNoise } from '../../../core/numbers.js';
import type { Range } from '../../../core/prediction/forecast.js';
import type { Layers } from './layers.js';
import { type Offer, priceUntil, type Purchase, type Terms } from './terms.js';

export type Growth = Pick<Range, 'lower' | 'weight'>[];

export interface Demand {
  layers: Layers;
  owned: number;
  /** The multiple of the layers that is known to be needed. Growth multiplies it. */
  change: number;
  growth: Growth;
}

export interface Stretch extends Demand {
  start: number;
  end: number;
}

/** A purchase that could be made. It covers the stretches from `from` up to `to`. */
export interface Candidate {
  after: number;
  offer: Offer;
  from: number;
  to: number;
  /** The price of a lot, up to the end of the last stretch. */
  price: number;
}

export interface Program {
  stretches: Stretch[];
  candidates: Candidate[];
  lotSize: number;
}

/** `cuts` rise from 0 to the end. They hold each of `starts`, and each expiry of a purchase there. */
export function buildProgram(
  cuts: number[],
  starts: number[],
  { offers, lotSize }: Terms,
  demandIn: (start: number, end: number) => Demand,
): Program {
  const last = cuts.at(-1)!;
  const indexOf = new Map(cuts.map((cut, at) => [cut, at]));
  const stretches = cuts
    .slice(1)
    .map((end, at) => ({ start: cuts[at]!, end, ...demandIn(cuts[at]!, end) }));
  const candidates = starts.flatMap((after) =>
    offers.map((offer) => ({
      after,
      offer,
      from: indexOf.get(after)!,
      to: indexOf.get(Math.min(last, after + offer.term))!,
      price: priceUntil([{ after, offer, units: lotSize }], last),
    })),
  );
  return { stretches, candidates, lotSize };
}

export function covers({ from, to }: Candidate, stretch: number): boolean {
  return from <= stretch && stretch < to;
}

export function certain(growth: number): Growth {
  return [{ lower: growth, weight: 1 }];
}

/** The rent that `units` more save in a stretch, once `held` have been added to those owned. */
export function rentSaved(
  stretch: Stretch,
  held: number,
  units: number,
  growth = stretch.growth,
): number {
  const { layers, owned, change, start, end } = stretch;
  let rent = 0;
  for (const { lower, weight } of growth) {
    rent += weight * layers.rent(owned + held, units, change * lower);
  }
  return rent * (end - start);
}

/** The most lots that could ever be used, with no growth or at the lower end of any range. */
export function usefulLots({ stretches, lotSize }: Program): number {
  return stretches.reduce((most, { layers, owned, change, growth }) => {
    const highest = Math.max(1, ...growth.map(({ lower }) => lower));
    return Math.max(most, Math.ceil((layers.peak * change * highest - owned) / lotSize));
  }, 0);
}

/** The lots that are held in each stretch, given the lots that are bought of each candidate. */
export function lotsHeld({ stretches, candidates }: Program, lots: number[]): number[] {
  const held = stretches.map(() => 0);
  candidates.forEach(({ from, to }, at) => {
    if (lots[at] === 0) return;
    for (let stretch = from; stretch < to; stretch++) held[stretch]! += lots[at]!;
  });
  return held;
}

export function priceOf({ candidates }: Program, lots: number[]): number {
  return sum(candidates.map(({ price }, at) => price * lots[at]!));
}

/** The saving against buying nothing. Without `growth`, each stretch has its own. */
export function savingOf(program: Program, lots: number[], growth?: Growth): number {
  const { stretches, lotSize } = program;
  const rents = lotsHeld(program, lots).map((held, at) =>
    rentSaved(stretches[at]!, 0, withoutNoise(held * lotSize), growth),
  );
  return sum(rents) - priceOf(program, lots);
}

export function listPurchases({ candidates, lotSize }: Program, lots: number[]): Purchase[] {
  return candidates.flatMap(({ after, offer }, at) =>
    lots[at]! > 0 ? [{ after, offer, units: withoutNoise(lots[at]! * lotSize) }] : [],
  );
}
