/**
 * What a battery may do in a slot, and what that costs. An *amount* is energy at the meter, positive
 * for a charge and negative for a discharge. A *level* is energy in the battery. A car is a battery
 * that cannot discharge.
 */
import { highestOf } from '../../../core/lists.js';
import { clamp, sum } from '../../../core/numbers.js';

export interface Battery {
  capacity: number;
  minCharge: number;
  chargeEfficiency: number;
  dischargeEfficiency: number;
  wearCost: number;
  buyFee: number;
  /** It never discharges below this level. */
  reserve: number;
}

export interface Slot {
  /** The known price, or else the expected one. */
  price: number;
  isKnown: boolean;
  /** What the slot's error is measured from, or NaN if there is nothing. */
  forecast: number;
  /** Absent where a unit sent to the grid earns the price. */
  sellPrice: number | undefined;
  load: number;
  /** The limits, after those of the grid connection. */
  maxCharge: number;
  maxDischarge: number;
  /** The lowest level at the slot's end from which every target can still be reached. */
  floor: number;
}

export interface BatteryProblem extends Battery {
  /** The level before the first slot. */
  level: number;
  slots: Slot[];
  /** The worth of a unit left after the last slot. */
  endValue: number;
  /** The most energy that one slot can move, and a typical price. Tolerances are shares of these. */
  energyScale: number;
  priceScale: number;
}

export interface Step {
  amount: number;
  level: number;
}

/** Returns the amount wanted in a slot, given the level at its start. */
export type Choice = (at: number, level: number) => number;

/** Energies that differ by less than this share of the scale are the same. */
export const NOISE = 1e-8;

/** An amount under this share of the slot's limit is not worth switching on for. */
const CRUMB = 1e-4;

export function levelAfter(battery: Battery, level: number, amount: number): number {
  const stored =
    amount > 0 ? amount * battery.chargeEfficiency : amount / battery.dischargeEfficiency;
  return clamp(level + stored, 0, battery.capacity);
}

export function amountBetween(battery: Battery, from: number, to: number): number {
  const stored = to - from;
  return stored > 0 ? stored / battery.chargeEfficiency : stored * battery.dischargeEfficiency;
}

/**
 *   net  = load + amount
 *   cost = net × (net > 0 ? price + buyFee : sellPrice) + wearCost × max(0, −amount)
 */
export function slotCost(battery: Battery, slot: Slot, amount: number, price = slot.price): number {
  const net = slot.load + amount;
  const rate = net > 0 ? price + battery.buyFee : (slot.sellPrice ?? price);
  return net * rate + battery.wearCost * Math.max(0, -amount);
}

/** An amount near `wanted` that keeps every limit, and leaves every target in reach. */
export function allowedAmount(
  problem: BatteryProblem,
  slot: Slot,
  level: number,
  wanted: number,
): number {
  const most = Math.min(slot.maxCharge, amountBetween(problem, level, problem.capacity));
  const needed = amountBetween(problem, level, slot.floor);
  const isForced = needed > NOISE * problem.energyScale;
  if (isForced || wanted > CRUMB * slot.maxCharge) {
    const charge = Math.min(most, Math.max(wanted, needed, problem.minCharge));
    return isForced || charge > CRUMB * slot.maxCharge ? charge : 0;
  }
  const spare = -amountBetween(problem, level, Math.max(slot.floor, problem.reserve));
  const discharge = Math.min(-wanted, slot.maxDischarge, spare);
  return discharge > CRUMB * slot.maxDischarge ? -discharge : 0;
}

/** Plays the slots in turn. Every schedule comes from here, so none can break a limit. */
export function play(problem: BatteryProblem, choose: Choice): Step[] {
  let { level } = problem;
  return problem.slots.map((slot, at) => {
    const amount = allowedAmount(problem, slot, level, choose(at, level));
    level = levelAfter(problem, level, amount);
    return { amount, level };
  });
}

export function bill(problem: BatteryProblem, steps: readonly Step[]): number {
  return sum(problem.slots.map((slot, at) => slotCost(problem, slot, steps[at]!.amount)));
}

/** The bill less the worth of what is left over, which is what a schedule makes lowest. */
export function netCost(problem: BatteryProblem, steps: readonly Step[]): number {
  return bill(problem, steps) - problem.endValue * (steps.at(-1)?.level ?? problem.level);
}

/** The highest target. */
export function goalLevel({ slots }: BatteryProblem): number {
  return highestOf(slots.map(({ floor }) => floor));
}

export function idle({ slots, level }: BatteryProblem): Step[] {
  return slots.map(() => ({ amount: 0, level }));
}

/** What a charger does by itself: full power until the highest target is met. */
export function chargeAtOnce(problem: BatteryProblem): Step[] {
  const goal = goalLevel(problem);
  return play(problem, (_, level) => Math.max(0, amountBetween(problem, level, goal)));
}

/** What breaks ties, for each unit moved: the least is done, and as early as possible. */
export function effort({ slots }: BatteryProblem, at: number): number {
  return 1 + at / slots.length;
}
