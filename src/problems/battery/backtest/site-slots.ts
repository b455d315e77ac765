/** Joins a site's prices and meters by time, on even slots and in one unit. */
import { counted } from '../../../answers/wording.js';
import { NO_DATES } from '../../../backtest/calendar.js';
import { sum, withoutNoise } from '../../../core/numbers.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { quote } from '../../../table/file-error.js';
import type { FileReport } from '../../../table/history.js';
import { type Remarks, sentences } from '../../../table/remarks.js';
import type { Series } from '../../../table/series/series.js';
import { extentOf, layOnSlots, listEdges } from '../../../table/slots.js';
import type { Clock } from '../../../table/time/clock.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../table/time/dates.js';
import { stepText } from '../../../table/time/steps.js';
import { type ColumnOptions, METER_COLUMNS, type Role } from './columns.js';
import { assertNoCounter, spansBetweenReadings } from './counters.js';
import type { Converter } from './units.js';

export interface SiteSlots {
  clock: Clock;
  stepMs: number;
  starts: number[];
  /** Each column's value in each slot, or NaN. A column that was not named is all NaN. */
  values: Record<Role, Float64Array>;
  file: FileReport;
}

interface Options extends ColumnOptions {
  periodMs?: number;
  converter: Converter;
  priceUnit?: string;
  loadUnit?: string;
  solarUnit?: string;
}

/** A meter that reports more often than this does not make the slots shorter still. */
const SHORTEST_METER_STEP = 15 * MINUTE_MS;
/** If more rows than this share their time with another, they are not one series. */
const MOST_TIES = 0.1;

export function joinOnSlots(columns: Map<Role, Series>, options: Options): SiteSlots {
  const prices = columns.get('column')!;
  const meters = METER_COLUMNS.flatMap((role) => columns.get(role) ?? []);
  for (const series of columns.values()) assertJoinable(series, prices, options);
  const stepMs = options.periodMs ?? defaultStep(prices, meters);
  const slotsPerDay = DAY_MS / stepMs;
  if (!Number.isInteger(slotsPerDay) || slotsPerDay < 2 || slotsPerDay > limits.slotsPerDay) {
    throw fieldProblem(
      '/period',
      `A battery needs from 2 to ${limits.slotsPerDay} slots in each day, such as one an hour, but these last ${stepText(stepMs)}. Check the column of times, or set --period.`,
    );
  }
  const edges = sharedEdges(columns, meters, stepMs);

  const remarks: Remarks = [...columns.values()].flatMap(({ file }) => file.remarks);
  const lay = (role: Role): Float64Array => {
    const series = columns.get(role);
    if (!series) return new Float64Array(edges.length - 1).fill(NaN);
    const isMeter = role === 'load' || role === 'solar';
    const laid = isMeter
      ? layEnergy(series, role, edges, options)
      : layPrices(series, edges, options);
    remarks.push(...laid.remarks);
    return laid.values;
  };
  const values = {
    column: lay('column'),
    forecast: lay('forecast'),
    sellPrice: lay('sellPrice'),
    load: lay('load'),
    solar: lay('solar'),
  };
  const isResampled = [...columns.values()].some((each) => each.isUneven || each.stepMs !== stepMs);
  remarks.push(
    isResampled &&
      `The rows were laid onto slots of ${stepText(stepMs)}, so a limit that is a plain number is the energy of that time.`,
  );
  const file = {
    ...prices.file,
    stepSeconds: stepMs / 1000,
    remarks: [...new Set(sentences(remarks))],
  };
  return { clock: prices.clock, stepMs, starts: edges.slice(0, -1), values, file };
}

function assertJoinable(series: Series, prices: Series, { periodMs, counters }: Options): void {
  const { hasDates, observations, stepMs, holdsUntilChanged, isFloating, file } = series;
  if (!hasDates) throw fieldProblem('/dateColumn', NO_DATES);
  if (isFloating !== prices.isFloating) {
    throw fieldProblem(
      '/timeZone',
      "One file's times have a zone or an offset, and the other's have none. Say where those are with --time-zone, such as Europe/Berlin.",
    );
  }
  const ties = observations.filter(({ start }, at) => start === observations[at - 1]?.start);
  if (ties.length > MOST_TIES * observations.length && !holdsUntilChanged) {
    throw fieldProblem(
      '/where',
      `Many rows of ${quote(file.column)} share a time. Give one row for each slot, if need be with --where.`,
    );
  }
  const needsStep = series === prices || !counters;
  if (needsStep && !stepMs && !periodMs && !holdsUntilChanged) {
    throw fieldProblem(
      '/period',
      `The rows of ${quote(file.column)} are not evenly spaced. If each holds until the next, give the length of a slot with --period.`,
    );
  }
}

/** The finest step of the prices and the meters, so that no swing of either is averaged away. */
function defaultStep(prices: Series, meters: Series[]): number {
  const meterSteps = meters.map(({ stepMs = Infinity }) => Math.max(stepMs, SHORTEST_METER_STEP));
  return Math.min(prices.stepMs ?? HOUR_MS, ...meterSteps);
}

/** The slots that have prices or forecasts, from the meter's first row until the day after its last. */
function sharedEdges(columns: Map<Role, Series>, meters: Series[], stepMs: number): number[] {
  const { observations, clock, stepMs: priceStep } = columns.get('column')!;
  const priced = extentOf(observations, priceStep === stepMs);
  const forecasts = columns.get('forecast')?.observations;
  const lastForecast = forecasts ? extentOf(forecasts, false).last : -Infinity;
  const metered = meters[0] ? extentOf(meters[0].rows, false) : undefined;
  if (metered && (metered.first > priced.last || metered.last < priced.first)) {
    const range = ({ first, last }: typeof priced): string =>
      `from ${clock.format(first)} to ${clock.format(last + 1)}`;
    throw fieldProblem(
      '/prices',
      `The prices run ${range(priced)}, and the meter ${range(metered)}. Give prices for the meter's time.`,
    );
  }
  return listEdges(clock, stepMs, {
    first: Math.max(priced.first, metered?.first ?? -Infinity),
    last: Math.min(
      Math.max(priced.last, lastForecast),
      metered ? clock.startOfDay(clock.day(metered.last) + 2) - 1 : Infinity,
    ),
    through: priced.through,
  });
}

type Laid = { values: Float64Array; remarks: Remarks };

function layPrices(series: Series, edges: number[], { converter, priceUnit }: Options): Laid {
  const { factor, remark } = converter.ofPrices(series.table, meanOf(series), priceUnit);
  const values = layOnSlots(series.observations, edges, 'level');
  return { values: values.map((price) => withoutNoise(price * factor)), remarks: [remark] };
}

function meanOf({ observations }: Series): number {
  return sum(observations.map(({ value }) => value)) / observations.length;
}

function layEnergy(
  series: Series,
  role: 'load' | 'solar',
  edges: number[],
  options: Options,
): Laid {
  const name = options[role]!;
  const { factor, isPower, remark } = options.converter.ofMeter(
    series.table,
    options[`${role}Unit`],
  );
  if (series.stepMs! >= DAY_MS) {
    throw fieldProblem(
      `/${role}`,
      `The rows of ${quote(name)} are ${stepText(series.stepMs!)} apart, which does not show when energy is used. Export hours or less.`,
    );
  }
  const isCounter = options.counters && !isPower;
  if (series.holdsUntilChanged && !isPower && !isCounter) {
    throw fieldProblem(
      '/counters',
      `${quote(name)} holds until it changes, so it is a power or a running total. For a power, add its unit, as with --${role}-unit W. For a total, add --counters.`,
    );
  }
  if (!isCounter && !isPower) assertNoCounter(series, name);
  const { spans, remarks } = isCounter
    ? spansBetweenReadings(series, name, !options.prices)
    : { spans: series.observations, remarks: [] };
  // Some meters count what the panels give as negative use.
  const sign = role === 'solar' && meanOf(series) < 0 ? -1 : 1;
  const values = layOnSlots(spans, edges, isPower ? 'level' : 'amount').map((value, slot) => {
    const hours = isPower ? (edges[slot + 1]! - edges[slot]!) / HOUR_MS : 1;
    return withoutNoise(sign * value * hours * factor);
  });
  const gaps = values
    .subarray(0, values.findLastIndex(Number.isFinite))
    .filter(Number.isNaN).length;
  const signRemark = sign < 0 && `${quote(name)} is negative, and its sign was turned.`;
  const gapRemark =
    gaps > 0 &&
    `${quote(name)} has no reading in ${counted(gaps, 'slot')}, where the day before stands in.`;
  return { values, remarks: [remark, signRemark, ...remarks, gapRemark] };
}
