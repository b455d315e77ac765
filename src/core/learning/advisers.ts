/**
 * The adaptive learner's advisers. Each divides situations into a grid of cells at its own resolution,
 * and recommends the option that has done best against the optimal-DRCR policy in the current cell.
 * A cell uses the next coarser cell's estimate as its prior, so similar predictions share their data.
 */
import { limits } from '../../limits.js';
import { type Lesson, OPTIMAL, type Situation } from './lesson.js';

export interface Cell {
  key: string;
  /** The number of outcomes seen. Like the two sums below, it decays with each new one. */
  count: number;
  /** For each option, the sum of its ratio minus the optimal policy's. */
  excess: number[];
  /** For each option, the sum of the squares of that difference. */
  squares: number[];
}

export interface Advice {
  adviser: string;
  option: number;
}

/** The cell that one adviser puts a situation in. */
interface View {
  adviser: string;
  key: string;
  /** The index of the coarser view whose estimate is this one's prior. */
  parent?: number;
}

/** A cell remembers about this many of its own outcomes, so it follows a forecaster that changes. */
const CELL_MEMORY = 200;
/** The prior from the coarser cell has the weight of this many outcomes. */
const PRIOR_WEIGHT = 2;
/** An option must beat the optimal-DRCR policy by this many standard errors. */
const STANDARD_ERRORS = 1;
/** After n outcomes, an option's worst case is taken to have a probability of this / (n + 1). */
const UNSEEN_WORST_CASES = 0.5;

/**
 * Each adviser picks the option with the lowest upper confidence bound on its excess ratio x:
 *   mean(x) + STANDARD_ERRORS·√(mean(x²) / count) + UNSEEN_WORST_CASES·r / (outcomes + 1)
 * where r is how far the option's worst ratio exceeds that of the optimal-DRCR policy.
 */
export function gatherAdvice(
  cells: readonly Cell[],
  situation: Situation,
  outcomes: number,
): Advice[] {
  const { risks } = situation;
  const zeros = risks.map(() => 0);
  const riskPenalties = risks.map(
    (risk) => (UNSEEN_WORST_CASES * Math.max(0, risk - risks[OPTIMAL]!)) / (outcomes + 1),
  );
  const estimates: { means: number[]; squares: number[] }[] = [];
  const priorSquares = zeros.map((_, at) => (at === OPTIMAL ? 0 : situation.stakes ** 2));
  const rootPrior = { means: zeros, squares: priorSquares };
  const advice = listViews(situation).map(({ adviser, key, parent }) => {
    const prior = parent === undefined ? rootPrior : estimates[parent]!;
    const cell = cells.find((each) => each.key === key);
    const count = (cell?.count ?? 0) + PRIOR_WEIGHT;
    const pooled = (own: number[] = zeros, priorValues: number[]): number[] =>
      own.map((total, at) => (total + PRIOR_WEIGHT * priorValues[at]!) / count);
    const means = pooled(cell?.excess, prior.means);
    const squares = pooled(cell?.squares, prior.squares);
    estimates.push({ means, squares });
    const bounds = means.map(
      (mean, at) => mean + riskPenalties[at]! + STANDARD_ERRORS * Math.sqrt(squares[at]! / count),
    );
    return { adviser, option: bounds.indexOf(Math.min(...bounds)) };
  });
  return [{ adviser: 'optimal', option: OPTIMAL }, ...advice];
}

/** Cells are kept in order of last use, and the least recently used is evicted past the limit. */
export function teachAdvisers(cells: Cell[], { situation, ratios }: Lesson): void {
  const decay = 1 - 1 / CELL_MEMORY;
  const excess = ratios.map((ratio) => ratio - ratios[OPTIMAL]!);
  for (const { key } of listViews(situation)) {
    const at = cells.findIndex((cell) => cell.key === key);
    const [old] = at < 0 ? [] : cells.splice(at, 1);
    cells.push({
      key,
      count: decay * (old?.count ?? 0) + 1,
      excess: excess.map((value, option) => decay * (old?.excess[option] ?? 0) + value),
      squares: excess.map((value, option) => decay * (old?.squares[option] ?? 0) + value ** 2),
    });
  }
  cells.splice(0, cells.length - limits.learnerCells);
}

function listViews({ place, missChance, context }: Situation): View[] {
  const bins = (values: readonly number[], count: number): string =>
    values.map((value) => Math.min(count - 1, Math.floor(value * count))).join();
  const view = (adviser: string, cell: string, parent?: number): View => ({
    adviser,
    key: `${adviser}:${cell}`,
    parent,
  });
  return [
    view('all', ''),
    view('coarse', bins(place, 3), 0),
    view('medium', `${bins(place, 7)}/${bins([missChance], 3)}`, 1),
    view('fine', `${bins(place, 20)}/${bins([missChance], 5)}/${bins(context, 3)}`, 2),
    ...context.map((value, at) => view(`context${at}`, `${bins(place, 2)}/${bins([value], 4)}`, 1)),
  ];
}
