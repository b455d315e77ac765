/** Cuts a price history into the windows that a backtest trades over. */
import { badInput } from '../../../backtest/backtest.js';
import type { Observation } from '../../../table/history.js';

export interface WindowSettings {
  window: number;
  /** Start each window at a row with an interval, and use that. */
  ownForecasts: boolean;
  /** Start each window at this minute of the day. */
  startsAt?: number;
}

export interface Window {
  prices: number[];
  /** The file's point forecast of each price. */
  forecasts?: number[];
  /** The file's interval for the best price. */
  interval: Pick<Observation, 'lower' | 'upper'>;
}

/** Windows do not overlap, and rows after the last whole one are left out. The first is only history. */
export function cutWindows(
  observations: readonly Observation[],
  settings: WindowSettings,
): { windows: Window[]; leftOut: number } {
  const { window, ownForecasts, startsAt } = settings;
  if (observations.length < 2 * window) {
    throw badInput(
      `Two windows of ${window} need ${2 * window} prices, and there are ${observations.length}. Set a smaller --window.`,
    );
  }
  const usualEnd = startsAt === undefined ? undefined : usualEndOf(observations, window, startsAt);
  const windows: Window[] = [];
  let leftOut = 0;
  for (let start = 0; start + window <= observations.length; start++) {
    const { lower, upper, minuteOfDay } = observations[start]!;
    if (startsAt !== undefined && minuteOfDay !== startsAt) continue;
    // A skipped row must not part the windows from the forecasts that were made for them.
    if (ownForecasts && windows.length > 0 && lower === null && upper === null) continue;
    // A missing row or a change of the clocks would put every later tick at the wrong time.
    if (startsAt !== undefined && observations[start + window - 1]!.minuteOfDay !== usualEnd) {
      leftOut++;
      continue;
    }
    const rows = observations.slice(start, start + window);
    start += window - 1;
    if (rows.some(({ forecast }) => forecast === null)) leftOut++;
    else windows.push({ ...pricesOf(rows), interval: { lower, upper } });
  }
  if (windows.length >= 2) return { windows, leftOut };
  throw badInput(
    ownForecasts
      ? 'No whole window after the first starts at a row with an interval. Check --lower and --upper.'
      : `A backtest needs two whole windows, and there are ${windows.length}. Check --starts-at and --forecast.`,
  );
}

function pricesOf(rows: readonly Observation[]): Pick<Window, 'prices' | 'forecasts'> {
  const prices = rows.map(({ value }) => value);
  if (rows[0]!.forecast === undefined) return { prices };
  return { prices, forecasts: rows.map(({ forecast }) => forecast!) };
}

/** The time of day at which most windows end. */
function usualEndOf(
  observations: readonly Observation[],
  window: number,
  startsAt: number,
): number | undefined {
  const counts = new Map<number | undefined, number>();
  for (let start = 0; start + window <= observations.length; start++) {
    if (observations[start]!.minuteOfDay !== startsAt) continue;
    const end = observations[start + window - 1]!.minuteOfDay;
    counts.set(end, (counts.get(end) ?? 0) + 1);
  }
  if (counts.size > 0) return [...counts].reduce((a, b) => (b[1] > a[1] ? b : a))[0];
  throw badInput(
    observations.some(({ minuteOfDay }) => minuteOfDay !== undefined)
      ? 'No row is at the time of --starts-at. It is read as the file writes it, whatever its zone.'
      : '--starts-at needs a time of day in each row. Name its column with --date-column.',
  );
}
