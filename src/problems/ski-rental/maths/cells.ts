/** Cuts the horizons into *cells*, within which the same ranges apply. */
import { sortedUnique } from '../../../core/numbers.js';
import type { Span } from '../../../core/prediction/forecast.js';

/** The first day of each cell, and then the day after the last one, which may be Infinity. */
export function cellStarts(spans: readonly Span[]): number[] {
  const edges: number[] = [];
  for (const { lower, upper } of spans) edges.push(lower, upper + 1);
  return sortedUnique(edges);
}
