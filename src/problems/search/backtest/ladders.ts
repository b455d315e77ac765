/** Plans the ladders, which go by the price alone: with a forecast, with a learner and with neither. */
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

/** A past window's extremes from the price level before it, and those of the prices that hindsight used. */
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

/** A learner works in ratios only. */
export function hasLearner({ objective, maxShortfall }: TradingSettings): boolean {
  return objective !== 'shortfall' && maxShortfall === undefined;
}

export class Ladders {
  private readonly knowledge = newKnowledge('adaptive');
  private readonly swings: Swing[] = [];
  private level = 0;
  /** What the learner chose among for the window that was last planned. */
  private chosen?: { market: Market; menu: Menu<Curve> };
  /** For ratios a swing is a multiple of the level. For the shortfall it is a difference from it. */
  private readonly inRatios: boolean;

  constructor(private readonly settings: TradingSettings) {
    this.inRatios = settings.objective !== 'shortfall';
  }

  remember({ prices }: Window): void {
    const { chosen } = this;
    // As in a session, prices that left the bounds teach nothing.
    if (chosen && prices.every((price) => inBounds(chosen.market, price))) {
      learn(ADAPTIVE, this.knowledge, pathLesson(chosen.market, chosen.menu, prices));
    }
    if (this.swings.length === 0) this.level = this.levelAfter(prices.toReversed(), 1);
    const { level } = this;
    const moves = prices.map((price) => (this.inRatios ? price / level : price - level));
    const best = bestPrices(moves, this.settings);
    const [low, high] = [lowestOf(moves), highestOf(moves)];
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
    // A short history has not seen the extremes yet, so its swings are stretched.
    const stretch = 1 + 2 / swings.length;
    const lowest = lowestOf(swings.map(({ low }) => low));
    const highest = highestOf(swings.map(({ high }) => high));
    if (!this.inRatios) {
      const least = (Math.abs(level) || 1) / 1000;
      const [fall, rise] = [Math.max(-lowest, least), Math.max(highest, least)];
      return chooseBounds(settings, level - stretch * fall, level + stretch * rise);
    }
    return chooseBounds(
      settings,
      level * Math.max(clamp(lowest, 0, 0.999) ** stretch, LOWEST_SWING),
      level * Math.min(Math.max(1.001, highest) ** stretch, 1 / LOWEST_SWING),
    );
  }

  /** Each end is wrong at most half as often as the interval may be, so it holds all the best prices. */
  interval(): Window['interval'] {
    const { swings, level, settings } = this;
    const around = (end: keyof Swing): Window['interval'] =>
      sampleInterval(
        swings.map((swing) => (this.inRatios ? level * swing[end] : level + swing[end])),
        settings.confidence,
      ).prediction;
    return { lower: around('bestLow').lower, upper: around('bestHigh').upper };
  }

  /** The last price, unless that has fallen so near zero that multiples of it would mean nothing. */
  private levelAfter(prices: readonly number[], before: number): number {
    const typical = sum(prices.map(Math.abs)) / prices.length;
    return !this.inRatios || prices.at(-1)! > typical / 2 ? prices.at(-1)! : typical || before;
  }
}
