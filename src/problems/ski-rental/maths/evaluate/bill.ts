/** The evaluator for any price list. It follows a policy's expected bill from switch to switch. */
import { type Loss, NO_LOSS } from '../../../../core/loss.js';
import { type DayPolicy, listDays, PROBABILITY_NOISE } from '../policy.js';
import {
  bestFor,
  costModel,
  type Costs,
  drift,
  eachHorizon,
  runningCost,
  switchCost,
} from '../prices/costs.js';
import type { PriceList } from '../prices/price-list.js';

/** An expected net cost, which holds for the horizons from the last switch on. */
export class Bill {
  /** The part that does not grow with the horizon. */
  fixed = 0;
  /** The probability of each state. */
  private readonly shares: number[];

  constructor(
    private readonly costs: Costs,
    state = 0,
  ) {
    this.shares = [0, ...costs.prices.tiers].map((_, each) => Number(each === state));
  }

  enter(tier: number, day: number, probability: number): void {
    this.fixed += probability * switchCost(this.costs, tier, day);
    this.shares[tier]! -= probability;
    this.shares[tier + 1]! += probability;
  }

  /** After the last switch, a trace of a share is rounding, which a long horizon must not inflate. */
  dropRounding(): void {
    this.shares.forEach((share, state) => {
      if (Math.abs(share) <= PROBABILITY_NOISE) this.shares[state] = 0;
    });
  }

  /** Raises `worst` to the losses of the horizons from `from` to `to`, which may be Infinity. */
  measure(from: number, to: number, worst: Loss): void {
    const { costs, shares, fixed } = this;
    eachHorizon(costs, from, to, (days) => {
      const paid = shares.reduce(
        (sum, share, at) => sum + share * runningCost(costs, at, days),
        fixed,
      );
      const shortfall = paid - costs.netBest(days);
      worst.shortfall = Math.max(worst.shortfall, shortfall);
      worst.ratio = Math.max(worst.ratio, 1 + shortfall / bestFor(costs, days));
    });
    if (to < Infinity) return;
    const daily = shares.reduce((sum, share, state) => sum + share * drift(costs, state), 0);
    if (daily <= 0) return;
    worst.shortfall = Infinity;
    worst.ratio = Math.max(worst.ratio, 1 + daily / costs.lastingRate);
  }
}

/** Returns the policy's worst expected loss on the horizons `from` to `to`. Ask in rising order. */
export function followBill(
  policy: DayPolicy,
  prices: PriceList,
): (from: number, to?: number) => Loss {
  const bill = new Bill(costModel(prices));
  const switches = listDays(policy);
  let next = 0;
  return (from, to = from) => {
    const worst = { ...NO_LOSS };
    for (let each = switches[next]; each && each.day <= to; each = switches[next]) {
      if (each.day > from) bill.measure(from, each.day - 1, worst);
      from = Math.max(from, each.day);
      bill.enter(each.tier, each.day, each.probability);
      if (++next === switches.length) bill.dropRounding();
    }
    bill.measure(from, to, worst);
    return worst;
  };
}
