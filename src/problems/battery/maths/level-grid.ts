/** The levels at which the dynamic program keeps its costs. */
import { type BatteryProblem, goalLevel, levelAfter, NOISE } from './battery.js';

/**
 * For each slot, ascending levels across those that it can end on. The lowest is the slot's floor or
 * above it, so no level of any grid puts a target out of reach.
 *
 * Interpolation blurs a kink that falls between levels. So the levels are counted from the goal, in
 * steps that divide a slot of full charge, which is where the kinks of a car's costs lie.
 */
export function layGrids(problem: BatteryProblem, mostSteps: number): Float64Array[] {
  const { capacity, chargeEfficiency, reserve, slots } = problem;
  let [low, high] = [problem.level, problem.level];
  let [lowest, fullCharge] = [low, 0];
  const spans = slots.map(({ floor, maxCharge, maxDischarge }) => {
    high = levelAfter(problem, high, maxCharge);
    const drained = Math.max(levelAfter(problem, low, -maxDischarge), Math.min(reserve, low));
    low = Math.min(high, Math.max(floor, drained));
    lowest = Math.min(lowest, low);
    fullCharge = Math.max(fullCharge, maxCharge * chargeEfficiency);
    return { low, high };
  });
  const noise = NOISE * problem.energyScale;
  const finest = Math.max(noise, (high - lowest) / mostSteps);
  const step = fullCharge > finest ? fullCharge / Math.floor(fullCharge / finest) : finest;
  const goal = goalLevel(problem) || capacity;

  let grid = new Float64Array();
  return spans.map((span) => {
    if (span.low === grid[0] && span.high === grid.at(-1)) return grid;
    const inner = [reserve];
    for (let at = Math.ceil((span.low - goal) / step); goal + at * step < span.high; at++) {
      inner.push(goal + at * step);
    }
    const inside = inner.filter((level) => span.low + noise < level && level < span.high - noise);
    grid = Float64Array.of(span.low, ...inside, span.high).sort();
    return grid;
  });
}
