/** Makes a series of prices the ticks of a backtest. */
import { scoredFrom } from '../../../backtest/backtest.js';
import type { Observation } from '../../../table/history.js';
import type { Series } from '../../../table/series/series.js';
import { extentOf, layOnSlots, listEdges } from '../../../table/slots.js';
import { stepText } from '../../../table/time/steps.js';

export interface Ticks extends Pick<
  Series,
  'observations' | 'clock' | 'hasDates' | 'hasTimeOfDay'
> {
  /** The rows after the last price that have a forecast. Their values are NaN. */
  upcoming: Observation[];
  /** The instant before which ticks are only history. */
  from: number;
}

/** Each row is a tick. If rows last for different times, each slot of the latest step is one. */
export function readTicks(series: Series, from?: string): Ticks {
  const rows = series.isUneven && series.stepMs ? onSlots(series, series.stepMs) : series.rows;
  const hasPrice = ({ value }: Observation): boolean => !Number.isNaN(value);
  const { clock, hasDates, hasTimeOfDay } = series;
  return {
    observations: rows === series.rows ? series.observations : rows.filter(hasPrice),
    upcoming: rows
      .slice(rows.findLastIndex(hasPrice) + 1)
      .filter(({ forecast }) => typeof forecast === 'number'),
    clock,
    hasDates,
    hasTimeOfDay,
    from: scoredFrom(series, from),
  };
}

function onSlots({ rows, clock, table, file }: Series, stepMs: number): Observation[] {
  const edges = listEdges(clock, stepMs, extentOf(rows, true));
  const slots = Array.from(layOnSlots(rows, edges, 'level'), (value, at): Observation => ({
    row: 0,
    value,
    start: edges[at],
    end: edges[at + 1],
    group: '',
  }));
  for (const name of table.figures.keys()) {
    const figures = rows.map((row) => ({ ...row, value: row[name] ?? NaN }));
    layOnSlots(figures, edges, 'level').forEach((value, at) => {
      slots[at]![name] = Number.isNaN(value) ? null : value;
    });
  }
  file.remarks.push(`Each slot of ${stepText(stepMs)} is one tick, at the mean price in it.`);
  return slots;
}
