/**
 * The curve that trades as late as a ratio for each range allows. Trading later earns the same from
 * less stock, so the ratios can be met exactly when this curve needs a stock of at most 1.
 * O(ranges) with no grid; docs/mathematics.md derives it.
 */
import { failedCheck } from '../guarantee.js';
import type { Cell } from './cells.js';
import type { Curve, Knot } from './curve.js';
import { bestPrice, type Market, shareOf, signed, worstPrice } from './market.js';

export interface Plan {
  knots: Knot[];
  stock: number;
  /** The stock that a rise in each ratio saves. */
  savings: number[];
}

export function tradeLatest(
  market: Market,
  cells: readonly Cell[],
  ratios: readonly number[],
): Plan {
  const floor = signed(market, worstPrice(market));
  // Trading at the worst price itself earns nothing, and the logarithm has its pole there.
  const earliest = floor + 2 * Number.EPSILON * Math.abs(floor);
  const knots: Knot[] = [];
  const byShare = ratios.map(() => 0);
  let stock = 0;
  // The average price that is already safe, and the range and price that asked for it.
  let [secured, securedFor, securedAt] = [floor, 0, 0];

  for (const { lower, upper, holders } of cells) {
    const tightest = holders.reduce((a, b) => (ratios[b]! < ratios[a]! ? b : a));
    const share = shareOf(market, ratios[tightest]!);
    const start = Math.max(lower, secured / share, earliest);
    if (share * upper <= secured || start > upper) continue;

    const run = Math.log1p((upper - start) / (start - floor));
    stock += Math.max(0, share * start - secured) / (start - floor);
    if (upper > start) addKnot(knots, signed(market, start), stock, share);
    stock += share * run;
    addKnot(knots, signed(market, upper), stock, 0);

    byShare[tightest]! += start / (start - floor) + run;
    byShare[securedFor]! -= securedAt / (start - floor);
    [secured, securedFor, securedAt] = [share * upper, tightest, upper];
  }
  const savings = byShare.map((slope, at) =>
    Math.max(0, market.side === 'sell' ? slope / ratios[at]! ** 2 : -slope),
  );
  return { knots, stock, savings };
}

/** The curve for ratios that are possible but for rounding. */
export function curveFor(market: Market, cells: readonly Cell[], ratios: readonly number[]): Curve {
  for (const margin of [0, 1e-14, 1e-12, 1e-10, 1e-8]) {
    const eased = ratios.map((ratio) => ratio * (1 + margin));
    const { knots, stock } = tradeLatest(market, cells, eased);
    if (stock > 1) continue;
    addKnot(knots, bestPrice(market), 1, 0);
    return knots;
  }
  throw failedCheck('it needs more stock than there is');
}

function addKnot(knots: Knot[], price: number, fraction: number, rate: number): void {
  if (knots.at(-1)?.price === price) knots.pop();
  knots.push({ price, fraction, rate });
}
