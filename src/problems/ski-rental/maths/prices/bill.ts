/** The expected cost of a policy as time passes, from the definition: what each draw has paid. */
import type { Loss } from '../../../../core/loss.js';
import { type DayPolicy, listDays, PROBABILITY_NOISE } from '../policy.js';
import { bestFor, costModel, type Costs, eachHorizon, entryPrice } from './costs.js';
import type { PriceList } from './price-list.js';

/** Like `Costs`, it is net of the lasting rate. It holds for horizons from the last switch on. */
export class Bill {
  /** All that does not grow with the horizon. */
  fixed = 0;
  /** The probability of renting, then of being in each tier. */
  readonly shares: number[];

  constructor(
    private readonly costs: Costs,
    state = 0,
  ) {
    this.shares = [Number(state === 0)];
    for (let tier = 1; tier <= costs.prices.tiers.length; tier++) {
      this.shares.push(Number(state === tier));
    }
  }

  enter(tier: number, day: number, probability: number): void {
    this.fixed += probability * switchCost(this.costs, tier, day);
    this.shares[tier]! -= probability;
    this.shares[tier + 1]! += probability;
  }

  /** After the last switch, a trace of a share is rounding, which no horizon may inflate. */
  dropRounding(): void {
    this.shares.forEach((share, state) => {
      if (Math.abs(share) <= PROBABILITY_NOISE) this.shares[state] = 0;
    });
  }

  shortfallAt(days: number): number {
    const { costs, shares } = this;
    let cost = this.fixed;
    for (let state = 0; state < shares.length; state++) {
      cost += shares[state]! * runningCost(costs, state, days);
    }
    return cost - costs.netBest(days);
  }

  /** Raises `worst` to the losses of the horizons from `from` to `to`, which may be Infinity. */
  measure(from: number, to: number, worst: Loss): void {
    const { costs } = this;
    eachHorizon(costs, from, to, (days) => {
      const shortfall = this.shortfallAt(days);
      worst.shortfall = Math.max(worst.shortfall, shortfall);
      worst.ratio = Math.max(worst.ratio, 1 + shortfall / bestFor(costs, days));
    });
    if (to < Infinity) return;
    const drift = this.shares.reduce((sum, share, state) => sum + share * driftOf(costs, state), 0);
    if (drift <= 0) return;
    worst.shortfall = Infinity;
    worst.ratio = Math.max(worst.ratio, 1 + drift / costs.lastingRate);
  }
}

/** What staying in a state from day 1 would cost. State 0 is renting, and each tier is one more. */
export function runningCost(costs: Costs, state: number, days: number): number {
  return state === 0 ? costs.netRent(days) : driftOf(costs, state) * days;
}

/** How much more than hindsight a state costs each day, in the long run. */
export function driftOf({ prices, rentRate, lastingRate }: Costs, state: number): number {
  return (state === 0 ? rentRate : prices.tiers[state - 1]!.ownCost) - lastingRate;
}

/** The price of entering a tier, and what the days before it cost beyond that tier's own. */
export function switchCost(costs: Costs, tier: number, day: number): number {
  const before = runningCost(costs, tier, day - 1) - runningCost(costs, tier + 1, day - 1);
  return entryPrice(costs, tier, day) + before;
}

/** Returns the policy's expected loss on a horizon. Horizons must be asked for in rising order. */
export function lossesOf(policy: DayPolicy, prices: PriceList): (days: number) => Loss {
  const costs = costModel(prices);
  const bill = new Bill(costs);
  const switches = listDays(policy);
  let next = 0;
  return (days) => {
    for (let each = switches[next]; each && each.day <= days; each = switches[next]) {
      bill.enter(each.tier, each.day, each.probability);
      if (++next === switches.length) bill.dropRounding();
    }
    const shortfall = Math.max(0, bill.shortfallAt(days));
    return { ratio: 1 + shortfall / bestFor(costs, days), shortfall };
  };
}
