/** What a site used and made in the past, and what is usual at each time of day. */
import { tabulate } from '../../../../core/lists.js';
import { sum } from '../../../../core/numbers.js';
import { quantile, sortedNumbers } from '../prices/history.js';

/** Oldest first, up to the present slot. NaN is a missing value, and a list may be empty. */
export interface LoadHistory {
  loads: Float64Array;
  solar: Float64Array;
  slotsPerDay: number;
}

/** For each time of day, counted from the present slot. */
export interface Profile {
  usual: Float64Array;
  /** The mean absolute deviation from `usual`. */
  deviation: Float64Array;
}

export const LOAD_HISTORY_DAYS = 45;

/** A day counts half as much as one this many days later. */
const HALF_LIFE_DAYS = 14;

/** A meter that reads exactly 0 for this long is taken to have failed. A weekend is shorter. */
const DEAD_METER_DAYS = 4;

/**
 * A reading over this many times the 99th percentile is a fault of the meter. A rare charge at 11 kW
 * in an empty house that draws 50 W is 220 times it.
 */
const WILD_READING_FACTOR = 300;

export function hasReadings(values: Float64Array): boolean {
  return values.some(Number.isFinite);
}

/**
 * The recent readings, as two lists of one length. A list that has no readings becomes zeros.
 * Panels that have given nothing up to now may really be off, so those zeros are kept.
 */
export function cleanHistory({ loads, solar, slotsPerDay }: LoadHistory): LoadHistory {
  const length = Math.min(Math.max(loads.length, solar.length), LOAD_HISTORY_DAYS * slotsPerDay);
  const recent = (values: Float64Array): Float64Array => {
    const kept = values.slice(-length);
    return hasReadings(kept) ? kept : new Float64Array(length);
  };
  const cleaned = { loads: recent(loads), solar: recent(solar), slotsPerDay };
  dropWildReadings(cleaned.loads);
  dropWildReadings(cleaned.solar);
  dropDeadReadings(cleaned.loads, slotsPerDay, true);
  dropDeadReadings(cleaned.solar, slotsPerDay, Number.isNaN(cleaned.loads.at(-1)));
  fillNights(cleaned.solar, slotsPerDay);
  return cleaned;
}

/** Many inverters report nothing at night. Fills gaps with 0, in place, at times that never had output. */
function fillNights(solar: Float64Array, slotsPerDay: number): void {
  const sunnyTimes = new Set<number>();
  solar.forEach((output, at) => output > 0 && sunnyTimes.add(at % slotsPerDay));
  for (const at of solar.keys()) {
    if (Number.isNaN(solar[at]) && !sunnyTimes.has(at % slotsPerDay)) solar[at] = 0;
  }
}

/** Replaces impossible readings with NaN, in place. The percentile leaves out zeros. */
function dropWildReadings(values: Float64Array): void {
  const sizes = sortedNumbers(values.filter(Boolean).map(Math.abs));
  const largest = WILD_READING_FACTOR * quantile(sizes, 0.99);
  for (const [at, value] of values.entries()) {
    if (Math.abs(value) > largest) values[at] = NaN;
  }
}

/** Replaces long runs of zeros with NaN, in place, unless the meter never read anything else. */
function dropDeadReadings(values: Float64Array, slotsPerDay: number, dropsLastRun: boolean): void {
  if (!values.some(Boolean)) return;
  let start = 0;
  for (let at = 0; at <= values.length; at++) {
    if (at < values.length ? !values[at] : !dropsLastRun) continue;
    if (at - start >= DEAD_METER_DAYS * slotsPerDay) values.fill(NaN, start, at);
    start = at + 1;
  }
}

/** A time of day with no reading gets the mean of the other times. */
export function profileOf(values: Float64Array, slotsPerDay: number): Profile {
  const decay = 0.5 ** (1 / HALF_LIFE_DAYS);
  const meanAt = (time: number, measure: (value: number) => number): number => {
    let total = 0;
    let weights = 0;
    let weight = 1;
    for (let at = values.length - slotsPerDay + time; at >= 0; at -= slotsPerDay) {
      weight *= decay;
      if (Number.isNaN(values[at])) continue;
      total += weight * measure(values[at]!);
      weights += weight;
    }
    return total / weights;
  };
  const usual = fillGaps(tabulate(slotsPerDay, (time) => meanAt(time, (value) => value)));
  const deviation = usual.map((mean, time) => meanAt(time, (value) => Math.abs(value - mean)));
  return { usual, deviation: fillGaps(deviation) };
}

function fillGaps(values: Float64Array): Float64Array {
  const seen = values.filter(Number.isFinite);
  const mean = sum(seen) / seen.length || 0;
  return values.map((value) => (Number.isNaN(value) ? mean : value));
}
