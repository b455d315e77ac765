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
  /** The forecast that the price's error is measured against, or NaN if there is none. */
  forecast: number;
  /** What a unit sent to the grid earns. If undefined, it earns `price`. */
  sellPrice: number | undefined;
  load: number;
  /** The limits on the amount, already reduced to what the grid connection allows. */
  maxCharge: number;
  maxDischarge: number;
  /** The lowest level at the slot's end from which every target can still be reached. */
  floor: number;
}

export interface BatteryProblem extends Battery {
  /** The level before the first slot. */
  level: number;
  slots: Slot[];
  /** The value of each unit of energy that is left after the last slot. */
  endValue: number;
  /** The most energy that one slot can move, and a typical price. Tolerances are shares of these. */
  energyScale: number;
  priceScale: number;
}

export interface ScheduleStep {
  amount: number;
  level: number;
}

/** Returns the amount wanted in a slot, given the level at its start. */
export type ChooseAmount = (at: number, level: number) => number;

/** Energies that differ by less than this share of `energyScale` count as equal. */
export const ENERGY_TOLERANCE = 1e-8;

/** An amount under this share of the slot's limit is not worth switching on for. */
const MIN_AMOUNT_SHARE = 1e-4;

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
  const isForced = needed > ENERGY_TOLERANCE * problem.energyScale;
  if (isForced || wanted > MIN_AMOUNT_SHARE * slot.maxCharge) {
    const charge = Math.min(most, Math.max(wanted, needed, problem.minCharge));
    return isForced || charge > MIN_AMOUNT_SHARE * slot.maxCharge ? charge : 0;
  }
  const spare = -amountBetween(problem, level, Math.max(slot.floor, problem.reserve));
  const discharge = Math.min(-wanted, slot.maxDischarge, spare);
  return discharge > MIN_AMOUNT_SHARE * slot.maxDischarge ? -discharge : 0;
}

/** Plays the slots in turn. Every schedule comes from here, so none can break a limit. */
export function play(problem: BatteryProblem, choose: ChooseAmount): ScheduleStep[] {
  let { level } = problem;
  return problem.slots.map((slot, at) => {
    const amount = allowedAmount(problem, slot, level, choose(at, level));
    level = levelAfter(problem, level, amount);
    return { amount, level };
  });
}

export function bill(problem: BatteryProblem, steps: readonly ScheduleStep[]): number {
  return sum(problem.slots.map((slot, at) => slotCost(problem, slot, steps[at]!.amount)));
}

/** The bill less the value of the energy left at the end. This is what the solvers minimise. */
export function netCost(problem: BatteryProblem, steps: readonly ScheduleStep[]): number {
  return bill(problem, steps) - problem.endValue * (steps.at(-1)?.level ?? problem.level);
}

export function highestTarget({ slots }: BatteryProblem): number {
  return highestOf(slots.map(({ floor }) => floor));
}

export function idle({ slots, level }: BatteryProblem): ScheduleStep[] {
  return slots.map(() => ({ amount: 0, level }));
}

/** What a charger does by itself: full power until the highest target is met. */
export function chargeAtOnce(problem: BatteryProblem): ScheduleStep[] {
  const goal = highestTarget(problem);
  return play(problem, (_, level) => Math.max(0, amountBetween(problem, level, goal)));
}

/**
 * A tie-breaking cost for each unit moved in slot `at`. Among equally cheap schedules, it prefers
 * the one that moves the least energy, and moves it earliest.
 */
export function tieBreakWeight({ slots }: BatteryProblem, at: number): number {
  return 1 + at / slots.length;
}
