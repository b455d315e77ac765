/** Cuts a price history into the windows that a backtest trades over. */
import { groupBy } from '../../../core/lists.js';
import { fieldProblem } from '../../../errors.js';
import type { Observation } from '../../../table/history.js';
import type { Ticks } from './ticks.js';

export interface WindowSettings {
  window: number;
  /** Start each window at a row with an interval, and use that. */
  ownForecasts: boolean;
  /** Start each window at this minute of the local day. */
  startsAt?: number;
}

export interface Window {
  prices: number[];
  /** The file's point forecast of each price. */
  forecasts?: number[];
  /** The file's interval for the best price. */
  interval: Record<'lower' | 'upper', number | null>;
  time?: number;
  /** False for the first window, and for those before `--from`. They are only history. */
  isScored: boolean;
}

export interface Windows {
  windows: Window[];
  /** The first window among the rows that have a forecast and no price yet. */
  next?: Window;
  /** How many windows lacked a row or a forecast, or held a change of the clocks. */
  leftOut: number;
}

/** Windows do not overlap, and rows after the last whole one are left out. */
export function cutWindows(read: Ticks, settings: WindowSettings): Windows {
  const { window, ownForecasts, startsAt } = settings;
  const { observations, clock, hasDates, hasTimeOfDay, from } = read;
  const isOnTime = ({ start }: Observation): boolean =>
    startsAt === undefined || clock.minuteOfDay(start!) === startsAt;
  if (startsAt !== undefined && !hasTimeOfDay) {
    throw fieldProblem(
      '/startsAt',
      '--starts-at needs times of day. Name their column with --date-column.',
    );
  }
  if (!observations.some(isOnTime)) {
    throw fieldProblem(
      '/startsAt',
      'No row is at the time of --starts-at. Check that time, and --time-zone.',
    );
  }
  function* starts(rows: Observation[]): Generator<number> {
    for (let at = 0; at + window <= rows.length; at++) if (isOnTime(rows[at]!)) yield at;
  }
  // A missing slot or a change of the clocks would put later ticks at the wrong time of day. So a
  // window is kept only if it has the most common shape: its number of gaps and its last time.
  const shapeOf = (rows: Observation[]): string => {
    const holes = rows.filter(({ start }, at) => at > 0 && start! > rows[at - 1]!.end!).length;
    return `${holes} ${clock.minuteOfDay(rows.at(-1)!.start!)}`;
  };
  const shapes = groupBy(startsAt === undefined ? [] : starts(observations), (at) =>
    shapeOf(observations.slice(at, at + window)),
  );
  const usualShape = [...shapes].sort((a, b) => b[1].length - a[1].length)[0]?.[0];

  const cut = (all: Observation[]): Windows => {
    const windows: Window[] = [];
    let firstUnused = 0;
    let leftOut = 0;
    for (const at of starts(all)) {
      if (at < firstUnused) continue;
      const { lower = null, upper = null, forecast, start } = all[at]!;
      // With the file's own intervals, a window starts only at a row that has one. Otherwise a
      // skipped row would shift later windows away from their forecasts.
      if (ownForecasts && windows.length > 0 && lower === null && upper === null) continue;
      const rows = all.slice(at, at + window);
      const isUsual = !usualShape || shapeOf(rows) === usualShape;
      if (isUsual) firstUnused = at + window;
      if (!isUsual || rows.some((row) => row.forecast === null)) {
        leftOut++;
        continue;
      }
      windows.push({
        prices: rows.map(({ value }) => value),
        forecasts: forecast === undefined ? undefined : rows.map((row) => row.forecast!),
        interval: { lower, upper },
        time: hasDates ? start : undefined,
        isScored: windows.length > 0 && !(start! < from),
      });
    }
    return { windows, leftOut };
  };
  return { ...cut(observations), next: cut(read.upcoming).windows[0] };
}
