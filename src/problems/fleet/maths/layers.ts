/**
 * Demand cut into layers. The unit at height y is needed whenever usage is above y, so each layer
 * is a rent-or-buy problem of its own, and is hired separately.
 */
import type { RentRate } from '../../../../schemas/index.js';
import { bisectInteger } from '../../../core/numbers.js';

export interface Prices {
  rentCost: number;
  rates: RentRate[];
}

/**
 * The cheapest mix of rates that covers the periods in which `demand` is above `height`. A rate may
 * bridge a gap. Fills in the cost up to each period, where `demand[t]` is period t + 1:
 *
 *   cost[t] = cost[t − 1]                                   if period t is not needed
 *   cost[t] = min over rates of cost[t − days] + its cost   if it is
 */
export function coverLayer(
  demand: Float64Array,
  height: number,
  { rentCost, rates }: Prices,
  cost = new Float64Array(demand.length + 1),
): Float64Array {
  for (let t = 1; t <= demand.length; t++) {
    let cheapest = cost[t - 1]!;
    if (demand[t - 1]! > height) {
      cheapest += rentCost;
      for (const rate of rates) {
        const withRate = rate.cost + (t > rate.days ? cost[t - rate.days]! : 0);
        if (withRate < cheapest) cheapest = withRate;
      }
    }
    cost[t] = cheapest;
  }
  return cost;
}

/** g(y), the mean rent for a period of the layer at height y: a step function that never rises. */
export class Layers {
  /** Step i runs from `heights[i]` to `heights[i + 1]`. The last, from the peak up, has no rent. */
  private readonly heights = [0];
  private readonly rents: number[] = [];
  /** The integral of g from 0 to each height. */
  private readonly below = [0];

  constructor(recent: Float64Array, prices: Prices) {
    const scratch = new Float64Array(recent.length + 1);
    recent.toSorted().forEach((top, rank) => {
      const bottom = this.peak;
      if (top === bottom) return;
      const cover =
        prices.rates.length > 0
          ? coverLayer(recent, bottom, prices, scratch).at(-1)!
          : prices.rentCost * (recent.length - rank);
      const rent = cover / recent.length;
      this.heights.push(top);
      this.rents.push(rent);
      this.below.push(this.below.at(-1)! + rent * (top - bottom));
    });
    this.rents.push(0);
  }

  get peak(): number {
    return this.heights.at(-1)!;
  }

  /**
   * The rent of `units` layers from `from` up, after a growth of s:
   *
   *   ∫ from o to o + x of g(y / s) dy  =  s × ∫ from o / s to (o + x) / s of g(y) dy
   *
   * The partial steps at both ends are computed directly. Taking a thin slice as the difference of
   * two large integrals would lose its precision.
   */
  rent(from: number, units: number, growth: number): number {
    const { heights, rents, below } = this;
    if (from >= this.peak * growth) return 0;
    const first = this.stepAt(from / growth);
    const last = this.stepAt((from + units) / growth);
    if (first === last) return rents[first]! * units;
    return (
      rents[first]! * (heights[first + 1]! * growth - from) +
      (below[last]! - below[first + 1]!) * growth +
      rents[last]! * (from + units - heights[last]! * growth)
    );
  }

  private stepAt(height: number): number {
    const { heights } = this;
    return bisectInteger(1, heights.length - 1, (step) => heights[step]! > height) - 1;
  }
}
