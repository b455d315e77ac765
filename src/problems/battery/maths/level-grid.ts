/** The levels at which the dynamic program keeps its costs. */
import { highestOf } from '../../../core/lists.js';
import type { Battery } from './battery.js';
import { ENERGY_TOLERANCE, highestTarget, levelAfter } from './site.js';

/**
 * For each slot, an ascending grid over the levels that the device can reach by the last slot. The
 * lowest is at or above the slot's floor, so no level of any grid puts a target out of reach.
 *
 * Interpolation blurs a kink in the cost that falls between levels. A car's costs have kinks at
 * whole slots of full charge below its target. So the levels are counted from the highest target,
 * in steps that divide one slot's full charge.
 */
export function buildLevelGrids(battery: Battery, mostSteps: number): Float64Array[] {
  const { capacity, chargeEfficiency, level, reserve, slots } = battery;
  const high = slots.reduce((top, slot) => levelAfter(battery, top, slot.maxCharge), level);
  const drained = slots.reduce((low, slot) => levelAfter(battery, low, -slot.maxDischarge), level);
  const lowest = Math.max(drained, Math.min(reserve, level));
  const fullCharge = highestOf(slots.map(({ maxCharge }) => maxCharge)) * chargeEfficiency;
  const tolerance = ENERGY_TOLERANCE * battery.energyScale;
  const finest = Math.max(tolerance, (high - lowest) / mostSteps);
  const step = fullCharge > finest ? fullCharge / Math.floor(fullCharge / finest) : finest;
  const goal = Math.min(highestTarget(battery) || capacity, high);

  let grid = new Float64Array();
  return slots.map(({ floor }) => {
    const low = Math.min(high, Math.max(floor, lowest));
    if (low === grid[0]) return grid;
    const inner = new Set([reserve, capacity]);
    const first = Math.ceil((low - goal) / step);
    for (let at = 0; at <= (high - low) / step; at++) inner.add(goal + (first + at) * step);
    const inside = [...inner].filter((each) => low + tolerance < each && each < high - tolerance);
    grid = Float64Array.of(low, ...inside, high).sort();
    return grid;
  });
}
