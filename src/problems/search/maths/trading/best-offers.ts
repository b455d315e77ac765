/**
 * Hindsight for a sized order. It takes the best offers, each up to its size, and counts what they
 * leave over at the worst bound.
 */
import { sum } from '../../../../core/numbers.js';
import { signed, worstPrice } from '../market.js';
import type { Order } from './order.js';

/** The amount that hindsight trades at each signed price, best first. */
export type BestOffers = readonly (readonly [price: number, amount: number])[];

/** A session's state must stay small. Past this many prices, the two nearest are merged. */
const MAX_PRICES = 256;

export function addOffer(
  order: Order,
  offers: BestOffers,
  price: number,
  size: number,
): BestOffers {
  const { market, quantity } = order;
  const offered = signed(market, price);
  if (size === 0 || offered <= signed(market, worstPrice(market))) return offers;

  const place = offers.findLastIndex(([each]) => each > offered) + 1;
  const [nextPrice, nextAmount = 0] = offers[place] ?? [];
  const all =
    nextPrice === offered
      ? offers.with(place, [offered, nextAmount + size])
      : offers.toSpliced(place, 0, [offered, size]);

  const taken: [number, number][] = [];
  let left = quantity;
  for (const [each, amount] of all) {
    if (left <= 0) break;
    taken.push([each, Math.min(amount, left)]);
    left -= amount;
  }
  return taken.length > MAX_PRICES ? mergeNearest(taken) : taken;
}

/** Hindsight's average price. */
export function averageOfOffers({ market, quantity }: Order, offers: BestOffers): number {
  const worst = signed(market, worstPrice(market));
  const gain = sum(offers.map(([price, amount]) => (price - worst) * amount));
  return signed(market, worst + gain / quantity);
}

/**
 * Replaces two neighbours by their weighted mean, which keeps their value. The result is off only if
 * better offers later push out a part of the pair, so the pair for which that matters least is chosen.
 */
function mergeNearest(offers: BestOffers): BestOffers {
  const errors = offers.slice(1).map(([price, amount], at) => {
    const [betterPrice, betterAmount] = offers[at]!;
    return (betterPrice - price) * Math.min(amount, betterAmount);
  });
  const at = errors.indexOf(Math.min(...errors));
  const pair = offers.slice(at, at + 2);
  const amount = sum(pair.map(([, each]) => each));
  const mean = sum(pair.map(([price, each]) => price * each)) / amount;
  return offers.toSpliced(at, 2, [mean, amount]);
}
