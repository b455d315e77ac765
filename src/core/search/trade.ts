/** The paper's PFA (Algorithm 3): what one price trades. Every transport and the backtests use it. */
import { fieldProblem } from '../../errors.js';
import { limits } from '../../limits.js';
import { snapToWhole, withoutNoise } from '../numbers.js';
import { type Curve, fractionAt } from './curve.js';
import type { Market } from './market.js';

export interface Order {
  market: Market;
  curve: Curve;
  quantity: number;
  lots?: Lots;
}

export interface Lots {
  size: number;
  count: number;
  /** One uniform draw for the whole order. Rounding by it keeps the expected proceeds. */
  draw: number;
}

export interface Fill {
  amount: number;
  filled: number;
}

export function lotsOf(quantity: number, size: number, draw: number): Lots {
  const exact = quantity / size;
  const count = snapToWhole(exact, Math.min(exact * 1e-9, 1e-3));
  if (count > limits.lots) {
    throw fieldProblem('/lotSize', `That is more than ${limits.lots} lots. Use a larger lotSize.`);
  }
  if (!Number.isInteger(count)) {
    const detail = `quantity (${quantity}) must be a whole number of lots of ${size}, not ${count}.`;
    throw fieldProblem('/quantity', detail);
  }
  return { size, count, draw };
}

/** Trades up to the curve at `price`, or all that is left if the price is the final one. */
export function trade(order: Order, filled: number, price: number, final: boolean): Fill {
  const target = targetFor(order, final ? 1 : fractionAt(order.market, order.curve, price));
  if (target <= filled) return { amount: 0, filled };
  return { amount: difference(order, target, filled), filled: target };
}

export function remainingOf(order: Order, filled: number): number {
  return difference(order, order.quantity, filled);
}

function targetFor({ quantity, lots }: Order, fraction: number): number {
  if (fraction === 0 || fraction === 1) return fraction * quantity;
  if (lots) {
    const count = Math.floor(lots.count * fraction + lots.draw);
    return count >= lots.count ? quantity : withoutNoise(count * lots.size);
  }
  // This rounds to a multiple of the quantity's last bit, so amounts add up to it without error.
  return Math.min(quantity, quantity * fraction + quantity - quantity);
}

function difference({ lots }: Order, more: number, less: number): number {
  if (!lots) return more - less;
  return withoutNoise(Math.round((more - less) / lots.size) * lots.size);
}
