/**
 * The cost model: what renting, and the best choice in hindsight, cost for any number of days. A price
 * list is tabulated until its costs *settle*, after which each period costs the same as the last.
 * *Net* costs leave out `lastingRate` for every day, which keeps far horizons exact.
 * A draw's *state* is 0 while it rents, and i + 1 while it is in tier i.
 */
import type { RentRate } from '../../../../../schemas/index.js';
import { fieldProblem } from '../../../../errors.js';
import { limits } from '../../../../limits.js';
import { fullPrice, type PriceList } from './price-list.js';

export interface Costs {
  prices: PriceList;
  /** What a day of renting costs in the long run. */
  rentRate: number;
  /** What a day costs hindsight in the long run: the lower of that and the last tier's `ownCost`. */
  lastingRate: number;
  /** From this day on, hindsight's cost grows equally in every period. The rent may settle later. */
  finalDay: number;
  /** From this day on, both costs repeat every `period` days, the length of the cheapest rate. */
  settledDay: number;
  period: number;
  longestRate: number;
  /** For each tier, the shortest horizon on which hindsight enters it or a later one, or Infinity. */
  breakEvenDays: number[];
  /** The horizons on which hindsight's cost changes its slope, and that a plot should show. */
  kinks: number[];
  /** The B of the most similar plain price. Within a block, purchases grow by B / (B − 1) a day. */
  shapeDays: number;
  /** Whether a loss falls and then rises, both in the horizon and in the buy day, between two edges. */
  isUnimodal: boolean;
  netRent: (days: number) => number;
  /** Hindsight's net cost, which is bounded. */
  netBest: (days: number) => number;
}

/** Costs within this relative difference are equal: the same prices summed in another order. */
const COST_TOLERANCE = 1e-11;
const DAILY: RentRate = { days: 1, cost: 1 };
const tabulated = new WeakMap<PriceList, Costs>();

export function costModel(prices: PriceList): Costs {
  if (prices.model === 'plain') return plainCosts(prices);
  if (!tabulated.has(prices)) tabulated.set(prices, tabulate(prices));
  return tabulated.get(prices)!;
}

export function rentFor(costs: Costs, days: number): number {
  return costs.netRent(days) + costs.lastingRate * days;
}

export function bestFor(costs: Costs, days: number): number {
  return costs.netBest(days) + costs.lastingRate * days;
}

/** The cost of a rental of `days` that enters the first tier on `buyDay`, if it lasts that long. */
export function billFor(costs: Costs, buyDay: number, days: number): number {
  if (days < buyDay) return rentFor(costs, days);
  return switchCost(costs, 0, buyDay) + runningCost(costs, 1, days) + costs.lastingRate * days;
}

/** How much more than hindsight a state costs each day, in the long run. */
export function drift({ prices, rentRate, lastingRate }: Costs, state: number): number {
  return (state === 0 ? rentRate : prices.tiers[state - 1]!.ownCost) - lastingRate;
}

/** The net cost of being in a state from day 1. */
export function runningCost(costs: Costs, state: number, days: number): number {
  return state === 0 ? costs.netRent(days) : drift(costs, state) * days;
}

/**
 * The fixed cost of entering a tier on a day: its price, and what the earlier days cost beyond the
 * tier's own rate. So a draw costs Σ switchCost over its switches + runningCost of its last state.
 */
export function switchCost(costs: Costs, tier: number, day: number): number {
  const { tiers, credit } = costs.prices;
  const paid = tier > 0 ? tiers[tier - 1]!.buyCost : credit * rentFor(costs, day - 1);
  const before = runningCost(costs, tier, day - 1) - runningCost(costs, tier + 1, day - 1);
  return Math.max(0, tiers[tier]!.buyCost - paid) + before;
}

/**
 * Visits the finite horizons in [from, to] on which a loss can be worst, if nobody switches between
 * them. Once costs have settled, a loss is monotone from period to period.
 */
export function eachHorizon(
  costs: Costs,
  from: number,
  to: number,
  visit: (days: number) => void,
): void {
  const { settledDay, period } = costs;
  const firstPeriodEnd = Math.max(from, settledDay) + period - 1;
  const head = costs.isUnimodal ? from : firstPeriodEnd;
  const last = to < Infinity ? to : firstPeriodEnd;
  for (let days = from; days <= Math.min(head, last); days++) visit(days);
  for (let days = Math.max(head, last - period) + 1; days <= last; days++) visit(days);
}

function plainCosts(prices: PriceList): Costs {
  const breakEven = fullPrice(prices);
  const finalDay = Math.ceil(breakEven);
  return {
    prices,
    rentRate: 1,
    lastingRate: 0,
    finalDay,
    settledDay: finalDay,
    period: 1,
    longestRate: 1,
    breakEvenDays: [finalDay],
    kinks: [Math.floor(breakEven), finalDay],
    shapeDays: breakEven,
    isUnimodal: true,
    netRent: (days) => days,
    netBest: (days) => (days < breakEven ? days : breakEven),
  };
}

/**
 * O(days × (rates + tiers)), by the recurrences
 *   rent(n)   = min over rates of cost + rent(n − days)
 *   owning(n) = min(owning(n − 1), rent(n − 1) + the price after credit) + ownCost, for each tier
 *   best(n)   = min(rent(n), each tier's owning(n))
 */
function tabulate(prices: PriceList): Costs {
  const { credit, tiers } = prices;
  const rates = [DAILY, ...prices.rates];
  const daily = ({ days, cost }: RentRate): number => cost / days;
  const cheapest = rates.reduce((a, b) => (daily(b) < daily(a) * (1 - COST_TOLERANCE) ? b : a));
  const period = cheapest.days;
  const rentRate = daily(cheapest);
  const longestRate = rates.at(-1)!.days;
  const { ownCost } = tiers.at(-1)!;
  const lastingRate = ownCost < rentRate * (1 - COST_TOLERANCE) ? ownCost : rentRate;
  // While credit builds up faster than owning costs, a later purchase keeps getting cheaper.
  const isCreditGaining = credit > 0 && (1 - credit) * rentRate < ownCost && ownCost < 1;

  const rents = [0];
  const bests = [0];
  const cheapestOwning = tiers.map(() => Infinity);
  const breakEvenDays = tiers.map(() => Infinity);
  const repeats = (table: number[], day: number, rate: number): boolean =>
    Math.abs(table[day]! - (table[day - period] ?? NaN) - rate * period) <=
    COST_TOLERANCE * table[day]!;
  let finalDay = 1;
  let settledDay = 1;
  // The loop runs on until the costs have repeated for a whole longest rate and period.
  for (let day = 1; day <= settledDay + longestRate + period; day++) {
    const paid = rents[day - 1]!;
    let best = Infinity;
    for (const { days, cost } of rates) {
      best = Math.min(best, cost + rents[Math.max(0, day - days)]!);
    }
    rents.push(best);
    for (const [at, tier] of tiers.entries()) {
      const entering = paid + Math.max(0, tier.buyCost - credit * paid);
      const owning = Math.min(cheapestOwning[at]!, entering) + tier.ownCost;
      cheapestOwning[at] = owning;
      // A tier that costs as much as the daily rent can tie with renting, but never beat it.
      if (owning > best * (1 + COST_TOLERANCE) || tier.ownCost >= 1) continue;
      best = Math.min(best, owning);
      for (let lower = 0; lower <= at; lower++) {
        breakEvenDays[lower] = Math.min(breakEvenDays[lower]!, day);
      }
    }
    bests.push(best);

    const isPending = isCreditGaining && credit * paid < tiers[0]!.buyCost;
    if (isPending || !repeats(bests, day, lastingRate)) {
      finalDay = day + 1;
      settledDay = day + 1;
    }
    if (!repeats(rents, day, rentRate)) settledDay = day + 1;
    assertSettles(settledDay);
  }

  /** Past the table, a cost is that of whole periods earlier, plus `rate` for each day skipped. */
  const net = (table: number[], rate: number, days: number): number => {
    const skipped = Math.max(0, Math.ceil((days + 1 - table.length) / period) * period);
    return table[days - skipped]! - lastingRate * (days - skipped) + (rate - lastingRate) * skipped;
  };
  return {
    prices,
    rentRate,
    lastingRate,
    finalDay,
    settledDay,
    period,
    longestRate,
    breakEvenDays,
    kinks: breakEvenDays,
    shapeDays: finalDay + 1,
    isUnimodal: false,
    netRent: (days) => net(rents, rentRate, days),
    netBest: (days) => net(bests, lastingRate, days),
  };
}

function assertSettles(day: number): void {
  if (day <= limits.priceListDays) return;
  throw fieldProblem(
    '/rentCost',
    `With these prices the best choice is still changing after ${limits.priceListDays} days, which ` +
      'is the limit for a price list. Use a longer billing period, such as days for hours, or ' +
      'check for a running cost that is nearly as high as the rent.',
  );
}
