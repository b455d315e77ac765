/**
 * What an inverter is set to, and what it then does. It follows the meter, storing a surplus and
 * covering a load, but keeps its level between
 *
 *   max(chargeTo, min(level, holdAt))   and   min(exportTo, max(level, storeTo)).
 */
import type { BatteryControl } from '../../../../schemas/index.js';
import { clamp, finiteOrNull } from '../../../core/numbers.js';
import { type Battery, type BatterySlot, highestAmount, mostDischarge } from './battery.js';
import type { LaterCosts } from './dynamic-program.js';
import { amountBetween, buyRate, ENERGY_TOLERANCE, levelAfter, sellRate } from './site.js';

export type Settings = Omit<BatteryControl, 'mode'>;
type Levels = Omit<Settings, 'importLimit'>;

/** The control that gives `amount` at the slot's expected load, and does best at any other. */
export function controlFor(
  battery: Battery,
  slot: BatterySlot,
  level: number,
  amount: number,
  later: LaterCosts,
): BatteryControl {
  const net = slot.load + slot.others;
  const peakLimit =
    battery.peakCost > 0 ? Math.max(battery.peakLimit, (net + amount) / slot.hours) : Infinity;
  const tolerance = ENERGY_TOLERANCE * battery.energyScale;
  // Where some draw over `maxImport` cannot be avoided, the plan may have chosen this slot for it.
  const isOverByChoice = amount > highestAmount(battery, slot, level, slot.load) + tolerance;
  const maxImport = isOverByChoice ? Math.max(slot.maxImport, net + amount) : slot.maxImport;
  const importLimit = finiteOrNull(Math.min(maxImport / slot.hours, peakLimit));
  let levels = breakEvenLevels(battery, slot, level, later);
  const unadjusted = followControl(battery, slot, level, { ...levels, importLimit }, slot.load);
  if (Math.abs(unadjusted - amount) > tolerance) {
    const wanted = levelAfter(battery, level, amount);
    levels = adjustTo(levels, level, wanted, amount + net, tolerance);
  }
  return { ...levels, importLimit, mode: modeFor(battery, levels, level, amount, net) };
}

/** The amount that an inverter moves under these settings, when the site's load is `load`. */
export function followControl(
  battery: Battery,
  slot: BatterySlot,
  level: number,
  { chargeTo, holdAt, storeTo, exportTo, importLimit }: Settings,
  load: number,
): number {
  const net = load + slot.others;
  const lowest = amountBetween(battery, level, Math.max(chargeTo, Math.min(level, holdAt)));
  const highest = amountBetween(battery, level, Math.min(exportTo, Math.max(level, storeTo)));
  const withinExport = Math.max(clamp(-net, lowest, highest), -slot.maxExport - net);
  const wanted = Math.min(withinExport, (importLimit ?? Infinity) * slot.hours - net);
  return obey(battery, slot, level, wanted, load);
}

/** The amount nearest to `wanted` that the device's limits allow, when the site's load is `load`. */
export function obey(
  battery: Battery,
  slot: BatterySlot,
  level: number,
  wanted: number,
  load: number,
): number {
  if (wanted <= 0) return Math.max(wanted, -mostDischarge(battery, slot, level, load));
  const charge = Math.min(wanted, highestAmount(battery, slot, level, load));
  const least = Math.min(slot.minCharge, amountBetween(battery, level, battery.capacity));
  return charge >= Math.max(0, least - ENERGY_TOLERANCE * battery.energyScale) ? charge : 0;
}

/**
 * Each level is where one more unit in the battery saves later just what it costs now: the buying
 * or the selling price, after the losses and the wear of charging or of discharging.
 */
function breakEvenLevels(
  battery: Battery,
  slot: BatterySlot,
  level: number,
  { levels, costs, tieBreak }: LaterCosts,
): Levels {
  const { capacity, chargeEfficiency, dischargeEfficiency, reserve, wearCost } = battery;
  const cheapestAt = (unitCost: number): number => {
    let best = 0;
    for (let row = 1; row < levels.length; row++) {
      const extra = costs[row]! - costs[best]! + unitCost * (levels[row]! - levels[best]!);
      if (extra < 0) best = row;
    }
    return levels[best]!;
  };
  const charging = (rate: number): number =>
    Math.min(capacity, cheapestAt((rate + tieBreak) / chargeEfficiency));
  const discharging = (rate: number): number =>
    Math.max(reserve, cheapestAt((rate - wearCost - tieBreak) * dischargeEfficiency));

  const canExport = battery.dischargeToGrid && slot.maxExport > 0;
  const exportTo = canExport ? discharging(sellRate(slot)) : Math.max(capacity, level);
  const storeTo = slot.maxExport > 0 ? charging(sellRate(slot)) : capacity;
  const chargeTo = battery.chargeFromGrid ? charging(buyRate(slot)) : 0;
  // Where selling pays more than buying, the levels can cross.
  return {
    chargeTo: Math.min(chargeTo, exportTo),
    holdAt: Math.min(discharging(buyRate(slot)), exportTo),
    storeTo: Math.min(storeTo, exportTo),
    exportTo,
  };
}

/** Moves the levels as little as it takes to end at `wanted`, with this `flow` at the meter. */
function adjustTo(
  levels: Levels,
  level: number,
  wanted: number,
  flow: number,
  tolerance: number,
): Levels {
  const adjusted = {
    chargeTo: Math.min(levels.chargeTo, wanted),
    holdAt: wanted < level ? Math.min(levels.holdAt, wanted) : levels.holdAt,
    storeTo: wanted > level ? Math.max(levels.storeTo, wanted) : levels.storeTo,
    exportTo: Math.max(levels.exportTo, wanted),
  };
  if (flow > tolerance) {
    if (wanted > level) adjusted.chargeTo = wanted;
    adjusted.holdAt = Math.max(adjusted.holdAt, wanted);
  } else if (flow < -tolerance) {
    if (wanted < level) adjusted.exportTo = wanted;
    adjusted.storeTo = Math.min(adjusted.storeTo, wanted);
  }
  return adjusted;
}

function modeFor(
  { capacity, reserve, energyScale }: Battery,
  { holdAt, storeTo }: Levels,
  level: number,
  amount: number,
  net: number,
): BatteryControl['mode'] {
  const tolerance = ENERGY_TOLERANCE * energyScale;
  if (amount > Math.max(0, -net) + tolerance) return 'charge';
  if (-amount > Math.max(0, net) + tolerance) return 'export';
  if (net < 0 && storeTo <= level && level < capacity) return 'feed-in';
  const isKept = holdAt >= level && level > reserve + tolerance && Math.abs(amount) <= tolerance;
  return isKept ? 'hold' : 'self-use';
}
