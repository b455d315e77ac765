/** Works out the clock of a file that names no zone, from its offsets or its changes of the clocks. */
import { bisectInteger } from '../../core/numbers.js';
import { Clock, zoneClock } from './clock.js';
import { HOUR_MS } from './dates.js';

/** One zone for each of the common rules of summer time. */
export const USUAL_ZONES = [
  'Europe/Berlin',
  'Europe/London',
  'Europe/Athens',
  'America/New_York',
  'Australia/Sydney',
  'Pacific/Auckland',
];

/** Follows the offsets that the rows give. An offset is NaN in a row that gives none. */
export function writtenClock(walls: Float64Array, offsets: Float64Array): Clock {
  const instant = (at: number): number => walls[at]! - offsets[at]!;
  const changes = [...walls.keys()]
    .filter((at) => !Number.isNaN(offsets[at]))
    .sort((a, b) => instant(a) - instant(b))
    .filter((at, place, sorted) => place === 0 || offsets[at] !== offsets[sorted[place - 1]!])
    .map((at) => ({ from: instant(at), offset: offsets[at]! }));
  return new Clock((time) => {
    const next = bisectInteger(1, changes.length - 1, (at) => changes[at]!.from > time);
    return changes[next - 1]!.offset;
  });
}

/** The zone that best explains the hours that the rows skip or repeat, if any explains one. */
export function fitZone(walls: Float64Array, zones: string[]): { clock?: Clock; score: number } {
  const rowsInHour = new Map<number, number>();
  for (const wall of walls) {
    const date = new Date(wall);
    // Under all the usual rules, clocks change in the small hours of a Sunday.
    if (date.getUTCDay() !== 0 || date.getUTCHours() > 4) continue;
    const hour = Math.floor(wall / HOUR_MS) * HOUR_MS;
    rowsInHour.set(hour, (rowsInHour.get(hour) ?? 0) + 1);
  }
  const rowsIn = (hour: number): number => rowsInHour.get(hour) ?? 0;
  const oddHours = [...rowsInHour].flatMap(([hour, rows]) => {
    const [before, next] = [hour - HOUR_MS, hour + HOUR_MS];
    if (rowsIn(next) === 0 && rowsIn(next + HOUR_MS) > 0) {
      return [{ hour: next, passes: 0, weight: 2 }];
    }
    const ratio = rows / Math.max(rowsIn(before), rowsIn(next), 1);
    return ratio > 1.4 ? [{ hour, passes: 2, weight: Math.min(ratio, 2) }] : [];
  });
  const fits = (oddHours.length > 0 ? zones : []).map(zoneClock).map((clock) => {
    const explained = oddHours.filter(({ hour, passes }) => clock.instants(hour).length === passes);
    const impossible = [...rowsInHour.keys()].filter((hour) => clock.instants(hour).length === 0);
    return {
      clock,
      score: explained.reduce((sum, { weight }) => sum + weight, -impossible.length),
    };
  });
  return fits.reduce<{ score: number }>((a, b) => (b.score > a.score ? b : a), { score: 0 });
}
