/** The prices in the first slot at which the battery would start to charge, and to discharge. */
import { bisectReal } from '../../../core/numbers.js';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import { allowedAmount, type BatteryProblem, levelAfter, netCost } from './battery.js';
import { cheapestAmount } from './dynamic-program.js';
import { solveLinear } from './linear-schedule.js';

/** The amount in the first slot, if it had this price and all else stayed the same. */
export type PriceResponse = (price: number) => number;

export interface Thresholds {
  chargeBelow: number | null;
  dischargeAbove: number | null;
}

/**
 * The search for a threshold moves away from the slot's price, over distances between these
 * multiples of the price scale.
 */
const MIN_DISTANCE = 1e-2;
const MAX_DISTANCE = 1e5;

/** The amount at which a marginal cost is measured, as a share of the slot's limit. */
const MARGINAL_SHARE = 1e-3;

/**
 * Each threshold is the price nearest to the slot's own at which the decision changes, so the
 * thresholds always agree with `amount`.
 */
export function findThresholds(
  { slots, priceScale }: BatteryProblem,
  amount: number,
  respond: PriceResponse,
): Thresholds {
  const { price } = slots[0]!;
  // A charge has the sign 1 and stops as the price rises. A discharge has −1, and stops as it falls.
  const threshold = (sign: number): number | null => {
    const isOn = sign * amount > 0;
    const direction = isOn ? sign : -sign;
    const changes = (distance: number): boolean =>
      sign * respond(price + direction * distance) > 0 !== isOn;
    for (
      let distance = MIN_DISTANCE * priceScale;
      distance < MAX_DISTANCE * priceScale;
      distance *= 1.5
    ) {
      if (changes(distance)) return price + direction * bisectReal(0, distance, changes);
    }
    return null;
  };
  return { chargeBelow: threshold(1), dischargeAbove: threshold(-1) };
}

/**
 * The response for a problem that needs no switches. The later slots' cost is then convex in the
 * level, so a move pays only if a small one does, and only small moves are tried. The exception is
 * a slot with a load and its own `sellPrice`: a full move can reverse the flow at the meter, which
 * changes the price that applies.
 */
export function linearResponse(problem: BatteryProblem, highs: ProgramSolver): PriceResponse {
  const [first, ...slots] = problem.slots;
  const { maxCharge, maxDischarge, sellPrice, load } = first!;
  const wanted = [0, MARGINAL_SHARE * maxCharge, -MARGINAL_SHARE * maxDischarge];
  if (sellPrice !== undefined && load !== 0) wanted.push(load < 0 ? maxCharge : -maxDischarge);
  const allowed = wanted.map((each) => allowedAmount(problem, first!, problem.level, each));
  const amounts = [...new Set(allowed)];
  const laterCosts = amounts.map((amount) => {
    const rest = { ...problem, slots, level: levelAfter(problem, problem.level, amount) };
    return netCost(rest, slots.length > 0 ? solveLinear(rest, highs).steps : []);
  });
  return (price) => cheapestAmount(problem, 0, price, amounts, (move) => laterCosts[move]!);
}
