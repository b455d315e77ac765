/** Reads a table's values, oldest first, and reports whatever was assumed or skipped. */
import { unitInName } from './cells/durations.js';
import { readFigures } from './cells/figures.js';
import { detectDecimalMark } from './cells/numbers.js';
import { readSpans } from './cells/spans.js';
import { readValues, type Values } from './cells/values.js';
import { fileError } from './file-error.js';
import { toUtf8 } from './files/decode.js';
import { findHeader } from './header/header.js';
import { findLayout, type Layout } from './header/layout.js';
import { type FileOptions, requireKeyColumn } from './options.js';
import { type FileReport, listRemarks } from './report.js';
import { tidySeries } from './rows/repeats.js';
import { assertOneSeries } from './rows/series.js';
import { hintAtOpenRentals } from './rows/status.js';
import { assertHasValues, type Fate, readTable, type Table } from './rows/table.js';
import { type Chronology, countTies, orderRows, undatedOrder } from './time/chronology.js';
import type { Clock } from './time/clock.js';
import { DAY_MS } from './time/dates.js';
import { isEndName } from './time/stamps.js';
import { findGaps, nominal } from './time/steps.js';

export type { FileOptions, FileReport };

export interface Observation {
  row: number;
  value: number;
  /** The instants at which the slot or the rental starts and ends, where the file tells. */
  start?: number;
  end?: number;
  /** The row's other figures. Null stands for an empty cell. */
  lower: number | null;
  upper: number | null;
  forecast?: number | null;
  load?: number | null;
  sellPrice?: number | null;
  /** The local time of day, if `readsClock` asks for it. */
  minuteOfDay?: number;
  group: string;
  /** Set if the rental is still open or was abandoned. */
  fate?: Fate;
}

export interface History {
  observations: Observation[];
  /** The rows after the last value that have a forecast. Their values are NaN. */
  upcoming: Observation[];
  clock: Clock;
  /** The length of a slot, if the rows are evenly spaced. */
  stepMs?: number;
  /** The length of one unit of a rental's value, if the rentals have ends. */
  unitMs?: number;
  file: FileReport;
}

const MARKS = { point: '.', comma: ',' } as const;

export function readHistory(
  bytes: Buffer,
  options: FileOptions,
  onProgress?: (share: number) => void,
): History {
  const header = findHeader(bytes, options, requireKeyColumn(options));
  const { encoding, delimiter } = header;
  const layout = findLayout(header, options);
  const table = readTable(toUtf8(bytes, encoding), layout, onProgress);
  assertHasValues(table, layout, options);

  const decimal = options.decimal
    ? MARKS[options.decimal]
    : detectDecimalMark(numberCells(table, layout), delimiter);
  const measured = layout.span
    ? readSpans(table, layout, options.dateOrder)
    : readValues(table, layout, decimal);
  const { values, inSeconds } = measured;
  const { figures, crossed } = readFigures(table, layout, decimal, inSeconds);
  const { unitMs, countMs } = rentalUnits(layout, measured);
  const chronology = layout.time
    ? orderRows(table, layout, measured.dateOrder ?? options.dateOrder, countMs)
    : undatedOrder(values.length, options.order === 'newest-first', layout.zone);
  if ((options.holds ?? 'prices') === 'prices') assertOneSeries(table.labels, values, chronology);
  const { indices, stepMs } = tidySeries(chronology, table, layout);
  const { clock, hasDates, hasTimeOfDay } = chronology;
  const starts = hasDates
    ? chronology.starts
    : countMs
      ? chronology.starts?.map((count) => count * countMs)
      : undefined;
  const ends =
    starts &&
    (layout.isRentals
      ? rentalEnds({ ...chronology, starts }, table, values, unitMs)
      : slotEnds(starts, indices, stepMs));

  const observe = (at: number): Observation => {
    const observation: Observation = {
      row: table.rows[at]!,
      value: values[at]!,
      start: starts?.[at],
      end: ends?.[at],
      lower: null,
      upper: null,
      group: table.groups[at] ?? '',
      fate: table.fates.get(at),
    };
    for (const [name, column] of figures) observation[name] = column[at]!;
    if (options.readsClock && hasTimeOfDay) {
      observation.minuteOfDay = clock.minuteOfDay(starts![at]!);
    }
    return observation;
  };
  const valued = indices.filter((at) => !Number.isNaN(values[at]));
  if (valued.length === 0 && !layout.isRentals) throw fileError('No row with a value is left.');
  const observations = Array.from(valued, observe);
  const upcoming = layout.isRentals
    ? []
    : Array.from(indices.subarray(indices.indexOf(valued.at(-1)!) + 1), observe);

  const [date] = layout.time?.columns ?? [];
  const open = [...table.fates.keys()].filter((at) => table.fates.get(at) === 'open');
  const isHole = ({ start }: Observation, at: number): boolean =>
    at > 0 && start! > observations[at - 1]!.end!;
  const file: FileReport = {
    holds: options.holds ?? 'prices',
    encoding,
    delimiter,
    sheet: options.sheet ?? null,
    decimal,
    headerRow: header.row,
    column: layout.value.name || `${layout.value.index + 1}`,
    dateColumn: date?.name ?? null,
    dateColumnNumber: date ? date.index + 1 : null,
    order: chronology.order,
    orderedByEnd: layout.isRentals && isEndName(date?.words ?? ''),
    hasDates,
    hasTimeOfDay,
    timeZone: layout.zone?.zone ?? null,
    stepSeconds: stepMs ? stepMs / 1000 : null,
    rows: observations.length,
    inSeconds,
    unitSeconds: layout.isRentals ? (measured.unitSeconds ?? null) : null,
    ...table.counts,
    missing:
      table.counts.missing +
      (layout.isRentals ? 0 : indices.length - valued.length - upcoming.length),
    holes: stepMs && !layout.isSummed ? observations.filter(isHole).length : 0,
    stillOpen: open.length,
    openWithoutLength: open.filter((at) => Number.isNaN(values[at])).length,
    inWords: [...table.inWords].map(([text, rows]) => ({ text, rows })),
    backwards: measured.backwards ?? 0,
    crossedBounds: crossed,
    groups: new Set(table.groups).size || 1,
    repeatedDates: countTies({ starts: chronology.starts, indices }),
    gaps: hasDates ? findGaps(starts!, indices, table.dates) : [],
    remarks: [],
  };
  const hints =
    layout.isRentals && !options.stillOpen
      ? hintAtOpenRentals(table.labels, table.rows, table.fates)
      : [];
  file.remarks = [
    header.remark,
    measured.remarks,
    chronology.remarks,
    hints,
    listRemarks(file, options),
  ].flatMap((some) => some ?? []);
  return { observations, upcoming, clock, stepMs, unitMs: ends && unitMs, file };
}

/** The milliseconds in one unit of a rental's length, and of its start if that is a plain number. */
function rentalUnits(
  { isRentals, span, time }: Layout,
  { unitSeconds, inSeconds }: Values,
): { unitMs?: number; countMs?: number } {
  if (!isRentals) return {};
  const unitMs = unitSeconds && 1000 * unitSeconds;
  // Numbered starts and ends share a unit, so any will do where the file names none.
  if (span && span.start === time && !inSeconds) {
    return { unitMs: unitMs ?? DAY_MS, countMs: unitMs ?? DAY_MS };
  }
  const countSeconds = unitInName(time?.columns[0]!.name ?? '');
  return { unitMs, countMs: countSeconds && 1000 * countSeconds };
}

/** Also gives a length to each open rental that has none: it has lasted until the last start. */
function rentalEnds(
  { starts, indices, clock, hasTimeOfDay }: Chronology & { starts: Float64Array },
  { fates }: Table,
  values: Float64Array,
  unitMs?: number,
): Float64Array | undefined {
  if (unitMs === undefined) return undefined;
  // Between dates with no time, a day is a day even if the clocks change in it.
  const scale = (instant: number): number => (hasTimeOfDay ? instant : clock.wallTime(instant));
  const last = scale(starts[indices.at(-1)!]!);
  return starts.map((start, at) => {
    if (Number.isNaN(values[at]) && fates.has(at)) values[at] = (last - scale(start)) / unitMs;
    // No date is further from 1970 than this, so a longer rental has no end that could be shown.
    const end = Math.min(scale(start) + Math.round(Math.max(values[at]! || 0, 0) * unitMs), 8e15);
    return hasTimeOfDay ? end : clock.instant(end);
  });
}

/** A slot lasts one step. Where rows are irregular, each lasts until the next. */
function slotEnds(starts: Float64Array, indices: Uint32Array, stepMs?: number): Float64Array {
  const ends = new Float64Array(starts.length);
  let [next, current] = [NaN, NaN];
  for (const at of indices.toReversed()) {
    if (starts[at] !== current) [next, current] = [current, starts[at]!];
    const isAdjacent = next > current && (!stepMs || nominal(next - current) === stepMs);
    ends[at] = isAdjacent ? next : current + (stepMs ?? 0);
  }
  return ends;
}

function* numberCells(table: Table, { span }: Layout): Generator<[string, number]> {
  for (const cells of [span ? [] : table.values, ...table.figures.values()]) {
    for (const [at, cell] of cells.entries()) yield [cell, table.rows[at]!];
  }
}
