/** Cuts the signed prices into cells within which the same ranges apply. */
import { sortedUnique } from '../../../../core/numbers.js';
import { findLimit, type Limit, type RangeTree } from '../../../../core/optimise/levels.js';
import type { Span } from '../../../../core/prediction/forecast.js';
import { type Market, signedSpan } from '../market.js';

/** All prices between two edges of the ranges, or a single price that is a range of its own. */
export interface Cell extends Span {
  limit: Limit;
}

export function splitIntoCells(market: Market, tree: RangeTree): Cell[] {
  const edges: number[] = [];
  const pointRanges: number[] = [];
  for (const span of tree.spans) {
    const { lower, upper } = signedSpan(market, span);
    edges.push(lower, upper);
    if (lower === upper) pointRanges.push(lower);
  }
  const cells: Cell[] = [];
  const add = (lower: number, upper: number): void => {
    cells.push({ lower, upper, limit: findLimit(tree, signedSpan(market, { lower, upper })) });
  };
  sortedUnique(edges).forEach((edge, at, all) => {
    if (at > 0) add(all[at - 1]!, edge);
    if (pointRanges.includes(edge)) add(edge, edge);
  });
  return cells;
}
