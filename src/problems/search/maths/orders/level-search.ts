/**
 * Simulated annealing for the ladder of limit orders with the lowest expected loss. Given a level
 * (a limit on the loss) for each range, `placeLimitOrders` finds the best prices and shares, so
 * only the levels are left to choose. That choice is not convex, because it decides which range
 * boundaries get an order. So the moves are random, from a fixed seed.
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
import { type PriceRules, fitLadder, placeLimitOrders, toLadder } from './place-orders.js';

/**
 * A ladder with its level in each range. `expected` is the weighted sum of the levels, and `worst`
 * is the highest.
 */
interface ScoredLadder {
  ladder: Curve;
  levels: Levels;
  expected: number;
  worst: number;
  keepsCaps: boolean;
}

/** Expected levels this close are a tie, which goes to the better worst case. */
const LEVEL_TOLERANCE = 1e-13;
/** With probability JUMP_RATE / orders, a move puts one order on a range boundary. */
const JUMP_RATE = 0.5;
/**
 * The remaining moves change some levels by a multiple of loss / √orders. The multiple is drawn
 * log-uniformly between these two.
 */
const MIN_NUDGE = 0.02;
const MAX_NUDGE = 2;
/**
 * A move is accepted if it is worse by less than a random share of the temperature:
 *
 *   temperature = INITIAL_TEMPERATURE / orders × gap × max(0, 1 − progress / COOLING_SHARE)
 *
 * `gap` is the best ladder's distance from the ideal curve, and `progress` runs from 0 to 1.
 */
const INITIAL_TEMPERATURE = 0.6;
const COOLING_SHARE = 0.7;

export class LevelSearch {
  best: ScoredLadder;
  private readonly ideal: ScoredLadder;
  private readonly tree: RangeTree;
  private readonly cells: Cell[];
  private readonly random = seededRandom(1);

  /** `curve` is the best policy with any number of orders, and `first` a ladder that keeps the caps. */
  constructor(
    private readonly problem: SearchProblem & PriceRules,
    curve: Curve,
    first: Curve,
  ) {
    this.tree = buildRangeTree(problem.forecast.ranges, problem.forecast.span);
    this.cells = splitIntoCells(problem.market, this.tree);
    this.ideal = this.score(curve);
    this.best = this.score(first);
  }

  /** Whether the best ladder is as good as the ideal curve, so that more orders cannot help. */
  get isIdeal(): boolean {
    const { best, ideal } = this;
    return !exceeds(best.expected, ideal.expected) && !exceeds(best.worst, ideal.worst);
  }

  /** Looks for a better ladder of `count` orders, from the best so far and from the ideal curve. */
  improve(count: number, moves: number): void {
    for (const { levels } of [this.ideal, this.best]) {
      this.tryLevels(levels, count, this.best.expected);
    }
    let current = this.best;
    for (let move = 0; move < moves && !this.isIdeal; move++) {
      const gap = this.best.expected - this.ideal.expected;
      const temperature =
        (INITIAL_TEMPERATURE / count) * gap * Math.max(0, 1 - move / moves / COOLING_SHARE);
      if (temperature === 0) current = this.best;
      const levels =
        this.random() < JUMP_RATE / count ? this.jump(current, count) : this.nudge(current, count);
      current =
        this.tryLevels(levels, count, current.expected + temperature * this.random()) ?? current;
    }
  }

  /**
   * Loosens or tightens all the levels by the same slack, until their ladder uses the whole stock.
   * Returns that ladder if it keeps the caps and its expected level is no worse than `toBeat`, and
   * updates `best` if it is the best so far.
   */
  private tryLevels(levels: Levels, count: number, toBeat: number): ScoredLadder | undefined {
    const { problem, cells, best } = this;
    const loosened = levels.slice();
    const allowancesAt = (slack: number): Cell[] => {
      for (let at = 0; at < levels.length; at++) loosened[at] = this.loosen(levels[at]!, slack);
      for (const { limit } of cells) tighten(limit, problem.goal, loosened, 0);
      return cells;
    };
    // Most moves fail. One placement, at the slack that would tie with `toBeat`, rejects them
    // without the cost of a full fit.
    const slackToTie = this.slackTo(toBeat) - this.slackTo(this.expectedLevel(levels));
    const trial = placeLimitOrders(problem, allowancesAt(slackToTie), count);
    if (trial.stock === Infinity) return undefined;
    if (trial.stock > 1 && this.score(toLadder(problem, trial)).expected > toBeat) return undefined;

    const firstStep = this.slackTo(toBeat) / 20 / count + LEVEL_TOLERANCE;
    const ladder = fitLadder(problem, count, allowancesAt, slackToTie, firstStep);
    const scored = ladder && this.score(ladder);
    if (!scored?.keepsCaps || scored.expected > toBeat + LEVEL_TOLERANCE) return undefined;
    const gain = best.expected - scored.expected;
    const winsTie = gain > -LEVEL_TOLERANCE && scored.worst < best.worst;
    if (gain > LEVEL_TOLERANCE || winsTie) this.best = scored;
    return scored;
  }

  /** A move that loosens or tightens one level, or a run of neighbouring levels. */
  private nudge({ levels, expected }: ScoredLadder, count: number): Levels {
    const first = this.randomIndex(levels.length);
    const last = first + (this.random() < 0.5 ? 0 : this.randomIndex(levels.length - first));
    const size = this.slackTo(Math.max(levels[first]!, expected)) / Math.sqrt(count);
    const multiple = MIN_NUDGE * (MAX_NUDGE / MIN_NUDGE) ** this.random();
    const slack = (this.random() < 0.5 ? -size : size) * multiple;
    return levels.map((level, at) => (at < first || at > last ? level : this.loosen(level, slack)));
  }

  /** A move that puts one order on a range boundary with a random share. Returns the new levels. */
  private jump({ ladder }: ScoredLadder, count: number): Levels {
    const { market } = this.problem;
    const orders = ladder.map(({ price, fraction }, at) => ({
      price,
      share: fraction - (ladder[at - 1]?.fraction ?? 0),
    }));
    orders[this.randomIndex(Math.min(count, orders.length + 1))] = {
      price: signed(market, this.cells[this.randomIndex(this.cells.length)]!.lower),
      share: (2 * this.random()) / count,
    };
    orders.sort((a, b) => signed(market, a.price - b.price));
    return this.score(toLadder(this.problem, { stock: 1, orders })).levels;
  }

  private score(ladder: Curve): ScoredLadder {
    const { market, goal } = this.problem;
    const { spans, tieBreaks } = this.tree;
    const losses = spans.map(worstLosses(market, ladder));
    const levels = new Float64Array(spans.length);
    losses.forEach((loss, at) => {
      levels[at] = levelOfLoss(goal, loss[goal.objective]);
    });
    const { ratio, shortfall } = losses[tieBreaks[0]]!;
    const keepsCaps = !exceeds(ratio, goal.caps.ratio) && !exceeds(shortfall, goal.caps.shortfall);
    const worst = levels[tieBreaks[0]]!;
    return { ladder, levels, expected: this.expectedLevel(levels), worst, keepsCaps };
  }

  private expectedLevel(levels: Levels): number {
    return this.tree.weights.reduce((total, weight, at) => total + weight * levels[at]!, 0);
  }

  /**
   * Loosens a level by `slack`, or tightens it if that is negative. Slack multiplies a ratio and
   * adds to a shortfall, so that ranges which are served by the same order move together.
   */
  private loosen(level: number, slack: number): number {
    const isRatio = this.problem.goal.objective === 'ratio';
    return Math.max(1, isRatio ? level * Math.exp(slack) : level + slack);
  }

  /** The slack that lies between the perfect level, 1, and this one. */
  private slackTo(level: number): number {
    return this.problem.goal.objective === 'ratio' ? Math.log(level) : level - 1;
  }

  private randomIndex(choices: number): number {
    return Math.floor(this.random() * choices);
  }
}
