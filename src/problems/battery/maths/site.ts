/**
 * A site: devices and a load behind one meter. An *amount* is a device's energy at the meter,
 * positive for a charge and negative for a discharge. A *level* is energy in a device. A car is a
 * device that cannot discharge. Every figure here is the energy of one slot, except for the peak.
 */
import { highestOf } from '../../../core/lists.js';
import { sum } from '../../../core/numbers.js';

export interface Slot {
  hours: number;
  /** The known price, or else the expected one. */
  price: number;
  isKnown: boolean;
  /** The forecast that the price's error is measured against, or NaN if there is none. */
  forecast: number;
  buyFee: number;
  /** What a unit sent to the grid earns. If undefined, it earns `price` less `sellFee`. */
  sellPrice: number | undefined;
  sellFee: number;
  /** The site's expected use less its solar output, without its devices. */
  load: number;
  /** The highest that `load` is likely to be. Targets are kept in reach even then. */
  highestLoad: number;
  maxImport: number;
  maxExport: number;
}

export interface Storage {
  capacity: number;
  /** The level before the first slot. It may be above the capacity. */
  level: number;
  /** It never discharges below this level. */
  reserve: number;
  chargeEfficiency: number;
  dischargeEfficiency: number;
  wearCost: number;
  chargeFromGrid: boolean;
  dischargeToGrid: boolean;
}

/** What a device may do in one slot, and the level that it should have at the slot's end. */
export interface DeviceSlot {
  minCharge: number;
  maxCharge: number;
  maxDischarge: number;
  target: number;
}

export interface Device extends Storage {
  slots: DeviceSlot[];
  /** The value of each unit of energy that is left after the last slot. */
  endValue: number;
}

export interface Site {
  slots: Slot[];
  devices: Device[];
  /** The price of each unit by which the highest draw in an hour exceeds `peakSoFar`. */
  peakCost: number;
  peakSoFar: number;
  /** The most energy that one slot can move, and a typical price. Tolerances are shares of these. */
  energyScale: number;
  priceScale: number;
}

export interface ScheduleStep {
  amount: number;
  level: number;
}

/** The steps of each device. */
export type Schedule = ScheduleStep[][];

/** Energies that differ by less than this share of `energyScale` count as equal. */
export const ENERGY_TOLERANCE = 1e-8;

export function canDischarge({ slots }: Device): boolean {
  return slots.some(({ maxDischarge }) => maxDischarge > 0);
}

export function highestTarget({ slots }: { slots: readonly DeviceSlot[] }): number {
  return highestOf(slots.map(({ target }) => target));
}

export function levelAfter(storage: Storage, level: number, amount: number): number {
  if (amount <= 0) return Math.max(0, level + amount / storage.dischargeEfficiency);
  return Math.min(level + amount * storage.chargeEfficiency, Math.max(level, storage.capacity));
}

export function amountBetween(storage: Storage, from: number, to: number): number {
  const stored = to - from;
  return stored > 0 ? stored / storage.chargeEfficiency : stored * storage.dischargeEfficiency;
}

export function buyRate(slot: Slot, price = slot.price): number {
  return price + slot.buyFee;
}

export function sellRate(slot: Slot, price = slot.price): number {
  return slot.sellPrice ?? price - slot.sellFee;
}

/** The flow from the grid. `net` is the load plus all amounts, and any more surplus is lost. */
export function gridFlow(slot: Slot, net: number): number {
  return Math.max(net, -slot.maxExport);
}

export function meterCost(slot: Slot, net: number, price = slot.price): number {
  return net > 0 ? net * buyRate(slot, price) : gridFlow(slot, net) * sellRate(slot, price);
}

function wearOf({ wearCost }: Storage, amount: number): number {
  return amount < 0 ? -amount * wearCost : 0;
}

/** Each slot's load plus the amounts of all devices. */
export function netLoads({ slots }: Site, schedule: Schedule): number[] {
  return slots.map(({ load }, at) =>
    schedule.reduce((net, steps) => net + steps[at]!.amount, load),
  );
}

/** The highest draw for one hour, or `peakSoFar` if that is higher. */
export function peakOf(site: Site, schedule: Schedule): number {
  const draws = netLoads(site, schedule).map((net, at) => net / site.slots[at]!.hours);
  return Math.max(site.peakSoFar, highestOf(draws));
}

export function bill(site: Site, schedule: Schedule): number {
  const energy = netLoads(site, schedule).map((net, at) => meterCost(site.slots[at]!, net));
  const wear = site.devices.map((device, index) =>
    sum(schedule[index]!.map(({ amount }) => wearOf(device, amount))),
  );
  return sum(energy) + sum(wear) + site.peakCost * (peakOf(site, schedule) - site.peakSoFar);
}

/** The bill less the value of the energy left at the end. */
export function netCost(site: Site, schedule: Schedule): number {
  const left = site.devices.map(({ endValue }, index) => endValue * schedule[index]!.at(-1)!.level);
  return bill(site, schedule) - sum(left);
}

/** What each slot draws above `maxImport`. */
export function overdraws(site: Site, schedule: Schedule): number[] {
  return netLoads(site, schedule).map((net, at) => Math.max(0, net - site.slots[at]!.maxImport));
}

/** What each device lacks of its target in each slot. */
export function shortfalls({ devices }: Site, schedule: Schedule): number[][] {
  return devices.map(({ slots }, index) =>
    slots.map(({ target }, at) => Math.max(0, target - schedule[index]![at]!.level)),
  );
}

/** The part of a site from the slot `from` up to, but not including, `to`. */
export function sliceSite(site: Site, from: number, to?: number): Site {
  const devices = site.devices.map((each) => ({ ...each, slots: each.slots.slice(from, to) }));
  return { ...site, slots: site.slots.slice(from, to), devices };
}

/**
 * A tie-breaking cost for each unit moved in slot `at`. Among equally cheap schedules, it prefers
 * the one that moves the least energy, and moves it earliest.
 */
export function tieBreakWeight(slotCount: number, at: number): number {
  return 1 + at / slotCount;
}
