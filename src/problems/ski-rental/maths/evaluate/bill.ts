/**
 * The evaluator for any price list. It adds up what the draws pay as the days pass, and calls none of
 * the solvers' formulas. The two share only the tables of rent and hindsight, which it checks.
 */
import { failedCheck } from '../../../../core/guarantee.js';
import { type Loss, NO_LOSS } from '../../../../core/loss.js';
import { type DayPolicy, listDays, PROBABILITY_TOLERANCE } from '../policy.js';
import { costModel, type Costs } from '../prices/costs.js';
import type { PriceList } from '../prices/price-list.js';

/** The expected amount that a policy's draws have paid so far, less `lastingRate` for each day. */
export class Bill {
  /** The total up to the end of `day`. */
  private paid = 0;
  private day = 0;
  /** The probability of each state. */
  private readonly shares: number[];
  /** Each state's net cost of a day, in the long run. */
  private readonly rates: number[];

  constructor(private readonly costs: Costs) {
    const { prices, rentRate, lastingRate } = costs;
    this.rates = [rentRate, ...prices.tiers.map(({ ownCost }) => ownCost)].map(
      (rate) => rate - lastingRate,
    );
    this.shares = this.rates.map((_, state) => Number(state === 0));
  }

  /** Moves a share of the draws into a tier, at the start of a day. */
  enter(tier: number, day: number, probability: number): void {
    const { prices, netRent, lastingRate } = this.costs;
    const { tiers, credit } = prices;
    const rent = netRent(day - 1) + lastingRate * (day - 1);
    const price = tiers[tier]!.buyCost - (tiers[tier - 1]?.buyCost ?? credit * rent);
    this.paid = this.paidBy(day - 1) + probability * Math.max(0, price);
    this.day = day - 1;
    this.shares[tier]! -= probability;
    this.shares[tier + 1]! += probability;
  }

  /** Zeroes shares that are only rounding error, which a very long horizon would otherwise magnify. */
  dropRounding(): void {
    this.shares.forEach((share, state) => {
      if (Math.abs(share) <= PROBABILITY_TOLERANCE) this.shares[state] = 0;
    });
  }

  /** The total up to the end of a later day, if nobody switches meanwhile. */
  paidBy(day: number): number {
    const { costs, shares, rates } = this;
    let total = this.paid + shares[0]! * (costs.netRent(day) - costs.netRent(this.day));
    for (let state = 1; state < shares.length; state++) {
      total += shares[state]! * rates[state]! * (day - this.day);
    }
    return total;
  }

  /**
   * Raises `worst` to the highest loss on the horizons from `from` to `to`, which may be Infinity. Once
   * costs have settled, a loss is monotone from period to period, so it skips from the first such
   * period to the last.
   */
  updateWorst(from: number, to: number, worst: Loss): void {
    const { settledDay, period, netBest, lastingRate } = this.costs;
    const firstPeriodEnd = Math.max(from, settledDay) + period - 1;
    const last = to < Infinity ? to : firstPeriodEnd;
    for (let days = from; days <= last; days++) {
      if (days > firstPeriodEnd) days = Math.max(days, last - period + 1);
      const shortfall = this.paidBy(days) - netBest(days);
      worst.shortfall = Math.max(worst.shortfall, shortfall);
      worst.ratio = Math.max(worst.ratio, 1 + shortfall / (netBest(days) + lastingRate * days));
    }
    if (to < Infinity) return;
    // As the horizon grows without bound, the ratio tends to 1 + the daily excess / lastingRate.
    const dailyExcess = this.shares.reduce(
      (sum, share, state) => sum + share * this.rates[state]!,
      0,
    );
    if (dailyExcess <= 0) return;
    worst.shortfall = Infinity;
    worst.ratio = Math.max(worst.ratio, 1 + dailyExcess / lastingRate);
  }
}

/**
 * Returns a function that gives the policy's worst expected loss on the horizons `from` to `to`. It
 * keeps a running total, so it must be called with rising horizons.
 */
export function followBill(
  policy: DayPolicy,
  prices: PriceList,
): (from: number, to?: number) => Loss {
  const bill = new Bill(costModel(prices));
  const switches = listDays(policy);
  let next = 0;
  return (from, to = from) => {
    const worst = { ...NO_LOSS };
    while (next < switches.length && switches[next]!.day <= to) {
      const each = switches[next]!;
      if (each.day > from) bill.updateWorst(from, each.day - 1, worst);
      from = Math.max(from, each.day);
      bill.enter(each.tier, each.day, each.probability);
      next++;
      if (next === switches.length) bill.dropRounding();
    }
    bill.updateWorst(from, to, worst);
    return worst;
  };
}

/** Checks the cost tables against their definition, until well after they have begun to repeat. */
export function assertTables({ prices, netRent, netBest, lastingRate, ...costs }: Costs): void {
  const { rates, credit, tiers } = prices;
  const rent = (days: number): number => (days > 0 ? netRent(days) + lastingRate * days : 0);
  // For each tier, the least that was paid on entering it, less its ownCost for the days before.
  const entries = tiers.map(() => Infinity);
  for (let days = 1; days <= costs.settledDay + 2 * (costs.longestRate + costs.period); days++) {
    const before = rent(days - 1);
    const renting = Math.min(
      1 + before,
      ...rates.map((rate) => rate.cost + rent(days - rate.days)),
    );
    const owning = tiers.map(({ buyCost, ownCost }, at) => {
      const paid = Math.max(before, buyCost + (1 - credit) * before);
      entries[at] = Math.min(entries[at]!, paid - ownCost * (days - 1));
      return entries[at] + ownCost * days;
    });
    const best = Math.min(renting, ...owning);
    const error =
      Math.abs(rent(days) / renting - 1) +
      Math.abs((netBest(days) + lastingRate * days) / best - 1);
    if (!(error < 1e-8)) throw failedCheck(`its table of costs is wrong on day ${days}`);
  }
}
