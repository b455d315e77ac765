/**
 * The cheapest purchases at the reviews, with all the usage known. With a single rate of rent that is
 * a linear program. Weekly and other longer rates make the bill non-convex, and need a dynamic or an
 * integer program. A *layer* is a slice of demand between two heights, and is hired separately.
 */
import { lowestOf } from '../../../core/lists.js';
import { clamp, geometricSteps, sortedUnique, sum, withoutNoise } from '../../../core/numbers.js';
import {
  LinearProgram,
  type ProgramSolver,
  type Term,
} from '../../../core/optimise/linear-program.js';
import {
  billPlan,
  billRent,
  changesOfCount,
  type PurchasePlan,
  reviewsInForce,
  type Terms,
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
  terms: Terms,
  rivals: PurchasePlan[],
  highs: ProgramSolver,
): { plan: PurchasePlan; exact: boolean } {
  const { rates, rentCost, term, owned, lotSize } = terms;
  if (rates.length === 0) return { plan: planAtOneRent(usage, terms, highs), exact: true };
  if (usage.length <= term) return { plan: planWithoutExpiry(usage, terms), exact: true };

  const lowestRent = Math.min(rentCost, ...rates.map(({ days, cost }) => cost / days));
  const plans = geometricSteps(lowestRent, rentCost, RENTS_TRIED - 1).map((rent) =>
    planAtOneRent(usage, { ...terms, rentCost: rent }, highs),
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

/**
 * The linear program for a single rate of rent. While the count held is constant, the rent is a
 * convex piecewise-linear function of that count, with one variable for each piece. The constraints
 * form a network matrix, so the optimum is in whole lots.
 */
function planAtOneRent(usage: Float64Array, terms: Terms, highs: ProgramSolver): PurchasePlan {
  return solvePurchases(usage.length, terms, highs, (program, start, end) => {
    const needs = lotsNeeded(usage.subarray(start, end), terms).sort();
    const counts = countsAround(needs);
    let below = 0;
    return counts.slice(1).map((top, at) => {
      const bottom = counts[at]!;
      let busy = 0;
      for (; needs[below]! < top; below++) busy += needs[below]! - bottom;
      return [program.column(0, top - bottom), below - needs.length - busy / (top - bottom)];
    });
  });
}

/**
 * With nothing expiring, each lot is rented up to one review and owned from then on, and no lot is
 * bought before the one below it. With "never" as the last review:
 *
 *   cost[lot][r] = its rent before r + its price from r on + min over q ≤ r of cost[lot − 1][q]
 */
function planWithoutExpiry(usage: Float64Array, terms: Terms): PurchasePlan {
  const { owned, lotSize, unitCost, term } = terms;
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

  const plan = reviews.map(() => 0);
  let review = reviews.length - 1;
  for (let at = costs.length - 1; at >= 0; at--) {
    const allowed = costs[at]!.slice(0, review + 1);
    review = allowed.lastIndexOf(lowestOf(allowed));
    plan[review]! += counts[at + 1]! - counts[at]!;
  }
  return plan.slice(0, -1);
}

/**
 * The integer program for longer rates. A binary variable says whether a lot is held during a
 * stretch of constant count. In each period, every layer that is needed must be held or on hire.
 */
function planByBranching(
  usage: Float64Array,
  terms: Terms,
  highs: ProgramSolver,
  onTimeUp: () => void,
): PurchasePlan {
  const { rentCost } = terms;
  const needs = lotsNeeded(usage, terms);
  const lots = Array.from({ length: countsAround(needs).at(-1)! }, (_, lot) => lot);
  const heights = sortedUnique([...lots, ...needs]);
  const hires = heights.map((): { column: number; end: number }[] => []);
  const rates = [{ days: 1, cost: rentCost }, ...terms.rates];

  return solvePurchases(usage.length, terms, highs, (program, start, end) => {
    program.timeLimit = { seconds: SEARCH_SECONDS, onReached: onTimeUp };
    const held = lots.map(() => program.integer(1, 0));
    held.slice(1).forEach((column, below) => program.atMost(0, [column, 1], [held[below]!, -1]));
    for (let now = start; now < end; now++) {
      for (let layer = 0; heights[layer]! < needs[now]!; layer++) {
        const width = heights[layer + 1]! - heights[layer]!;
        const running = hires[layer]!.filter((hire) => hire.end > now);
        hires[layer] = running;
        for (const { days, cost } of rates) {
          const column = program.column();
          running.push({ column, end: now + days });
          program.objectives[0]!.push([column, (width * cost) / rentCost]);
        }
        const covers = [held[Math.floor(heights[layer]!)]!, ...running.map(({ column }) => column)];
        program.atMost(-1, ...covers.map((column): Term => [column, -1]));
      }
    }
    return held.map((column) => [column, 0]);
  });
}

/**
 * Solves for the cumulative lots bought by each review. Costs are in units of one lot's rent for
 * one period. For each stretch in which the count held is constant, `addUses` returns the variables
 * that use the held lots, with their objective coefficients.
 */
function solvePurchases(
  periods: number,
  terms: Terms,
  highs: ProgramSolver,
  addUses: (program: LinearProgram, start: number, end: number) => Term[],
): PurchasePlan {
  const { term, review, unitCost, rentCost } = terms;
  const program = new LinearProgram();
  const objective: Term[] = [];
  program.objectives.push(objective);
  const priceAt = (at: number): number =>
    (clamp(periods - at * review, 0, term) * unitCost) / term / rentCost;
  const totals = [program.column(0, 0)];
  for (let at = 0; at * review < periods; at++) {
    totals.push(program.column());
    program.atMost(0, [totals[at]!, 1], [totals[at + 1]!, -1]);
    objective.push([totals[at + 1]!, priceAt(at) - priceAt(at + 1)]);
  }
  const changes = changesOfCount(periods, terms);
  changes.slice(0, -1).forEach((start, at) => {
    const [from, to] = reviewsInForce(start, terms);
    const uses = addUses(program, start, changes[at + 1]!);
    const inForce: Term[] =
      from < to
        ? [
            [totals[from]!, 1],
            [totals[to]!, -1],
          ]
        : [];
    program.atMost(0, ...uses.map(([column]): Term => [column, 1]), ...inForce);
    objective.push(...uses);
  });
  const values = highs(program);
  return totals.slice(1).map((total, at) => Math.round(values[total]! - values[totals[at]!]!));
}

function lotsNeeded(usage: Float64Array, { owned, lotSize }: Terms): Float64Array {
  return usage.map((used) => Math.max(0, withoutNoise((used - owned) / lotSize)));
}

/**
 * The breakpoints of the rent as a function of whole lots: 0, and each need rounded down and up.
 */
function countsAround(needs: Float64Array): number[] {
  return sortedUnique([0, ...needs.map(Math.floor), ...needs.map(Math.ceil)]);
}
