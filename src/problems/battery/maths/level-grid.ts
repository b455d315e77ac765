/** The levels at which the dynamic program keeps its costs. */
import { type BatteryProblem, highestTarget, levelAfter, ENERGY_TOLERANCE } from './battery.js';

/**
 * For each slot, an ascending grid over the levels that the slot can end on. The lowest is at or
 * above the slot's floor, so no level of any grid puts a target out of reach.
 *
 * Interpolation blurs a kink in the cost that falls between levels. A car's costs have kinks at
 * whole slots of full charge below its target. So the levels are counted from the highest target,
 * in steps that divide one slot's full charge.
 */
export function buildLevelGrids(problem: BatteryProblem, mostSteps: number): Float64Array[] {
  const { capacity, chargeEfficiency, reserve, slots } = problem;
  let low = problem.level;
  let high = problem.level;
  let lowest = low;
  let fullCharge = 0;
  const spans = slots.map(({ floor, maxCharge, maxDischarge }) => {
    high = levelAfter(problem, high, maxCharge);
    const drained = Math.max(levelAfter(problem, low, -maxDischarge), Math.min(reserve, low));
    low = Math.min(high, Math.max(floor, drained));
    lowest = Math.min(lowest, low);
    fullCharge = Math.max(fullCharge, maxCharge * chargeEfficiency);
    return { low, high };
  });
  const tolerance = ENERGY_TOLERANCE * problem.energyScale;
  const finest = Math.max(tolerance, (high - lowest) / mostSteps);
  const step = fullCharge > finest ? fullCharge / Math.floor(fullCharge / finest) : finest;
  const goal = highestTarget(problem) || capacity;

  let grid = new Float64Array();
  return spans.map((span) => {
    if (span.low === grid[0] && span.high === grid.at(-1)) return grid;
    const inner = [reserve];
    for (let at = Math.ceil((span.low - goal) / step); goal + at * step < span.high; at++) {
      inner.push(goal + at * step);
    }
    const inside = inner.filter(
      (level) => span.low + tolerance < level && level < span.high - tolerance,
    );
    grid = Float64Array.of(span.low, ...inside, span.high).sort();
    return grid;
  });
}
