/**
 * The adaptive learner's advisers. Each looks at situations at its own resolution, and recommends
 * the option that has done best against the optimal-DRCR policy in the cell that this one falls in.
 * A cell with little data leans on the next coarser one, which is how similar predictions share.
 */
import { limits } from '../../limits.js';
import { type Lesson, OPTIMAL, type Situation } from './lesson.js';

export interface Cell {
  key: string;
  /** Fading sums: of outcomes, of each option's ratio less the optimal policy's, and of its square. */
  count: number;
  excess: number[];
  squares: number[];
}

export interface Advice {
  adviser: string;
  option: number;
}

interface View {
  adviser: string;
  key: string;
  /** The index of the coarser view whose estimate is this one's prior. */
  parent?: number;
}

/** A cell remembers about this many of its own outcomes, so it follows a forecaster that changes. */
const MEMORY = 200;
/** The coarser cell's opinion counts for this many outcomes. */
const BORROWED = 2;
/** An option must beat the optimal-DRCR policy by this many standard errors. */
const CAUTION = 1;
/** After n outcomes, a disaster with a chance of UNSEEN / n may not have shown yet. */
const UNSEEN = 0.5;

/**
 * Each adviser picks the option with the lowest upper confidence bound on its excess ratio x:
 *   mean(x) + CAUTION·√(mean(x²) / count) + UNSEEN·(its extra robustness) / (outcomes + 1)
 */
export function gatherAdvice(
  cells: readonly Cell[],
  situation: Situation,
  outcomes: number,
): Advice[] {
  const { risks } = situation;
  const none = risks.map(() => 0);
  const unseen = risks.map(
    (risk) => (UNSEEN * Math.max(0, risk - risks[OPTIMAL]!)) / (outcomes + 1),
  );
  const estimates: { means: number[]; squares: number[] }[] = [];
  const spreads = none.map((_, at) => (at === OPTIMAL ? 0 : situation.stakes ** 2));
  const doubt = { means: none, squares: spreads };
  const advice = listViews(situation).map(({ adviser, key, parent }) => {
    const prior = parent === undefined ? doubt : estimates[parent]!;
    const cell = cells.find((each) => each.key === key);
    const count = (cell?.count ?? 0) + BORROWED;
    const pooled = (own: number[] = none, borrowed: number[]): number[] =>
      own.map((total, at) => (total + BORROWED * borrowed[at]!) / count);
    const means = pooled(cell?.excess, prior.means);
    const squares = pooled(cell?.squares, prior.squares);
    estimates.push({ means, squares });
    const bounds = means.map(
      (mean, at) => mean + unseen[at]! + CAUTION * Math.sqrt(squares[at]! / count),
    );
    return { adviser, option: bounds.indexOf(Math.min(...bounds)) };
  });
  return [{ adviser: 'optimal', option: OPTIMAL }, ...advice];
}

/** Cells are kept in order of last use, so the stalest goes first when there are too many. */
export function teachAdvisers(cells: Cell[], { situation, ratios }: Lesson): void {
  const fade = 1 - 1 / MEMORY;
  const excess = ratios.map((ratio) => ratio - ratios[OPTIMAL]!);
  for (const { key } of listViews(situation)) {
    const at = cells.findIndex((cell) => cell.key === key);
    const [old] = at < 0 ? [] : cells.splice(at, 1);
    cells.push({
      key,
      count: fade * (old?.count ?? 0) + 1,
      excess: excess.map((value, option) => fade * (old?.excess[option] ?? 0) + value),
      squares: excess.map((value, option) => fade * (old?.squares[option] ?? 0) + value ** 2),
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
