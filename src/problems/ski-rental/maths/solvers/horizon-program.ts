/**
 * The paper's linear program for RSR (Theorem 2, Lemma 1), for any price list, ranges and goal.
 * Each range has a column for its worst loss, and each horizon a row that keeps its loss under
 * that. It starts with the horizons that usually bind, and adds the others by row generation:
 *   minimise Σ weight(r)·level(r),  with  (cost(N) − best(N)) / size(N) ≤ level(r)  for N in range r
 * where size(N) is best(N) for a ratio, and the goal's scale for a shortfall.
 */
import type { Solution } from '../../../../core/guarantee.js';
import { type Measure, MEASURES, NO_LOSS } from '../../../../core/loss.js';
import { sortedUnique, sum } from '../../../../core/numbers.js';
import {
  LinearProgram,
  type ProgramSolver,
  type Row,
  sumTerms,
  type Term,
} from '../../../../core/optimise/linear-program.js';
import { holds, isEmptyForecast, type Span } from '../../../../core/prediction/forecast.js';
import type { DayPolicy } from '../policy.js';
import { bestFor, costModel, type Costs, drift, eachHorizon } from '../prices/costs.js';
import { cellStarts, type SkiRentalProblem, weighOutcomes } from '../problem.js';
import type { Block } from './buy-days.js';
import { CostColumns } from './cost-columns.js';
import { tabulateSampleLosses } from './sample-losses.js';

/** A bound on the loss of some horizons: a column, or a constant in the unit of `sizeOf`. */
interface Bound extends Span {
  measure: Measure;
  column?: number;
  most: number;
}

/** A horizon whose loss exceeds its bound by more than this gets a row. */
const VIOLATION_TOLERANCE = 5e-10;

export function solveOverBlocks(
  problem: SkiRentalProblem,
  blocks: readonly Block[],
  mayEnd: readonly boolean[],
  solve: ProgramSolver,
): Solution<DayPolicy> {
  const { forecast, goal } = problem;
  const { objective } = goal;
  const costs = costModel(problem.prices);
  const sizeOf = (measure: Measure, days: number): number =>
    measure === 'ratio' ? bestFor(costs, days) : goal.scale;
  const unitOf = (measure: Measure): number => (measure === 'ratio' ? 1 : goal.scale);
  const capOf = (measure: Measure): number =>
    (goal.caps[measure] - NO_LOSS[measure]) / unitOf(measure);

  const program = new LinearProgram();
  const columns = new CostColumns(program, costs, blocks, mayEnd, (day) => sizeOf(objective, day));
  const { ranges } = weighOutcomes(problem);
  const spans = [...ranges, forecast.span];
  const levels = spans.map(() => program.column(0, capOf(objective)));
  const bounds = cellBounds(program, spans, levels, objective);
  const other = MEASURES.find((measure) => measure !== objective)!;
  if (capOf(other) < Infinity) {
    bounds.push({ ...ranges.at(-1)!, measure: other, most: capOf(other) });
  }

  const rowFor = ({ measure, column, most }: Bound, days: number): Row => {
    const size = sizeOf(measure, days);
    const terms: Term[] = column === undefined ? [] : [[column, -1]];
    columns.eachTerm(days, (each, cost) => terms.push([each, cost / size]));
    return { terms, lower: -Infinity, upper: most + costs.netBest(days) / size };
  };
  for (const bound of bounds) {
    program.rows.push(...initialHorizons(bound, blocks, costs).map((days) => rowFor(bound, days)));
    if (bound.upper === Infinity) {
      addInfiniteHorizonRow(program, bound, columns.finalShares, mayEnd, costs);
    }
  }
  program.missingRows = (values): Row[] =>
    bounds.flatMap((bound) => {
      const most = bound.column === undefined ? bound.most : values[bound.column]!;
      let cost = 0;
      const add = (column: number, each: number): void => {
        cost += each * values[column]!;
      };
      const excessAt = (days: number): number => {
        cost = -costs.netBest(days);
        columns.eachTerm(days, add);
        return (cost / sizeOf(bound.measure, days) - most) / Math.max(1, most);
      };
      return violatedHorizons(bound, blocks, costs, excessAt).map((days) => rowFor(bound, days));
    });

  const expected = ranges.map(({ weight }, at): Term => [levels[at]!, weight]);
  const samples = tabulateSampleLosses(problem);
  const sampleLoss = (tier: number, day: number): number =>
    samples.ofSwitch(tier, day) / unitOf(objective);
  if (forecast.samples) expected.push(...columns.expectation(sampleLoss));
  program.objectives.push(expected);
  if (!isEmptyForecast(forecast) || ranges.length > 1) {
    // Ties go to the lowest worst case (the last range), then the lowest inside the forecast's span.
    program.objectives.push([[levels.at(-2)!, 1]], [[levels.at(-1)!, 1]]);
  }
  const values = solve(program);
  const constant = samples.constant + NO_LOSS[objective] * sum(ranges.map(({ weight }) => weight));
  // With very long samples the constant is huge, and cancels against the terms to within its rounding.
  const rounding = 16 * Number.EPSILON * Math.abs(constant);
  return {
    policy: columns.readPolicy(values),
    claimed: constant + unitOf(objective) * sumTerms(expected, values) + rounding,
  };
}

/** The horizons of a cell share a column, so a range adds a row for each cell, not for each day. */
function cellBounds(
  program: LinearProgram,
  spans: readonly Span[],
  levels: readonly number[],
  measure: Measure,
): Bound[] {
  const starts = cellStarts(spans);
  return starts.slice(1).map((next, at) => {
    const cell = { lower: starts[at]!, upper: next - 1 };
    const column = program.column();
    levels.forEach((level, span) => {
      if (holds(spans[span]!, cell)) program.atMost(0, [column, 1], [level, -1]);
    });
    return { ...cell, measure, column, most: 0 };
  });
}

/** The horizons that usually bind: the span's ends, `finalDay`, and the last day of each block. */
function initialHorizons({ lower, upper }: Span, blocks: readonly Block[], costs: Costs): number[] {
  const ends = blocks.map(({ day, days }) => day + days - 1);
  return sortedUnique([lower, upper, costs.finalDay, ...ends]).filter(
    (days) => days >= lower && days <= upper && days < Infinity,
  );
}

/** Bounds the ratio as the horizon tends to infinity, where only the states that draws end in count. */
function addInfiniteHorizonRow(
  program: LinearProgram,
  { measure, column, most }: Bound,
  finalShares: readonly number[],
  mayEnd: readonly boolean[],
  costs: Costs,
): void {
  if (measure !== 'ratio' || costs.lastingRate === 0) return;
  const terms = finalShares.map((share, state): Term => [
    share,
    mayEnd[state] ? drift(costs, state) / costs.lastingRate : 0,
  ]);
  if (column !== undefined) terms.push([column, -1]);
  program.atMost(most, ...terms);
}

/** From each block to the next, the horizon that exceeds the bound by most, if any does. */
function violatedHorizons(
  bound: Span,
  blocks: readonly Block[],
  costs: Costs,
  excessAt: (days: number) => number,
): number[] {
  const violated: number[] = [];
  for (let at = -1; at < blocks.length; at++) {
    const { day = 0, days = 1 } = blocks[at] ?? {};
    const from = Math.max(day, bound.lower);
    const to = Math.min((blocks[at + 1]?.day ?? Infinity) - 1, bound.upper);
    if (from > to) continue;
    let worst = 0;
    let worstExcess = VIOLATION_TOLERANCE;
    const check = (horizon: number): void => {
      const excess = excessAt(horizon);
      if (excess > worstExcess) {
        worst = horizon;
        worstExcess = excess;
      }
    };
    const lastMidway = Math.min(to, day + days - 2);
    for (let horizon = from; horizon <= lastMidway; horizon++) check(horizon);
    if (lastMidway < to) eachHorizon(costs, Math.max(from, lastMidway + 1), to, check);
    if (worst) violated.push(worst);
  }
  return violated;
}
