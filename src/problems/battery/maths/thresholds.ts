/** The prices in the first slot at which a device would start to charge, and to discharge. */
import { bisectReal } from '../../../core/numbers.js';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import { atFirstPrice, type BuiltSite } from './build-site.js';
import type { CostTable } from './dynamic-program.js';
import { searchSchedule } from './program/search.js';
import { meterCost, netCost, type Schedule, type Site } from './site.js';

/** The amount in the first slot, if it had this price and the rest of the request stayed the same. */
type PriceResponse = (price: number) => number;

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

/** The first schedules for other prices are found at these multiples of the price scale from it. */
const PROBE_DISTANCES = [0.5, 10, 1e4];

/** A schedule must save this share of the scales to count as cheaper, and not as a tie. */
const TIE_COST = 1e-10;

/** The most schedules that are found to pin down one threshold. It takes a handful. */
const MAX_ROUNDS = 30;

/** The thresholds of the dynamic program. */
export function tableThresholds(site: Site, table: CostTable, amount: number): Thresholds {
  const { battery } = table;
  const slot = battery.slots[0]!;
  const respond: PriceResponse = (price) => {
    const [later] = table.expectedCosts(price);
    return table.choose(0, { ...slot, price }, battery.level, later!);
  };
  return {
    chargeBelow: findThreshold(site, amount, 1, respond),
    dischargeAbove: findThreshold(site, amount, -1, respond),
  };
}

/**
 * The thresholds of the exact solver. Among the schedules found so far, it takes the price at which
 * the cheapest changes its decision, and solves the site at that price. If that finds a cheaper
 * schedule it repeats, and otherwise the decision does change there (Eisner and Severance, 1976).
 */
export function exactThresholds(
  built: BuiltSite,
  schedule: Schedule,
  highs: ProgramSolver,
): Thresholds {
  const { site } = built;
  const slot = site.slots[0]!;
  const device = site.devices[0]!;
  const tie = TIE_COST * site.energyScale * site.priceScale;
  const summarise = (each: Schedule): { amount: number; left: number; rest: number } => {
    const { amount } = each[0]![0]!;
    const left = each[0]!.at(-1)!.level;
    const first = meterCost(slot, slot.load + amount);
    return { amount, left, rest: netCost(site, each) - first + device.endValue * left };
  };
  const found = [summarise(schedule)];
  const cheapestAt = (price: number): (typeof found)[number] => {
    // The default value of what is left depends on this price too.
    const { endValue } = atFirstPrice(built, price).devices[0]!;
    const cost = ({ amount, left, rest }: (typeof found)[number]): number =>
      meterCost(slot, slot.load + amount, price) + rest - endValue * left;
    const margin = tie * (1 + Math.abs(price) / site.priceScale);
    return found.reduce((best, each) => (cost(each) < cost(best) - margin ? each : best));
  };
  const improvesAt = (price: number): boolean => {
    found.push(summarise(searchSchedule(atFirstPrice(built, price), highs).schedule));
    return cheapestAt(price) === found.at(-1);
  };

  const { amount } = found[0]!;
  const threshold = (sign: number, limit: number): number | null => {
    if (limit === 0) return null;
    const direction = sign * amount > 0 ? sign : -sign;
    const probes = PROBE_DISTANCES.map((each) => slot.price + direction * each * site.priceScale);
    let price: number | null = null;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      price = findThreshold(site, amount, sign, (each) => cheapestAt(each).amount);
      if (price === null && probes.length === 0) break;
      const isImproved = improvesAt(price ?? probes.shift()!);
      if (price !== null && !isImproved) break;
    }
    return price;
  };
  const { maxCharge, maxDischarge } = device.slots[0]!;
  return {
    chargeBelow: threshold(1, device.level < device.capacity ? maxCharge : 0),
    dischargeAbove: threshold(-1, device.level > device.reserve ? maxDischarge : 0),
  };
}

/**
 * The price nearest to the slot's own at which the decision changes, so it agrees with `amount`. A
 * charge has the sign 1 and stops as the price rises. A discharge has −1, and stops as it falls.
 */
function findThreshold(
  { slots, priceScale }: Site,
  amount: number,
  sign: number,
  respond: PriceResponse,
): number | null {
  const { price } = slots[0]!;
  const isOn = sign * amount > 0;
  const direction = isOn ? sign : -sign;
  // Counting from the price scale keeps the bisection from chasing a distance of 0 to the last bit.
  const priceAt = (point: number): number => price + direction * (point - 1) * priceScale;
  const changes = (point: number): boolean => sign * respond(priceAt(point)) > 0 !== isOn;
  let reached = 0;
  for (let distance = MIN_DISTANCE; distance < MAX_DISTANCE; distance *= 1.5) {
    if (changes(1 + distance)) return priceAt(bisectReal(1 + reached, 1 + distance, changes));
    reached = distance;
  }
  return null;
}
