/**
 * Simulated annealing for the ladder with the lowest expected loss. Given a level for each range, `placeRungs`
 * finds the best prices and shares, so only the levels are left to choose. That choice is not convex:
 * it settles which edges of the ranges get a rung. So the moves are random, from a fixed seed.
 */
import { exceeds } from '../../../../core/loss.js';
import {
  buildRangeTree,
  levelOfLoss,
  type Levels,
  type RangeTree,
  tighten,
} from '../../../../core/optimise/levels.js';
import { seededRandom } from '../../../../core/random.js';
import { type Cell, splitIntoCells } from '../ladder/cells.js';
import type { Curve } from '../ladder/curve.js';
import { worstLosses } from '../ladder/evaluate.js';
import { type SearchProblem, signed } from '../market.js';
import { type Book, fitLadder, placeRungs, toLadder } from './place-rungs.js';

/** A ladder, with the level that it keeps in each range, their weighted sum and the highest. */
interface Rated {
  ladder: Curve;
  levels: Levels;
  expected: number;
  worst: number;
  keepsCaps: boolean;
}

/** Expected levels this close are a tie, which goes to the better worst case. */
const TIE = 1e-13;
/** This over the count of orders is the share of moves that put a rung on another edge. */
const JUMPS = 0.5;
/** Other moves nudge some levels, by between these multiples of the loss over √count. */
const [LEAST_NUDGE, MOST_NUDGE] = [0.02, 2];
/** At first a move may lose `HEAT` / count of the gap to the ideal. After `COOLED` of the moves, none may. */
const [HEAT, COOLED] = [0.6, 0.7];

export class LevelSearch {
  best: Rated;
  private readonly ideal: Rated;
  private readonly tree: RangeTree;
  private readonly cells: Cell[];
  private readonly random = seededRandom(1);

  /** `curve` is the best policy with any number of orders, and `first` a ladder that keeps the caps. */
  constructor(
    private readonly problem: SearchProblem & Book,
    curve: Curve,
    first: Curve,
  ) {
    this.tree = buildRangeTree(problem.forecast.ranges, problem.forecast.span);
    this.cells = splitIntoCells(problem.market, this.tree);
    this.ideal = this.rate(curve);
    this.best = this.rate(first);
  }

  /** Whether no more orders could help. */
  get isIdeal(): boolean {
    const { best, ideal } = this;
    return !exceeds(best.expected, ideal.expected) && !exceeds(best.worst, ideal.worst);
  }

  /** Looks for a better ladder of `count` orders, from the best so far and from the ideal curve. */
  improve(count: number, moves: number): void {
    for (const { levels } of [this.ideal, this.best]) {
      this.tryLevels(levels, count, this.best.expected);
    }
    let walk = this.best;
    for (let move = 0; move < moves && !this.isIdeal; move++) {
      const gap = this.best.expected - this.ideal.expected;
      const heat = (HEAT / count) * gap * Math.max(0, 1 - move / moves / COOLED);
      if (heat === 0) walk = this.best;
      const levels =
        this.random() < JUMPS / count ? this.jump(walk, count) : this.nudge(walk, count);
      walk = this.tryLevels(levels, count, walk.expected + heat * this.random()) ?? walk;
    }
  }

  /** Eases or tightens all the levels alike until they use the whole stock. */
  private tryLevels(levels: Levels, count: number, toBeat: number): Rated | undefined {
    const { problem, cells, best } = this;
    const eased = levels.slice();
    const allow = (slack: number): Cell[] => {
      for (let at = 0; at < levels.length; at++) eased[at] = this.ease(levels[at]!, slack);
      for (const { limit } of cells) tighten(limit, problem.goal, eased, 0);
      return cells;
    };
    // Most moves fail, which one placement shows, at the slack that would tie.
    const tying = this.slackTo(toBeat) - this.slackTo(this.weigh(levels));
    const trial = placeRungs(problem, allow(tying), count);
    if (trial.stock === Infinity) return undefined;
    if (trial.stock > 1 && this.rate(toLadder(problem, trial)).expected > toBeat) return undefined;

    const ladder = fitLadder(problem, count, allow, tying, this.slackTo(toBeat) / 20 / count + TIE);
    const rated = ladder && this.rate(ladder);
    if (!rated?.keepsCaps || rated.expected > toBeat + TIE) return undefined;
    const gain = best.expected - rated.expected;
    if (gain > TIE || (gain > -TIE && rated.worst < best.worst)) this.best = rated;
    return rated;
  }

  /** Eases or tightens one level, or a run of neighbours. */
  private nudge({ levels, expected }: Rated, count: number): Levels {
    const first = this.pick(levels.length);
    const last = first + (this.random() < 0.5 ? 0 : this.pick(levels.length - first));
    const size = this.slackTo(Math.max(levels[first]!, expected)) / Math.sqrt(count);
    const multiple = LEAST_NUDGE * (MOST_NUDGE / LEAST_NUDGE) ** this.random();
    const slack = (this.random() < 0.5 ? -size : size) * multiple;
    return levels.map((level, at) => (at < first || at > last ? level : this.ease(level, slack)));
  }

  /** The levels of a ladder that has one rung moved to an edge, with a new share. */
  private jump({ ladder }: Rated, count: number): Levels {
    const { market } = this.problem;
    const rungs = ladder.map(({ price, fraction }, at) => ({
      price,
      share: fraction - (ladder[at - 1]?.fraction ?? 0),
    }));
    rungs[this.pick(Math.min(count, rungs.length + 1))] = {
      price: signed(market, this.cells[this.pick(this.cells.length)]!.lower),
      share: (2 * this.random()) / count,
    };
    rungs.sort((a, b) => signed(market, a.price - b.price));
    return this.rate(toLadder(this.problem, { stock: 1, rungs })).levels;
  }

  private rate(ladder: Curve): Rated {
    const { market, goal } = this.problem;
    const { spans, tieBreaks } = this.tree;
    const losses = spans.map(worstLosses(market, ladder));
    const levels = new Float64Array(spans.length);
    losses.forEach((loss, at) => (levels[at] = levelOfLoss(goal, loss[goal.objective])));
    const { ratio, shortfall } = losses[tieBreaks[0]]!;
    const keepsCaps = !exceeds(ratio, goal.caps.ratio) && !exceeds(shortfall, goal.caps.shortfall);
    const worst = levels[tieBreaks[0]]!;
    return { ladder, levels, expected: this.weigh(levels), worst, keepsCaps };
  }

  private weigh(levels: Levels): number {
    return this.tree.weights.reduce((total, weight, at) => total + weight * levels[at]!, 0);
  }

  /** Slack multiplies ratios and adds to shortfalls, which keeps ranges that share a rung together. */
  private ease(level: number, slack: number): number {
    const isRatio = this.problem.goal.objective === 'ratio';
    return Math.max(1, isRatio ? level * Math.exp(slack) : level + slack);
  }

  /** The slack that lies between the perfect level, 1, and this one. */
  private slackTo(level: number): number {
    return this.problem.goal.objective === 'ratio' ? Math.log(level) : level - 1;
  }

  private pick(choices: number): number {
    return Math.floor(this.random() * choices);
  }
}
