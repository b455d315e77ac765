/** The evaluator for a plain price B. It gives what bill.ts and worst-draw.ts do, many times faster. */
import type { Loss } from '../../../../core/loss.js';
import type { DayPolicy, Run } from '../policy.js';
import { fullPrice, type PriceList } from '../prices/price-list.js';
import type { SkiRentalProblem } from '../problem.js';

const NEVER: Run = { tier: 0, day: Infinity, days: 1, probability: 0 };

/**
 * The worst loss from each start to the next. With p(t) the chance of buying on day t,
 *   cost(N) = Σ over t ≤ N of p(t)·(t − 1 + B) + N·Σ over t > N of p(t),   best(N) = min(N, B).
 * Between buy days a loss falls up to B and rises after it, so only ends and buy days are visited.
 */
export function plainCellLosses(
  { growth, runs }: DayPolicy,
  prices: PriceList,
  starts: readonly number[],
): Loss[] {
  const breakEven = fullPrice(prices);
  const cells: Loss[] = [];
  let spent = 0; // The expected cost of the draws that have bought.
  let renting = 1; // The probability of not having bought yet.
  // The next buy day, which is in `runs[next]`. The first pass of the inner loop loads the first run.
  let next = -1;
  let day = -1;
  let runEnd = -1;
  let probability = 0;
  for (let cell = 0; cell < starts.length - 1; cell++) {
    const end = starts[cell + 1]! - 1;
    let ratio = 1;
    let shortfall = 0;
    for (let days = starts[cell]!; ; days = Math.min(day, end)) {
      while (day <= days && next < runs.length) {
        spent += probability * (day - 1 + breakEven);
        renting -= probability;
        probability *= growth;
        day++;
        if (day < runEnd) continue;
        next++;
        const run = next < runs.length ? runs[next]! : NEVER;
        day = run.day;
        runEnd = run.day + run.days;
        probability = run.probability;
        // All draws have bought. Any remainder is rounding error, which a long horizon would magnify.
        if (run === NEVER && next > 0) renting = 0;
      }
      const cost = renting === 0 ? spent : spent + renting * days;
      const best = Math.min(days, breakEven);
      if (cost > ratio * best) ratio = cost / best;
      if (cost - best > shortfall) shortfall = cost - best;
      if (days === end) break;
    }
    cells.push({ ratio, shortfall });
  }
  return cells;
}

/** A draw is worst if the rental ends on its buy day, and that ratio peaks on the first or last one. */
export function worstPlainDraw({ runs }: DayPolicy, { prices }: SkiRentalProblem): number {
  const first = runs[0];
  const last = runs.at(-1);
  const breakEven = fullPrice(prices);
  if (!first || !last) return Infinity;
  const ratio = (day: number): number => (day - 1 + breakEven) / Math.min(day, breakEven);
  return Math.max(ratio(first.day), ratio(last.day + last.days - 1));
}
