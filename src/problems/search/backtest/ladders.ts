/**
 * Plans the ladder rules (`forecast`, `learner` and `worst-case`), which trade on the price alone
 * and ignore the time.
 */
import type * as api from '../../../../schemas/index.js';
import { learn, newKnowledge, weightsFor } from '../../../core/learning/learner.js';
import { type Menu, WORST_CASE } from '../../../core/learning/lesson.js';
import { highestOf, lowestOf } from '../../../core/lists.js';
import { clamp, sum } from '../../../core/numbers.js';
import { noForecast, wholeRange } from '../../../core/prediction/forecast.js';
import { sampleInterval } from '../../../core/prediction/intervals.js';
import { runTask } from '../../../core/task.js';
import { type Curve, mixCurves } from '../maths/ladder/curve.js';
import { curveTasks, type SearchTask } from '../maths/ladder/task.js';
import { inBounds, type Market } from '../maths/market.js';
import { pathLesson, searchMenu } from '../maths/menu.js';
import { readSearch } from '../read.js';
import {
  bestPrices,
  chooseBounds,
  sessionTerms,
  type TradingSettings,
  withReachableCaps,
} from './trading.js';
import type { Window } from './windows.js';

/**
 * How far a past window's prices moved from the price level before it: the lowest and highest of
 * all its prices, and of those at which hindsight traded.
 */
type Swing = Record<'low' | 'high' | 'bestLow' | 'bestHigh', number>;

export interface LadderPlan {
  task: SearchTask;
  interval: Window['interval'];
  /** By the name of their rule. */
  curves: Record<string, Curve>;
  capRaised: boolean;
}

/** How many past windows set the bounds and the interval. */
const MEMORY = 100;
/** Where past prices reached zero, the lower bound stops at this share of the price level. */
const LOWEST_SWING = 0.01;
const ADAPTIVE = { method: 'adaptive' } as const;

/** The learner supports only the ratio objective, with no cap on the shortfall. */
export function hasLearner({ objective, maxShortfall }: TradingSettings): boolean {
  return objective !== 'shortfall' && maxShortfall === undefined;
}

export class Ladders {
  private readonly knowledge = newKnowledge('adaptive');
  private readonly swings: Swing[] = [];
  private level = 0;
  /** The learner's candidate curves for the last planned window, kept to update it afterwards. */
  private chosen?: { market: Market; menu: Menu<Curve> };
  /** For ratios a swing is a multiple of the level. For the shortfall it is a difference from it. */
  private readonly inRatios: boolean;

  constructor(private readonly settings: TradingSettings) {
    this.inRatios = settings.objective !== 'shortfall';
  }

  remember({ prices }: Window): void {
    const { chosen } = this;
    // As in a session, the learner skips a window whose prices left the bounds.
    if (chosen && prices.every((price) => inBounds(chosen.market, price))) {
      learn(ADAPTIVE, this.knowledge, pathLesson(chosen.market, chosen.menu, prices));
    }
    if (this.swings.length === 0) this.level = this.levelAfter(prices.toReversed(), 1);
    const { level } = this;
    const moves = prices.map((price) => (this.inRatios ? price / level : price - level));
    const best = bestPrices(moves, this.settings);
    const low = lowestOf(moves);
    const high = highestOf(moves);
    this.swings.push({ low, high, bestLow: lowestOf(best), bestHigh: highestOf(best) });
    if (this.swings.length > MEMORY) this.swings.shift();
    this.level = this.levelAfter(prices, level);
  }

  /** The session that trades the next window by the `forecast` rule. */
  request(interval: Window['interval']): api.SessionRequest {
    const bounds = this.bounds();
    const inside = (bound: number | null): number | null =>
      bound === null ? null : clamp(bound, bounds.minPrice, bounds.maxPrice);
    const { confidence } = this.settings;
    const prediction = { lower: inside(interval.lower), upper: inside(interval.upper), confidence };
    return { ...sessionTerms(this.settings), ...bounds, prediction };
  }

  plan(ownInterval: Window['interval']): LadderPlan {
    const interval = this.settings.ownForecasts ? ownInterval : this.interval();
    const { task, forecast, capRaised } = withReachableCaps(this.request(interval), (request) => {
      const { task } = readSearch(request);
      return { task, forecast: runTask(curveTasks, task).policy };
    });
    const curves: LadderPlan['curves'] = { forecast };
    if (hasLearner(this.settings)) {
      const menu = searchMenu(task, forecast);
      const weights = weightsFor(ADAPTIVE, this.knowledge, menu.situation);
      this.chosen = { market: task.market, menu };
      curves['learner'] = mixCurves(task.market, menu.options, weights);
      curves['worst-case'] = menu.options[WORST_CASE]!;
    } else {
      const blind = { ...task, forecast: noForecast(wholeRange(task.forecast)) };
      curves['worst-case'] = runTask(curveTasks, blind).policy;
    }
    return { task, interval, curves, capRaised };
  }

  private bounds(): { minPrice: number; maxPrice: number } {
    const { swings, level, settings } = this;
    // A short history understates the extremes, so the bounds are widened more when it is short.
    const stretch = 1 + 2 / swings.length;
    const lowest = lowestOf(swings.map(({ low }) => low));
    const highest = highestOf(swings.map(({ high }) => high));
    if (!this.inRatios) {
      const least = (Math.abs(level) || 1) / 1000;
      const fall = Math.max(-lowest, least);
      const rise = Math.max(highest, least);
      return chooseBounds(settings, level - stretch * fall, level + stretch * rise);
    }
    return chooseBounds(
      settings,
      level * Math.max(clamp(lowest, 0, 0.999) ** stretch, LOWEST_SWING),
      level * Math.min(Math.max(1.001, highest) ** stretch, 1 / LOWEST_SWING),
    );
  }

  /**
   * A prediction interval for the prices at which hindsight will trade in the next window. Each end
   * is allowed half of the error probability, so that the whole has the stated confidence.
   */
  interval(): Window['interval'] {
    const { swings, level, settings } = this;
    const around = (end: keyof Swing): Window['interval'] =>
      sampleInterval(
        swings.map((swing) => (this.inRatios ? level * swing[end] : level + swing[end])),
        settings.confidence,
      ).prediction;
    return { lower: around('bestLow').lower, upper: around('bestHigh').upper };
  }

  /**
   * The price level after a window: its last price. For ratios, if that is at most half the
   * window's mean absolute price, the mean is used, since multiples of a price near zero are
   * meaningless.
   */
  private levelAfter(prices: readonly number[], before: number): number {
    const typical = sum(prices.map(Math.abs)) / prices.length;
    return !this.inRatios || prices.at(-1)! > typical / 2 ? prices.at(-1)! : typical || before;
  }
}
