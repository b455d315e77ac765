/** The prices in the first slot at which the battery would start to charge, and to discharge. */
import { bisectReal } from '../../../core/numbers.js';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import { allowedAmount, type BatteryProblem, levelAfter, netCost } from './battery.js';
import { cheapestAmount } from './dynamic-program.js';
import { solveLinear } from './linear-schedule.js';

/** The amount in the first slot, if it had this price and all else stayed the same. */
export type Response = (price: number) => number;

export interface Thresholds {
  chargeBelow: number | null;
  dischargeAbove: number | null;
}

/** The search for a threshold goes out from the price by these multiples of the price scale. */
const [NEAREST, FARTHEST] = [1e-2, 1e5];

/** The amount at which a marginal cost is measured, as a share of the slot's limit. */
const MARGIN = 1e-3;

/** Each is the change of mind nearest to the slot's own price, so it agrees with `amount`. */
export function findThresholds(
  { slots, priceScale }: BatteryProblem,
  amount: number,
  respond: Response,
): Thresholds {
  const { price } = slots[0]!;
  // A charge has the sign 1 and stops as the price rises. A discharge has −1, and stops as it falls.
  const threshold = (sign: number): number | null => {
    const isOn = sign * amount > 0;
    const direction = isOn ? sign : -sign;
    const changes = (apart: number): boolean =>
      sign * respond(price + direction * apart) > 0 !== isOn;
    for (let apart = NEAREST * priceScale; apart < FARTHEST * priceScale; apart *= 1.5) {
      if (changes(apart)) return price + direction * bisectReal(0, apart, changes);
    }
    return null;
  };
  return { chargeBelow: threshold(1), dischargeAbove: threshold(-1) };
}

/**
 * For a problem with no switches. The later slots' cost is then convex in the level, so a move pays
 * only if a small one does. With a price of its own for selling, a full move may reach the other price.
 */
export function linearResponse(problem: BatteryProblem, highs: ProgramSolver): Response {
  const [first, ...slots] = problem.slots;
  const { maxCharge, maxDischarge, sellPrice, load } = first!;
  const wanted = [0, MARGIN * maxCharge, -MARGIN * maxDischarge];
  if (sellPrice !== undefined && load !== 0) wanted.push(load < 0 ? maxCharge : -maxDischarge);
  const allowed = wanted.map((each) => allowedAmount(problem, first!, problem.level, each));
  const amounts = [...new Set(allowed)];
  const laterCosts = amounts.map((amount) => {
    const rest = { ...problem, slots, level: levelAfter(problem, problem.level, amount) };
    return netCost(rest, slots.length > 0 ? solveLinear(rest, highs).steps : []);
  });
  return (price) => cheapestAmount(problem, 0, price, amounts, (move) => laterCosts[move]!);
}
