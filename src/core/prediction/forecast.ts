/** The one shape that solvers and evaluators see, whatever form the prediction came in. */
import { hash } from 'node:crypto';

/** A closed span of days or prices. A missing upper bound is Infinity. */
export interface Span {
  lower: number;
  upper: number;
}

export interface Range extends Span {
  weight: number;
}

/** Ranges of one day each, by rising day. There may be too many to keep as objects. */
export interface Samples {
  days: Float64Array;
  weights: Float64Array;
  /** How many rentals ended on each day. */
  counts: Uint32Array;
  /** How many open rentals share the range that lies past the last day, if there is one. */
  openCount: number;
  /** The effective sample size (Kish): 1 / Σ weight², summed over the individual rentals. */
  effectiveCount: number;
}

export interface Forecast {
  samples?: Samples;
  /** The ranges' and samples' weights sum to 1. The last range is everything that can happen. */
  ranges: Range[];
  /** Where consistency is measured: the widest interval, or from end to end of quantiles or samples. */
  span: Span;
}

export function noForecast({ lower, upper }: Span): Forecast {
  return { ranges: [{ lower, upper, weight: 1 }], span: { lower, upper } };
}

export function oneInterval(span: Span, missChance: number, everything: Span): Forecast {
  const ranges = [
    { lower: span.lower, upper: span.upper, weight: 1 - missChance },
    { lower: everything.lower, upper: everything.upper, weight: missChance },
  ];
  return { ranges, span };
}

export function wholeRange(forecast: Forecast): Range {
  return forecast.ranges.at(-1)!;
}

export function isEmptyForecast({ ranges, samples }: Forecast): boolean {
  return ranges.length === 1 && !samples;
}

/** Whether `outer` contains `inner`. */
export function holds(outer: Span, inner: Span): boolean {
  return outer.lower <= inner.lower && inner.upper <= outer.upper;
}

/** The paper's δ for any form: the weight of the ranges that reach outside the span. */
export function missChanceOf({ ranges, span }: Forecast): number {
  if (ranges.length <= 2) return ranges.at(-1)!.weight;
  return ranges.reduce((total, range) => total + (holds(span, range) ? 0 : range.weight), 0);
}

export function forecastKey({ ranges, span, samples }: Forecast): string {
  let key = `${span.lower},${span.upper}`;
  for (const { lower, upper, weight } of ranges) key += `|${lower},${upper},${weight}`;
  return samples
    ? key + hash('sha256', samples.days, 'base64') + hash('sha256', samples.weights, 'base64')
    : key;
}
