/**
 * The paper's programme for online search (Appendix C), for any weighted ranges.
 *
 * As written it is not linear, since η multiplies q. It is in shares: the multiple of the best price
 * that a ratio promises. The programme finds a ratio for each range; the curve served is the
 * latest one for those ratios, which is never worse than the paper's staircase.
 */
import type { Solution } from '../guarantee.js';
import { capTarget } from '../loss.js';
import { clamp, firstReal, sortedUnique, sum } from '../numbers.js';
import { Programme, type ProgrammeSolver, type Row, type Term } from '../programme.js';
import { type Cell, cellsOf } from './cells.js';
import type { Curve } from './curve.js';
import type { Grid } from './grid.js';
import { curveFor, tradeLatest } from './latest.js';
import {
  type Market,
  ratioWithoutForecast,
  type SearchProblem,
  shareOf,
  signed,
  worstPrice,
} from './market.js';

/** Tangents are added until they are this close, relatively, to the ratios that they bound. */
const TANGENT_GAP = 1e-8;

export function solveSearchByProgramme(
  problem: SearchProblem,
  grid: Grid,
  solve: ProgrammeSolver,
): Solution<Curve> {
  const { market, forecast } = problem;
  const lowest = ratioWithoutForecast(market);
  const cap = capTarget(problem.goal, 'ratio', lowest);
  const spans = [...forecast.ranges, forecast.span];
  const cells = cellsOf(market, spans);

  const programme = new Programme();
  // A slightly looser cap cannot be lost to the solver's tolerances. The true one is applied below.
  const spread = market.maxPrice / market.minPrice;
  const loosest = shareOf(market, Math.min(cap * (1 + 1e-7), 2 * spread));
  const shares = spans.map(() => programme.column(Math.min(1, loosest), Math.max(1, loosest)));
  addTrades(programme, market, cells, grid, shares);
  const ratios =
    market.side === 'sell' ? addReciprocals(programme, shares.slice(0, -1), lowest) : shares;
  const tighter = -signed(market, 1);
  programme.objectives.push(
    forecast.ranges.map(({ weight }, index) => [ratios[index]!, weight]),
    [[shares.at(-2)!, tighter]],
    [[shares.at(-1)!, tighter]],
  );

  const values = solve(programme);
  const found = shares.map((column) => shareOf(market, values[column]!));
  // A grid's ratios need a little more or less stock than there is, so the uncapped ones move.
  const scaled = (factor: number): number[] =>
    found.map((ratio) => (ratio >= cap ? cap : clamp(ratio * factor, 1, cap)));
  const fits = (factor: number): boolean => tradeLatest(market, cells, scaled(factor)).stock <= 1;
  const fitted = scaled(firstReal(1 / lowest, lowest * 2, fits));
  return {
    policy: curveFor(market, cells, fitted),
    claimed: sum(forecast.ranges.map(({ weight }, index) => weight * fitted[index]!)),
  };
}

/** For each grid price: the stock traded there, and the average price secured, as a share of it. */
function addTrades(
  programme: Programme,
  market: Market,
  cells: readonly Cell[],
  grid: Grid,
  shares: readonly number[],
): void {
  const sign = signed(market, 1);
  const floor = signed(market, worstPrice(market));
  const stock: Term[] = [];
  let [previous, securedBefore] = [floor, programme.column(1, 1)];
  for (const { lower, upper, holders } of cells) {
    const needed = programme.column();
    for (const holder of holders) programme.atMost(0, [shares[holder]!, sign], [needed, -sign]);
    const inside = grid.prices.filter((price) => price > lower && price < upper);
    for (const price of sortedUnique([...inside, upper])) {
      const [traded, secured] = [programme.column(), programme.column()];
      const gain = grid.gain(previous - floor, price - floor);
      programme.exactly(
        0,
        [securedBefore, previous / price],
        [traded, gain / price],
        [secured, -1],
      );
      programme.atMost(0, [needed, sign], [secured, -sign]);
      stock.push([traded, 1]);
      [previous, securedBefore] = [price, secured];
    }
  }
  programme.atMost(1, ...stock);
}

/** A seller's ratio is 1 / share, which is convex, so tangents bound it from below. */
function addReciprocals(programme: Programme, shares: readonly number[], guess: number): number[] {
  const ratios = shares.map(() => programme.column(1));
  const tangent = (index: number, ratio: number): Row => ({
    terms: [
      [ratios[index]!, 1 / ratio],
      [shares[index]!, ratio],
    ],
    lower: 2,
    upper: Infinity,
  });
  programme.rows.push(...shares.map((_, index) => tangent(index, guess)));
  programme.missingRows = (values): Row[] =>
    shares.flatMap((share, index) => {
      const ratio = 1 / values[share]!;
      return values[ratios[index]!]! < ratio * (1 - TANGENT_GAP) ? [tangent(index, ratio)] : [];
    });
  return ratios;
}
