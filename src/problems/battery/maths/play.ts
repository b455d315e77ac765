/** Turns wanted amounts into a schedule that keeps the limits of the devices and of the site. */
import { sum } from '../../../core/numbers.js';
import {
  amountBetween,
  canDischarge,
  type Device,
  ENERGY_TOLERANCE,
  highestTarget,
  levelAfter,
  type Schedule,
  type Site,
} from './site.js';

/** Returns the amount wanted of a device in a slot, given its level at the slot's start. */
export type ChooseAmount = (device: number, at: number, level: number) => number;

/** An amount under this share of the device's limit is not worth switching on for. */
const MIN_AMOUNT_SHARE = 1e-6;

/** Plays the slots in turn. Every schedule that is served comes from here, so none breaks a limit. */
export function play(site: Site, choose: ChooseAmount): Schedule {
  const { devices, slots } = site;
  const schedule: Schedule = devices.map(() => []);
  for (const at of slots.keys()) {
    const levels = devices.map(({ level }, index) => schedule[index]!.at(-1)?.level ?? level);
    const allowed = (index: number, wanted: number): number =>
      withinDeviceLimits(site, devices[index]!, at, levels[index]!, wanted);
    const amounts = levels.map((level, index) => allowed(index, choose(index, at, level)));
    keepSiteLimits(site, at, amounts, allowed);
    for (const [index, amount] of amounts.entries()) {
      schedule[index]!.push({ amount, level: levelAfter(devices[index]!, levels[index]!, amount) });
    }
  }
  return schedule;
}

/** What the devices do by themselves: batteries stay idle, and cars charge to their targets at once. */
export function unplanned(
  site: Site,
  isCar = (device: Device): boolean => !canDischarge(device),
): Schedule {
  const goals = site.devices.map((device) => (isCar(device) ? highestTarget(device) : 0));
  return play(site, (index, at, level) => {
    const device = site.devices[index]!;
    const needed = amountBetween(device, level, goals[index]!);
    const isDone = needed <= ENERGY_TOLERANCE * site.energyScale;
    return isDone ? 0 : Math.max(needed, device.slots[at]!.minCharge);
  });
}

/** The amount nearest to `wanted`, towards 0, that the device can follow. */
function withinDeviceLimits(
  { energyScale }: Site,
  device: Device,
  at: number,
  level: number,
  wanted: number,
): number {
  const { minCharge, maxCharge, maxDischarge } = device.slots[at]!;
  if (wanted <= 0) {
    const discharge = Math.min(
      -wanted,
      maxDischarge,
      -amountBetween(device, level, device.reserve),
    );
    return discharge > MIN_AMOUNT_SHARE * Math.min(maxDischarge, energyScale) ? -discharge : 0;
  }
  const room = amountBetween(device, level, device.capacity);
  const charge = Math.min(wanted, maxCharge, room);
  const least = Math.min(minCharge, room);
  if (charge < least - ENERGY_TOLERANCE * energyScale) return 0;
  return charge > MIN_AMOUNT_SHARE * Math.min(maxCharge, energyScale) ? Math.max(charge, least) : 0;
}

/**
 * Cuts `amounts` in place, from the last device to the first, until the limits that the devices
 * share hold. Cutting a charge can leave a discharge with nowhere to go, so it repeats.
 */
function keepSiteLimits(
  { devices, slots, energyScale }: Site,
  at: number,
  amounts: number[],
  allowed: (device: number, wanted: number) => number,
): void {
  const { load, maxImport, maxExport } = slots[at]!;
  const tolerance = ENERGY_TOLERANCE * energyScale;
  type Group = (device: Device) => boolean;
  const moved = (sign: number, isIn: Group): number =>
    sum(amounts.map((amount, index) => (isIn(devices[index]!) ? Math.max(0, sign * amount) : 0)));
  const cut = (sign: number, isIn: Group, limit: number): boolean => {
    let excess = moved(sign, isIn) - Math.max(0, limit);
    if (excess <= tolerance) return false;
    for (let index = amounts.length - 1; index >= 0 && excess > tolerance; index--) {
      const size = sign * amounts[index]!;
      if (size <= 0 || !isIn(devices[index]!)) continue;
      amounts[index] = allowed(index, sign * Math.max(0, size - excess));
      excess -= size - sign * amounts[index]!;
    }
    return true;
  };
  const all: Group = () => true;

  cut(1, (device) => !device.chargeFromGrid, -load);
  // Every round but the last takes something off an amount, and a few rounds settle them all.
  for (let round = 0; round <= 2 * amounts.length; round++) {
    cut(-1, (device) => !device.dischargeToGrid, Math.max(0, load) + moved(1, all));
    cut(-1, all, Math.max(0, maxExport + load) + moved(1, all));
    if (!cut(1, all, maxImport - load + moved(-1, all))) return;
  }
}
