/**
 * The paper's linear programme for RSR (Theorem 2, Lemma 1), for any weighted ranges.
 *
 * Time is cut into blocks, with two variables each: the probability of still renting at its end,
 * and the expected cost by then. That keeps the matrix at O(B) entries. Inside a block the buy
 * days grow by B / (B − 1), which makes the cost linear, so a cap that holds at both ends holds
 * throughout. Blocks are single days, and the optimum exact, up to `limits.exactDays`.
 */
import { limits } from '../../limits.js';
import { robustnessTarget, shareToCap, type Solution } from '../guarantee.js';
import { sortedUnique, sum } from '../numbers.js';
import { everythingOf, holds, noForecast, type Span } from '../prediction/forecast.js';
import { Programme, type ProgrammeSolver, type Term } from '../programme.js';
import { solveSkiRentalDirectly } from './direct.js';
import { worstRatio } from './evaluate.js';
import { type DayPolicy, growthOf, mixPolicies, policyOf, runLength } from './policy.js';
import { ratioWithoutForecast, type SkiRental, type SkiRentalProblem } from './problem.js';

/** Beyond the exact size, a block lasts this share of the time that has passed. */
const BLOCK_SHARE = 0.01;

interface Block extends Span {
  mayBuy: boolean;
}

export function solveSkiRentalByProgramme(
  problem: SkiRentalProblem,
  solve: ProgrammeSolver,
): Solution<DayPolicy> {
  const { daysRented, forecast } = problem;
  const lowest = ratioWithoutForecast(problem);
  // Right at the lowest possible cap the programme is a single point, which tolerances can lose.
  const cap = Math.max(robustnessTarget(problem.maxRobustness, lowest), lowest * (1 + 1e-6));
  // At or below 1 the best policy is the same, and 1 keeps the coefficients in scale.
  const breakEven = Math.max(problem.breakEven, 1);
  // Past the break-even, rent already paid adds the same to every ratio, so it is left out.
  const sunk = daysRented >= breakEven ? daysRented : 0;
  const sunkRatio = sunk / problem.breakEven;

  const spans = [...forecast.ranges, forecast.span];
  const blocks = blocksOf({ breakEven, daysRented }, spans);
  const programme = new Programme();
  const ratios = spans.map(() =>
    programme.column(0, problem.breakEven > 1 ? cap - sunkRatio : Infinity),
  );
  const { renting, costs } = addBlocks(programme, blocks, breakEven, daysRented - sunk);
  addCaps(programme, blocks, costs, spans, ratios, breakEven);

  const drcr = forecast.ranges.map(({ weight }, index): Term => [ratios[index]!, weight]);
  programme.objectives.push(drcr, [[ratios.at(-2)!, 1]], [[ratios.at(-1)!, 1]]);
  const values = solve(programme);

  const growth = growthOf(breakEven);
  const runs = blocks.flatMap(({ lower, upper, mayBuy }, index) => {
    const days = upper - lower + 1;
    const bought = values[renting[index]!]! - values[renting[index + 1]!]!;
    return mayBuy ? [{ day: lower, days, probability: bought / runLength(growth, days) }] : [];
  });
  const claimed = sum(drcr.map(([column, weight]) => weight * values[column]!));
  return withinCap(problem, { policy: policyOf(growth, runs), claimedDrcr: claimed + sunkRatio });
}

/** Takes back what the looser cap and tolerances added, by blending in the policy with no forecast. */
function withinCap(problem: SkiRentalProblem, solution: Solution<DayPolicy>): Solution<DayPolicy> {
  const everything = everythingOf(problem.forecast);
  const robustness = worstRatio(solution.policy, problem.breakEven, everything);
  if (robustness <= problem.maxRobustness) return solution;
  const safest = solveSkiRentalDirectly({ ...problem, forecast: noForecast(everything) });
  const lowest = ratioWithoutForecast(problem);
  const share = shareToCap(robustness, lowest, robustnessTarget(problem.maxRobustness, lowest));
  return {
    policy: mixPolicies([solution.policy, safest.policy], [1 - share, share]),
    claimedDrcr: (1 - share) * solution.claimedDrcr + share * safest.claimedDrcr,
  };
}

/** Only the days up to ⌈B⌉, and the day after a range ends, can need any probability. */
function blocksOf({ breakEven, daysRented }: SkiRental, spans: readonly Span[]): Block[] {
  const first = daysRented + 1;
  const lastEarly = Math.max(first, Math.ceil(breakEven));
  const share = lastEarly - daysRented > limits.exactDays ? BLOCK_SHARE : 0;
  const ends = [lastEarly - 1, lastEarly];
  for (let day = first; day < lastEarly; day += Math.max(1, Math.floor((day - first) * share))) {
    ends.push(day);
  }
  for (const { lower, upper } of spans) {
    ends.push(...[lower - 1, lower, upper, upper + 1].filter((day) => day < lastEarly));
  }
  const days = [daysRented, ...sortedUnique(ends.filter((day) => day >= first))];
  const blocks = days.slice(1).map((upper, at) => ({ lower: days[at]! + 1, upper, mayBuy: true }));

  for (const end of sortedUnique(spans.map(({ upper }) => upper))) {
    const previous = blocks.at(-1)!.upper;
    if (end < previous) continue;
    // Nobody waits through a gap whose rent is as dear as buying.
    if (end - previous + 1 >= breakEven) break;
    if (end > previous) blocks.push({ lower: previous + 1, upper: end, mayBuy: false });
    blocks.push({ lower: end + 1, upper: end + 1, mayBuy: true });
  }
  return blocks;
}

/** Returns the columns of S, from before the first block on, and of the cost over min(N, B). */
function addBlocks(
  programme: Programme,
  blocks: readonly Block[],
  breakEven: number,
  rentPaid: number,
): { renting: number[]; costs: number[] } {
  const growth = growthOf(breakEven);
  const renting = [programme.column(1, 1)];
  const costs = [programme.column(rentPaid, rentPaid)];
  let previousBest = 1;
  for (const block of blocks) {
    const days = block.upper - block.lower + 1;
    const best = Math.min(block.upper, breakEven);
    const [before, costBefore] = [renting.at(-1)!, costs.at(-1)!];
    const after = programme.column(0, block === blocks.at(-1) ? 0 : 1);
    const bought = programme.column(0, block.mayBuy ? Infinity : 0);
    const cost = programme.column();
    const premium = block.mayBuy ? (days * (breakEven - 1)) / runLength(growth, days) : 0;
    programme.exactly(0, [before, 1], [bought, -1], [after, -1]);
    programme.exactly(
      0,
      [costBefore, previousBest / best],
      [before, days / best],
      [bought, premium / best],
      [cost, -1],
    );
    renting.push(after);
    costs.push(cost);
    previousBest = best;
  }
  return { renting, costs: costs.slice(1) };
}

/** Neighbouring blocks in the same ranges share a column, so a range costs rows by edges, not days. */
function addCaps(
  programme: Programme,
  blocks: readonly Block[],
  costs: readonly number[],
  spans: readonly Span[],
  ratios: readonly number[],
  breakEven: number,
): void {
  const shared = new Map<string, number>();
  blocks.forEach(({ upper: day }, index) => {
    const isLast = index === blocks.length - 1;
    // The last block's cost is final, so it also stands for every later horizon.
    const applies = (span: Span): boolean =>
      isLast && day >= breakEven ? span.upper >= day : holds(span, { lower: day, upper: day });
    const holders = ratios.filter((_, at) => applies(spans[at]!));
    const key = holders.join();
    if (!shared.has(key)) {
      const column = programme.column();
      for (const ratio of holders) programme.atMost(0, [column, 1], [ratio, -1]);
      shared.set(key, column);
    }
    programme.atMost(0, [costs[index]!, 1], [shared.get(key)!, -1]);
  });
}
