/** One device as the dynamic program sees it: the other devices' schedules are part of the load. */
import { clamp } from '../../../core/numbers.js';
import {
  amountBetween,
  type Device,
  type DeviceSlot,
  ENERGY_TOLERANCE,
  levelAfter,
  type Schedule,
  type Site,
  type Slot,
  type Storage,
} from './site.js';

export interface BatterySlot extends Slot, DeviceSlot {
  /** The sum of the other devices' amounts. */
  others: number;
  /** The surplus taken by other devices that may not charge from the grid. */
  surplusTaken: number;
  /** How much more than the load it may give, if it may not discharge to the grid. */
  extraLoad: number;
  /** The lowest level at the slot's end that keeps every later target and `maxImport` in reach. */
  floor: number;
}

export interface Battery extends Storage {
  slots: BatterySlot[];
  endValue: number;
  /** Each unit of draw for one hour above `peakLimit` costs `peakCost`, in every slot. */
  peakCost: number;
  peakLimit: number;
  energyScale: number;
  priceScale: number;
}

/**
 * A peak is paid for once, but the dynamic program pays for every slot above its limit, and a high
 * load lasts for several. At the whole price, it spent more on energy than it saved on the peak.
 */
const PEAK_COST_SHARE = 0.3;

/** `schedule` gives the other devices' steps. It may leave out some, or all. */
export function batteryOf(
  site: Site,
  index: number,
  schedule: Schedule = [],
  peakLimit = site.peakSoFar,
): Battery {
  const device = site.devices[index]!;
  const slots = site.slots.map((slot, at) => batterySlot(slot, device.slots[at]!));
  for (const [other, steps] of schedule.entries()) {
    if (other === index) continue;
    steps.forEach(({ amount }, at) => addOther(slots[at]!, site.devices[other]!, amount));
  }
  // Here and in `batterySlot` the fields are spelled out. Objects that are made by spreading differ
  // in their hidden classes, which makes the dynamic program several times slower.
  const battery = {
    capacity: device.capacity,
    level: device.level,
    reserve: device.reserve,
    chargeEfficiency: device.chargeEfficiency,
    dischargeEfficiency: device.dischargeEfficiency,
    wearCost: device.wearCost,
    chargeFromGrid: device.chargeFromGrid,
    dischargeToGrid: device.dischargeToGrid,
    endValue: device.endValue,
    slots,
    peakCost: PEAK_COST_SHARE * site.peakCost,
    peakLimit,
    energyScale: site.energyScale,
    priceScale: site.priceScale,
  };
  setFloors(battery);
  return battery;
}

function batterySlot(slot: Slot, limits: DeviceSlot): BatterySlot {
  return {
    hours: slot.hours,
    price: slot.price,
    isKnown: slot.isKnown,
    forecast: slot.forecast,
    buyFee: slot.buyFee,
    sellPrice: slot.sellPrice,
    sellFee: slot.sellFee,
    load: slot.load,
    highestLoad: slot.highestLoad,
    maxImport: slot.maxImport,
    maxExport: slot.maxExport,
    minCharge: limits.minCharge,
    maxCharge: limits.maxCharge,
    maxDischarge: limits.maxDischarge,
    target: limits.target,
    others: 0,
    surplusTaken: 0,
    extraLoad: 0,
    floor: 0,
  };
}

function addOther(slot: BatterySlot, other: Device, amount: number): void {
  slot.others += amount;
  if (amount > 0 && !other.chargeFromGrid) slot.surplusTaken += amount;
  if (amount > 0 || !other.dischargeToGrid) slot.extraLoad += amount;
}

/** The highest amount at a given load. It is negative where `maxImport` forces a discharge. */
export function highestAmount(
  battery: Battery,
  slot: BatterySlot,
  level: number,
  load: number,
): number {
  const headroom = slot.maxImport - load - slot.others;
  if (headroom < 0) return Math.max(headroom, -mostDischarge(battery, slot, level, load));
  const room = Math.max(0, amountBetween(battery, level, battery.capacity));
  const limit = chargeLimit(battery, slot, load);
  if (room <= limit) return room;
  return limit < slot.minCharge - ENERGY_TOLERANCE * battery.energyScale ? 0 : limit;
}

/** The lowest amount that ends at or above the slot's floor. It may be more than the limits allow. */
export function amountToFloor(
  battery: Battery,
  slot: BatterySlot,
  level: number,
  load: number,
): number {
  const needed = amountBetween(battery, level, slot.floor);
  if (needed > ENERGY_TOLERANCE * battery.energyScale) return Math.max(needed, slot.minCharge);
  return clamp(needed, -mostDischarge(battery, slot, level, load), 0);
}

export function mostDischarge(
  battery: Battery,
  slot: BatterySlot,
  level: number,
  load: number,
): number {
  const spare = -amountBetween(battery, level, battery.reserve);
  const wanted = battery.dischargeToGrid ? Infinity : Math.max(0, load) + slot.extraLoad;
  const taken = slot.maxExport + load + slot.others;
  return Math.max(0, Math.min(slot.maxDischarge, spare, wanted, taken));
}

function chargeLimit(battery: Battery, slot: BatterySlot, load: number): number {
  const surplus = battery.chargeFromGrid ? Infinity : -load - slot.surplusTaken;
  return Math.max(0, Math.min(slot.maxCharge, surplus, slot.maxImport - load - slot.others));
}

/**
 * A forward pass finds the highest levels that the device can reach at the expected load. A backward
 * pass then finds the lowest from which it can still cover what that path covers above `maxImport`,
 * and meet what it meets of the targets, even if every later load is at its highest.
 */
function setFloors(battery: Battery): void {
  let { level } = battery;
  const highest = battery.slots.map((slot) => {
    const amount = highestAmount(battery, slot, level, slot.load);
    level = levelAfter(battery, level, amount);
    return { amount, level };
  });
  const gain = (slot: BatterySlot, load: number): number => {
    const limit = chargeLimit(battery, slot, load);
    const isEnough = limit >= slot.minCharge - ENERGY_TOLERANCE * battery.energyScale;
    return isEnough ? limit * battery.chargeEfficiency : 0;
  };
  let forTargets = 0;
  let forImport = 0;
  for (let at = highest.length - 1; at >= 0; at--) {
    const slot = battery.slots[at]!;
    const { amount, level: reached } = highest[at]!;
    const forced = Math.max(0, -amount) / battery.dischargeEfficiency;
    forTargets = Math.min(Math.max(forTargets, slot.target), reached);
    if (forced > 0) forImport = Math.max(forImport, battery.reserve);
    slot.floor = Math.min(Math.max(forTargets, forImport), reached);
    // No charge ends above the capacity, so a floor above it must be kept from the start.
    if (forTargets > 0) {
      forTargets += forced - (forTargets > battery.capacity ? 0 : gain(slot, slot.highestLoad));
    }
    if (forImport > 0 || forced > 0) {
      forImport += forced - (forImport > battery.capacity ? 0 : gain(slot, slot.load));
    }
  }
}
