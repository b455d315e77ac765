/**
 * What renting, and the best choice in hindsight, cost for any number of days. Both are tabulated
 * until they *settle*, after which each period costs the same as the last. O(days × (rates + tiers)).
 */
import { fieldRefusal } from '../../../../errors.js';
import { limits } from '../../../../limits.js';
import { fullPrice, isPlain, type PriceList, type Rate } from './price-list.js';

export interface Costs {
  prices: PriceList;
  /** What a day of renting costs in the long run. */
  rentRate: number;
  /** What a day costs hindsight in the long run: the lower of that and the last tier's `ownCost`. */
  lastingRate: number;
  /** From this day on, hindsight's cost only repeats itself. The rent may settle later. */
  finalDay: number;
  settledDay: number;
  period: number;
  longestRate: number;
  /** For each tier, the first horizon for which hindsight goes that far. Infinity if none. */
  breakEvenDays: number[];
  /** The rent for so many days, less `lastingRate` for each. That keeps far horizons exact. */
  netRent(days: number): number;
  /** The same for hindsight. It is bounded. */
  netBest(days: number): number;
}

/** Sums of the same prices in another order differ by less than this share. */
const NOISE = 1e-11;
const DAILY: Rate = { days: 1, cost: 1 };
const tabulated = new WeakMap<PriceList, Costs>();

export function costModel(prices: PriceList): Costs {
  if (isPlain(prices)) return plainCosts(prices);
  if (!tabulated.has(prices)) tabulated.set(prices, tabulate(prices));
  return tabulated.get(prices)!;
}

export function rentFor(costs: Costs, days: number): number {
  return costs.netRent(days) + costs.lastingRate * days;
}

export function bestFor(costs: Costs, days: number): number {
  return costs.netBest(days) + costs.lastingRate * days;
}

/** What is paid on entering a tier on `day`, from the one before it or from renting. */
export function entryPrice(costs: Costs, tier: number, day: number): number {
  const { tiers, credit } = costs.prices;
  if (tier > 0) return tiers[tier]!.buyCost - tiers[tier - 1]!.buyCost;
  return Math.max(0, tiers[0]!.buyCost - credit * rentFor(costs, day - 1));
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
  // At a plain price a loss falls up to the break-even and rises after it, so the ends suffice.
  const head = isPlain(costs.prices) ? from : firstPeriodEnd;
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
    netRent: (days) => days,
    netBest: (days) => (days < breakEven ? days : breakEven),
  };
}

function tabulate(prices: PriceList): Costs {
  const { credit, tiers } = prices;
  const rates = [DAILY, ...prices.rates];
  const cheapest = rates.reduce((a, b) =>
    b.cost / b.days < (a.cost / a.days) * (1 - NOISE) ? b : a,
  );
  const [period, rentRate, longestRate] = [
    cheapest.days,
    cheapest.cost / cheapest.days,
    rates.at(-1)!.days,
  ];
  const { ownCost } = tiers.at(-1)!;
  const lastingRate = ownCost < rentRate * (1 - NOISE) ? ownCost : rentRate;
  // While credit mounts faster than owning costs, a later purchase keeps getting cheaper.
  const isCreditGaining = credit > 0 && (1 - credit) * rentRate < ownCost && ownCost < 1;

  const [rents, bests] = [[0], [0]];
  const cheapestOwning = tiers.map(() => Infinity);
  const breakEvenDays = tiers.map(() => Infinity);
  const repeats = (table: number[], day: number, rate: number): boolean =>
    Math.abs(table[day]! - (table[day - period] ?? NaN) - rate * period) <= NOISE * table[day]!;
  let [finalDay, settledDay] = [1, 1];
  for (let day = 1; day <= settledDay + longestRate + period; day++) {
    const paid = rents[day - 1]!;
    let best = Infinity;
    for (const { days, cost } of rates) {
      best = Math.min(best, cost + rents[Math.max(0, day - days)]!);
    }
    rents.push(best);
    for (const [at, tier] of tiers.entries()) {
      const entering = paid + Math.max(0, tier.buyCost - credit * paid);
      const owning = (cheapestOwning[at] = Math.min(cheapestOwning[at]!, entering) + tier.ownCost);
      // A tier that costs as much as the daily rent can tie with renting, but never beat it.
      if (owning > best * (1 + NOISE) || tier.ownCost >= 1) continue;
      best = Math.min(best, owning);
      for (let lower = 0; lower <= at; lower++) {
        breakEvenDays[lower] = Math.min(breakEvenDays[lower]!, day);
      }
    }
    bests.push(best);

    const isPending = isCreditGaining && credit * paid < tiers[0]!.buyCost;
    if (isPending || !repeats(bests, day, lastingRate)) finalDay = settledDay = day + 1;
    if (!repeats(rents, day, rentRate)) settledDay = day + 1;
    assertSettles(settledDay);
  }

  const extended =
    (table: number[], rate: number) =>
    (days: number): number => {
      const skipped =
        days < table.length ? 0 : Math.ceil((days + 1 - table.length) / period) * period;
      return (
        table[days - skipped]! - lastingRate * (days - skipped) + (rate - lastingRate) * skipped
      );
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
    netRent: extended(rents, rentRate),
    netBest: extended(bests, lastingRate),
  };
}

function assertSettles(day: number): void {
  if (day <= limits.priceListDays) return;
  throw fieldRefusal(
    '/rentCost',
    `With these prices the best choice is still changing after ${limits.priceListDays} days, which ` +
      'is the limit for a price list. Use a longer billing period, such as days for hours, or ' +
      'check for a running cost that is nearly as high as the rent.',
  );
}
