/** Cuts the signed prices into cells within which the same ranges apply. */
import { sortedUnique } from '../numbers.js';
import { holds, type Span } from '../prediction/forecast.js';
import { type Market, signedSpan } from './market.js';

/** Either one edge of a range, with `lower` equal to `upper`, or all between two such edges. */
export interface Cell extends Span {
  /** The indices of the spans that hold it. */
  holders: number[];
}

export function cellsOf(market: Market, spans: readonly Span[]): Cell[] {
  const signedSpans = spans.map((span) => signedSpan(market, span));
  const cell = (lower: number, upper: number): Cell => ({
    lower,
    upper,
    holders: [...signedSpans.keys()].filter((at) => holds(signedSpans[at]!, { lower, upper })),
  });
  const edges = sortedUnique(signedSpans.flatMap(({ lower, upper }) => [lower, upper]));
  return edges.slice(1).flatMap((edge, index) => [cell(edges[index]!, edge), cell(edge, edge)]);
}
