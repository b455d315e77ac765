/**
 * The paper's program for online search (Appendix C), for any weighted ranges, goal and start.
 *
 * As written it is not linear, since η multiplies q. It is linear in *shares*: the multiples of the
 * best price that the ratios promise. The program finds a level for each range, and the just-in-time
 * curve for those levels is served, which is never worse than the paper's staircase.
 */
import type { Solution } from '../../../../core/guarantee.js';
import type { Measure } from '../../../../core/loss.js';
import { bisectReal, clamp, sortedUnique } from '../../../../core/numbers.js';
import {
  buildRangeTree,
  levelOfLoss,
  type Levels,
  type RangeTree,
} from '../../../../core/optimise/levels.js';
import {
  LinearProgram,
  type ProgramSolver,
  type Row,
  type Term,
} from '../../../../core/optimise/linear-program.js';
import { attempt, Problem } from '../../../../errors.js';
import { limits } from '../../../../limits.js';
import {
  freshStart,
  priceMultiple,
  ratioWithoutForecast,
  type SearchProblem,
  signed,
  worstPrice,
} from '../market.js';
import type { Cell } from './cells.js';
import type { Curve } from './curve.js';
import { feasibleGoal, stalledLevel } from './direct.js';
import type { Grid } from './grid.js';
import { JustInTimeTrader } from './just-in-time-trader.js';

/** Tangents are added until they are this close, relatively, to the ratios that they bound. */
const TANGENT_GAP = 1e-8;
/**
 * A tight cap can be infeasible on a grid, so the caps are multiplied by each of these in turn
 * until the program solves. The final curve still keeps the true caps.
 */
const CAP_RELAXATIONS = [1 + 1e-7, 1.001, Infinity];

export function solveSearchByProgram(
  problem: SearchProblem,
  grid: Grid,
  solve: ProgramSolver,
): Solution<Curve> {
  const { market, forecast, start } = problem;
  const goal = feasibleGoal(problem);
  const tree = buildRangeTree(forecast.ranges, forecast.span);
  const trader = new JustInTimeTrader(market, tree, goal, start);

  let found: number[] | Problem | undefined;
  for (const relaxation of CAP_RELAXATIONS) {
    const caps = {
      ratio: goal.caps.ratio * relaxation,
      shortfall: goal.caps.shortfall * relaxation,
    };
    found = attempt(() =>
      gridLevels({ ...problem, goal: { ...goal, caps } }, tree, trader.cells, grid, solve),
    );
    if (!(found instanceof Problem)) break;
  }
  if (found instanceof Problem) throw found;

  // The grid's levels need slightly more or less stock than there is. So all those below the cap
  // are scaled by the lowest factor at which the stock suffices.
  const levels = new Float64Array(found!);
  const cap = levelOfLoss(goal, goal.caps[goal.objective]);
  const lowest = tree.spans.map((span) => stalledLevel(problem, span, goal));
  const scaled = (factor: number): Levels =>
    levels.map((level, at) => (level >= cap ? cap : clamp(level * factor, lowest[at]!, cap)));
  return trader.solution(
    scaled(
      bisectReal(0, limits.priceSpread, (factor) => trader.curveFor(scaled(factor)) !== undefined),
    ),
  );
}

function gridLevels(
  problem: SearchProblem,
  tree: RangeTree,
  cells: readonly Cell[],
  grid: Grid,
  solve: ProgramSolver,
): number[] {
  const { market, goal } = problem;
  const { spans, weights, tieBreaks } = tree;
  // Each range has a column. For the ratio it holds a share of the best price, and for the
  // shortfall it holds the shortfall divided by the goal's scale.
  const program = new LinearProgram();
  const isRatio = goal.objective === 'ratio';
  const loosest = priceMultiple(
    market,
    Math.min(goal.caps.ratio, (2 * market.maxPrice) / market.minPrice),
  );
  const columns = spans.map(() =>
    isRatio
      ? program.column(Math.min(1, loosest), Math.max(1, loosest))
      : program.column(0, goal.caps.shortfall / goal.scale),
  );
  // 1 if a larger column means a larger loss. It is −1 for a seller's share, where more is better.
  const lossSign = isRatio ? -signed(market, 1) : 1;
  tree.parents.forEach((parent, at) => {
    if (parent >= 0) program.atMost(0, [columns[at]!, lossSign], [columns[parent]!, -lossSign]);
  });
  addTrades(program, problem, cells, grid, columns, lossSign);
  const losses =
    lossSign < 0 ? addReciprocals(program, columns, ratioWithoutForecast(market)) : columns;
  program.objectives.push(
    weights.map((weight, at) => [losses[at]!, weight]),
    ...tieBreaks.map((at): Term[] => [[columns[at]!, lossSign]]),
  );

  const values = solve(program);
  return columns.map((column) =>
    isRatio ? priceMultiple(market, values[column]!) : 1 + values[column]!,
  );
}

/**
 * Adds two columns for each grid price: the stock traded there, and the gain over the worst price
 * secured so far. Rows keep each gain within its level, and the total within the stock.
 */
function addTrades(
  program: LinearProgram,
  { market, goal, start = freshStart(market) }: SearchProblem,
  cells: readonly Cell[],
  grid: Grid,
  levels: readonly number[],
  lossSign: number,
): void {
  const floor = signed(market, worstPrice(market));
  // To keep coefficients near 1, each price's rows are divided by that price for the ratio, and by
  // the goal's scale for the shortfall.
  const sizeOf = (measure: Measure, price: number): number =>
    measure === 'ratio' ? Math.abs(price) : goal.scale;
  const leastGain = (measure: Measure, price: number): number =>
    measure === 'ratio'
      ? priceMultiple(market, goal.caps.ratio) * price - floor
      : price - floor - goal.caps.shortfall;
  const other = goal.objective === 'ratio' ? 'shortfall' : 'ratio';
  const stock: Term[] = [];
  let previous = floor;
  let before: Term = [
    program.column(start.gained / goal.scale, start.gained / goal.scale),
    goal.scale,
  ];
  for (const { lower, upper, limit } of cells) {
    const level = program.column();
    for (const holder of limit.holders) {
      program.atMost(0, [level, lossSign], [levels[holder]!, -lossSign]);
    }
    const inside = [...grid.prices, start.best].filter((price) => price > lower && price < upper);
    // A cell's first price comes twice, so that a jump there earns that price and no less.
    for (const price of [lower, ...sortedUnique([...inside, upper])]) {
      const best = Math.max(price, start.best);
      const size = sizeOf(goal.objective, best);
      const least = goal.caps[other] < Infinity ? leastGain(other, best) / size : 0;
      const traded = program.column();
      const kept: Term = [before[0], before[1] / size];
      const gained: Term = [traded, grid.gain(previous - floor, price - floor) / size];
      const secured = program.sum([kept, gained], Math.max(0, least));
      const most = goal.objective === 'ratio' ? floor / size : (floor - best) / size;
      program.atMost(most, [level, -lossSign], [secured, -1]);
      stock.push([traded, 1]);
      previous = price;
      before = [secured, size];
    }
  }
  program.atMost(1 - start.traded, ...stock);
}

/** A seller's ratio is 1 / share, which is convex, so tangents bound it from below. */
function addReciprocals(
  program: LinearProgram,
  shares: readonly number[],
  guess: number,
): number[] {
  const ratios = shares.map(() => program.column(1));
  const tangent = (index: number, ratio: number): Row => ({
    terms: [
      [ratios[index]!, 1 / ratio],
      [shares[index]!, ratio],
    ],
    lower: 2,
    upper: Infinity,
  });
  program.rows.push(...shares.map((_, index) => tangent(index, guess)));
  program.missingRows = (values): Row[] =>
    shares.flatMap((share, index) => {
      const ratio = 1 / values[share]!;
      return values[ratios[index]!]! < ratio * (1 - TANGENT_GAP) ? [tangent(index, ratio)] : [];
    });
  return ratios;
}
