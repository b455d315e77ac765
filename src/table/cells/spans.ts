/** Works out durations from starts and ends. A rental with no end runs to the file's last date. */
import { quote, rowError } from '../file-error.js';
import { type DateOrder, isClock } from '../time/dates.js';
import { readTimes } from '../time/times.js';

export interface Endpoints {
  starts: readonly string[];
  /** An end is empty if the rental is still open. */
  ends: readonly string[];
  rows: readonly number[];
}

export interface Spans {
  /** Lengths are in seconds, unless the cells are plain numbers, and negative if the end is first. */
  lengths: Float64Array;
  inSeconds: boolean;
  dateOrder?: DateOrder;
}

export function readSpans({ starts, ends, rows }: Endpoints, chosen?: DateOrder): Spans {
  const count = starts.length;
  // One reading must fit both columns. Bare times of day are put on one day, any day.
  const isClocks = isClock(starts[0]!);
  const cells = starts.concat(ends.map((end, at) => end || starts[at]!));
  const readings = readTimes(
    isClocks ? cells.map((cell) => `2000-01-01 ${cell}`) : cells,
    (at) => rows[at % count]!,
    chosen,
    'Mend it, or leave the cell empty.',
  );

  const all = readings.map(({ times, kind, order }): Spans => {
    const last = times.reduce((a, b) => Math.max(a, b));
    const lengths = new Float64Array(count).map(
      (_, at) =>
        ((ends[at] ? times[count + at]! : last) - times[at]!) / (kind === 'dates' ? 1000 : 1),
    );
    return { lengths, inSeconds: kind === 'dates', dateOrder: order };
  });
  const forwards = all.filter(({ lengths }) => lengths.every((length) => length >= 0));
  const [first, ...others] = forwards.length > 0 ? forwards : all;
  for (const { lengths } of others) {
    const at = lengths.findIndex((length, place) => length !== first!.lengths[place]);
    if (at < 0) continue;
    throw rowError(
      rows[at]!,
      `${quote(starts[at]!)} and its end can be read in two ways that give different durations. Set --date-order to dmy, mdy or ymd.`,
    );
  }
  return others.length > 0 ? { ...first!, dateOrder: chosen } : first!;
}
