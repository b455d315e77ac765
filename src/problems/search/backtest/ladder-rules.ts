/** The rules that go by the price alone: a ladder with a forecast, with a learner and with neither. */
import { learn, newKnowledge, weightsFor } from '../../../core/learning/learner.js';
import { OPTIMAL, WORST_CASE } from '../../../core/learning/lesson.js';
import { clamp, sum } from '../../../core/numbers.js';
import { noForecast, wholeRange } from '../../../core/prediction/forecast.js';
import { sampleInterval } from '../../../core/prediction/intervals.js';
import { runTask } from '../../../core/task.js';
import { type Curve, mixCurves } from '../maths/ladder/curve.js';
import { evaluateCurve } from '../maths/ladder/evaluate.js';
import { curveTasks } from '../maths/ladder/task.js';
import { inBounds } from '../maths/market.js';
import { pathLesson, searchMenu } from '../maths/menu.js';
import { countUnits, readSize } from '../maths/trading/order.js';
import { readSearch } from '../read.js';
import {
  averagePrice,
  boundsOf,
  MEMORY,
  type Play,
  type Plays,
  type SearchSettings,
  withReachableCaps,
} from './trading.js';
import type { Window } from './windows.js';

/** The lowest and the highest of some prices. */
interface Extent {
  low: number;
  high: number;
}

/** A past window, measured from the price level before it: all of it, and the prices that hindsight used. */
interface Swing {
  all: Extent;
  best: Extent;
}

export interface LadderPlays extends Plays {
  covered: boolean | null;
  boundsBroke: boolean;
}

/** Where past prices reached zero, the lower bound stops at this share of the price level. */
const LOWEST_SWING = 0.01;
const ADAPTIVE = { method: 'adaptive' } as const;

export class LadderRules {
  private readonly knowledge = newKnowledge('adaptive');
  private readonly swings: Swing[] = [];
  private level = 0;
  /** For ratios a swing is a multiple of the level. For the shortfall it is a difference from it. */
  private readonly inRatios: boolean;

  constructor(private readonly settings: SearchSettings) {
    this.inRatios = settings.objective !== 'shortfall';
  }

  remember({ prices }: Window): void {
    if (this.swings.length === 0) this.level = this.levelAfter(prices.toReversed(), 1);
    const { level } = this;
    const swing = this.swingOf(
      prices.map((price) => (this.inRatios ? price / level : price - level)),
    );
    if (this.swings.push(swing) > MEMORY) this.swings.shift();
    this.level = this.levelAfter(prices, level);
  }

  play({ prices, interval }: Window): LadderPlays {
    const { side, confidence, objective, ownForecasts, maxPerTick } = this.settings;
    const bounds = this.bounds();
    const { lower, upper } = ownForecasts ? interval : this.interval();
    const inside = (bound: number | null): number | null =>
      bound === null ? null : clamp(bound, bounds.minPrice, bounds.maxPrice);
    const prediction = { lower: inside(lower), upper: inside(upper), confidence };
    const { request, capRaised } = withReachableCaps(
      { side, ...bounds, objective, prediction },
      this.settings,
    );
    const { task } = readSearch(request);
    const { market } = task;
    const follow = (curve: Curve): Play => ({
      average: averagePrice(
        { market, ...readSize(this.settings), plan: { kind: 'curve', curve } },
        prices,
      ),
      promise: maxPerTick === undefined ? evaluateCurve(curve, task).guarantee.drcr : null,
    });
    const { low, high } = this.swingOf(prices).best;
    const outcome = {
      capRaised,
      covered: (lower ?? upper) === null ? null : low >= (lower ?? low) && high <= (upper ?? high),
      boundsBroke: !prices.every((price) => inBounds(market, price)),
    };
    const optimal = runTask(curveTasks, task).policy;
    if (!this.inRatios || request.maxShortfall !== undefined) {
      const plain = runTask(curveTasks, {
        ...task,
        forecast: noForecast(wholeRange(task.forecast)),
      }).policy;
      return { ...outcome, plays: { forecast: follow(optimal), 'worst-case': follow(plain) } };
    }

    const menu = searchMenu(task, optimal);
    const weights = weightsFor(ADAPTIVE, this.knowledge, menu.situation);
    const plays = {
      forecast: follow(menu.options[OPTIMAL]!),
      learner: follow(mixCurves(market, menu.options, weights)),
      'worst-case': follow(menu.options[WORST_CASE]!),
    };
    // As in a session, prices that left the bounds teach nothing.
    if (!outcome.boundsBroke) learn(ADAPTIVE, this.knowledge, pathLesson(market, menu, prices));
    return { ...outcome, plays };
  }

  private bounds(): { minPrice: number; maxPrice: number } {
    const { swings, level, settings } = this;
    // A short history has not seen the extremes yet, so its swings are stretched.
    const stretch = 1 + 2 / swings.length;
    const lowest = Math.min(...swings.map(({ all }) => all.low));
    const highest = Math.max(...swings.map(({ all }) => all.high));
    if (!this.inRatios) {
      const least = (Math.abs(level) || 1) / 1000;
      const [fall, rise] = [Math.max(-lowest, least), Math.max(highest, least)];
      return boundsOf(settings, level - stretch * fall, level + stretch * rise);
    }
    return boundsOf(
      settings,
      level * Math.max(clamp(lowest, 0, 0.999) ** stretch, LOWEST_SWING),
      level * Math.min(Math.max(1.001, highest) ** stretch, 1 / LOWEST_SWING),
    );
  }

  /** Each end is wrong at most half as often as the interval may be, so it holds all the best prices. */
  private interval(): Window['interval'] {
    const { swings, level, settings } = this;
    const around = (end: keyof Extent): Window['interval'] =>
      sampleInterval(
        swings.map(({ best }) => (this.inRatios ? level * best[end] : level + best[end])),
        settings.confidence,
      ).prediction;
    return { lower: around('low').lower, upper: around('high').upper };
  }

  private swingOf(prices: readonly number[]): Swing {
    const { side } = this.settings;
    const units = countUnits(readSize(this.settings));
    const sorted = Float64Array.from(prices).sort();
    const best = side === 'sell' ? sorted.subarray(-units) : sorted.subarray(0, units);
    return {
      all: { low: sorted[0]!, high: sorted.at(-1)! },
      best: { low: best[0]!, high: best.at(-1)! },
    };
  }

  /** The last price, unless that has fallen so near zero that multiples of it would mean nothing. */
  private levelAfter(prices: readonly number[], before: number): number {
    const typical = sum(prices.map(Math.abs)) / prices.length;
    return !this.inRatios || prices.at(-1)! > typical / 2 ? prices.at(-1)! : typical || before;
  }
}
