/** The limit on the draw that a peak price makes worth holding. */
import { highestOf } from '../../../core/lists.js';
import { levelAfter, type Storage } from './site.js';

export interface PeakShaver extends Storage {
  /** For one hour. */
  maxCharge: number;
  maxDischarge: number;
}

const PEAK_DAYS = 30;

const BISECTIONS = 20;

/**
 * The lowest peak that the battery could have held in the last 30 days. `loads` are
 * net of solar, each for a slot of `hours`, with NaN for a missing one.
 */
export function likelyPeak(
  battery: PeakShaver,
  loads: Float64Array,
  slotsPerDay: number,
  hours: number,
): number {
  const recent = loads.subarray(-PEAK_DAYS * slotsPerDay).filter(Number.isFinite);
  const holds = (limit: number): boolean => {
    let level = battery.capacity;
    return recent.every((load) => {
      const spare = (level - battery.reserve) * battery.dischargeEfficiency;
      if (load - limit > Math.min(battery.maxDischarge * hours, Math.max(0, spare))) return false;
      const most = battery.chargeFromGrid ? Infinity : Math.max(0, -load);
      const amount = Math.min(limit - load, most, battery.maxCharge * hours);
      level = levelAfter(battery, level, amount);
      return true;
    });
  };
  let low = 0;
  let high = Math.max(0, highestOf(recent));
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (low + high) / 2;
    if (holds(middle)) high = middle;
    else low = middle;
  }
  return high / hours;
}
