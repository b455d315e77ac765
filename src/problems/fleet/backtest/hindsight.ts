/**
 * The cheapest purchases at the reviews, with all the usage known. With a single rate of rent that is
 * the calendar's program. Weekly and other longer rates make the bill non-convex, and need a dynamic or an
 * integer program. A *layer* is a slice of demand between two heights, and is hired separately.
 */
import { lowestOf } from '../../../core/lists.js';
import { geometricSteps, sortedUnique, sum, withoutNoise } from '../../../core/numbers.js';
import {
  LinearProgram,
  type ProgramSolver,
  type Term,
} from '../../../core/optimise/linear-program.js';
import { bestLots } from '../maths/flow.js';
import { Layers } from '../maths/layers.js';
import { buildProgram, certain, covers, listPurchases, type Program } from '../maths/program.js';
import { shortestTerm } from '../maths/terms.js';
import {
  billPlan,
  billRent,
  changesOfCount,
  type PurchasePlan,
  listReviews,
  type ReplayTerms,
} from './replay.js';

/** The integer program has a row for each layer in each period that needs it. */
const MOST_ROWS = 2500;
const SEARCH_SECONDS = 20;
const RENTS_TRIED = 8;

/**
 * `rivals` are the rules' own plans. The result is never worse than they are, even when it is not
 * proven optimal (`exact` is false).
 */
export function planInHindsight(
  usage: Float64Array,
  terms: ReplayTerms,
  rivals: PurchasePlan[],
  highs: ProgramSolver,
): { plan: PurchasePlan; exact: boolean } {
  const { rates, rentCost, owned, lotSize } = terms;
  if (rates.length === 0) return { plan: planAtOneRent(usage, terms), exact: true };
  if (usage.length <= shortestTerm(terms)) {
    return { plan: planWithoutExpiry(usage, terms), exact: true };
  }

  const lowestRent = Math.min(rentCost, ...rates.map(({ days, cost }) => cost / days));
  const plans = geometricSteps(lowestRent, rentCost, RENTS_TRIED - 1).map((rent) =>
    planAtOneRent(usage, { ...terms, rentCost: rent }),
  );
  const rows = sum(usage.map((used) => Math.max(0, used - owned) / Math.min(1, lotSize)));
  let exact = rows <= MOST_ROWS;
  const onTimeUp = (): void => {
    exact = false;
  };
  if (exact) plans.push(planByBranching(usage, terms, highs, onTimeUp));
  plans.push(...rivals);
  const bills = plans.map((plan) => sum(billPlan(usage, plan, terms)));
  return { plan: plans[bills.indexOf(Math.min(...bills))]!, exact };
}

/** With a single rate of rent, hindsight is the calendar's program, with the usage that came. */
function planAtOneRent(usage: Float64Array, terms: ReplayTerms): PurchasePlan {
  const program = programOfUsage(usage, terms);
  return listPurchases(program, bestLots(program));
}

function programOfUsage(usage: Float64Array, terms: ReplayTerms): Program {
  const { rentCost, owned } = terms;
  const cuts = changesOfCount(usage.length, terms);
  return buildProgram(cuts, listReviews(usage.length, terms), terms, (start, end) => ({
    layers: new Layers(usage.subarray(start, end), { rentCost, rates: [] }),
    owned,
    change: 1,
    growth: certain(1),
  }));
}

/**
 * With nothing expiring, each lot is rented up to one review and owned from then on, and no lot is
 * bought before the one below it. With "never" as the last review:
 *
 *   cost[lot][r] = its rent before r + its price from r on + min over q ≤ r of cost[lot − 1][q]
 */
function planWithoutExpiry(usage: Float64Array, terms: ReplayTerms): PurchasePlan {
  const { owned, lotSize, offers } = terms;
  const offer = offers.reduce((a, b) => (b.unitCost / b.term < a.unitCost / a.term ? b : a));
  const { unitCost, term } = offer;
  const reviews = changesOfCount(usage.length, terms);
  const counts = countsAround(lotsNeeded(usage, terms));
  let cheapestBelow = reviews.map(() => 0);
  const costs = counts.slice(1).map((lots, at) => {
    const bottom = owned + counts[at]! * lotSize;
    const top = owned + lots * lotSize;
    const clipped = usage.map((used) => Math.min(used, top));
    const rent = billRent(clipped, new Float64Array(usage.length).fill(bottom), terms);
    let paid = 0;
    let cheapest = Infinity;
    const cost = reviews.map((start, review) => {
      paid += sum(rent.subarray(reviews[review - 1] ?? 0, start));
      const price = ((top - bottom) * unitCost * (usage.length - start)) / term;
      return paid + price + cheapestBelow[review]!;
    });
    cheapestBelow = cost.map((each) => {
      cheapest = Math.min(cheapest, each);
      return cheapest;
    });
    return cost;
  });

  const bought = reviews.map(() => 0);
  let review = reviews.length - 1;
  for (let at = costs.length - 1; at >= 0; at--) {
    const allowed = costs[at]!.slice(0, review + 1);
    review = allowed.lastIndexOf(lowestOf(allowed));
    bought[review]! += counts[at + 1]! - counts[at]!;
  }
  return reviews
    .map((after, at) => ({ after, offer, units: withoutNoise(bought[at]! * lotSize) }))
    .filter(({ after, units }) => units > 0 && after < usage.length);
}

/**
 * The integer program for longer rates. A binary variable says whether a lot is held during a
 * stretch of constant count. In each period, every layer that is needed must be held or on hire.
 */
function planByBranching(
  usage: Float64Array,
  terms: ReplayTerms,
  highs: ProgramSolver,
  onTimeUp: () => void,
): PurchasePlan {
  const { rentCost, lotSize } = terms;
  const needs = lotsNeeded(usage, terms);
  const lots = Array.from({ length: countsAround(needs).at(-1)! }, (_, lot) => lot);
  const heights = sortedUnique([...lots, ...needs]);
  const hires = heights.map((): { column: number; end: number }[] => []);
  const rates = [{ days: 1, cost: rentCost }, ...terms.rates];

  const purchases = programOfUsage(usage, terms);
  const { stretches, candidates } = purchases;
  const program = new LinearProgram();
  program.searchLimit = { seconds: SEARCH_SECONDS, onReached: onTimeUp };
  // Costs are in units of one lot's rent for one period.
  const bought = candidates.map(() => program.column());
  const objective = candidates.map(({ price }, at): Term => [
    bought[at]!,
    price / rentCost / lotSize,
  ]);
  program.objectives.push(objective);

  stretches.forEach(({ start, end }, at) => {
    const held = lots.map(() => program.integer(1, 0));
    held.slice(1).forEach((column, below) => program.atMost(0, [column, 1], [held[below]!, -1]));
    const covering = bought.filter((_, by) => covers(candidates[by]!, at));
    program.atMost(
      0,
      ...held.map((column): Term => [column, 1]),
      ...covering.map((column): Term => [column, -1]),
    );
    for (let now = start; now < end; now++) {
      for (let layer = 0; heights[layer]! < needs[now]!; layer++) {
        const width = heights[layer + 1]! - heights[layer]!;
        const running = hires[layer]!.filter((hire) => hire.end > now);
        hires[layer] = running;
        for (const { days, cost } of rates) {
          const column = program.column();
          running.push({ column, end: now + days });
          objective.push([column, (width * cost) / rentCost]);
        }
        const supply = [held[Math.floor(heights[layer]!)]!, ...running.map(({ column }) => column)];
        program.atMost(-1, ...supply.map((column): Term => [column, -1]));
      }
    }
  });
  const values = highs(program);
  return listPurchases(
    purchases,
    bought.map((column) => Math.round(values[column]!)),
  );
}

function lotsNeeded(usage: Float64Array, { owned, lotSize }: ReplayTerms): Float64Array {
  return usage.map((used) => Math.max(0, withoutNoise((used - owned) / lotSize)));
}

/**
 * The breakpoints of the rent as a function of whole lots: 0, and each need rounded down and up.
 */
function countsAround(needs: Float64Array): number[] {
  return sortedUnique([0, ...needs.map(Math.floor), ...needs.map(Math.ceil)]);
}
