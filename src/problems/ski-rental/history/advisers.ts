/**
 * Decides how far to trust a prediction, from how earlier ones did. Four advisers each give a policy: the
 * best one for all past rentals, for those with a similar forecast, for those with a close one, and
 * for the prediction as it was stated. The adviser whose days would have cost least is followed.
 */
import { uniformFromSeed } from '../../../core/draw.js';
import { finiteOrNull } from '../../../core/numbers.js';
import { type DayPolicy, drawDays } from '../maths/policy.js';
import { bestFor, billFor, costModel } from '../maths/prices/costs.js';
import { type ReadSkiRental, readSkiRental } from '../read.js';
import {
  type Adviser,
  ADVISERS,
  judgeable,
  type KeptForecast,
  type KnownRental,
  logMidpoint,
} from './forecasts.js';
import { historyRequest, lastBreakEven, type RentalTerms } from './past.js';

/** The losses of the `ADVISERS` on one past rental. */
interface Judged {
  losses: number[];
  context?: number[];
}

/** Two forecasts are alike if their midpoints are within this factor. */
const SIMILAR = 2.7;
const CLOSE = 1.3;
/** Fewer rentals than this are too few to advise from, if another adviser is available. */
const FEWEST_RENTALS = 10;
/** A rental's weight shrinks by this with each later one, so the leader follows a changing forecaster. */
const DECAY = 1 - 1 / 300;
/** A rental whose context is this far away has 1/e of the weight. */
const CONTEXT_WIDTH = 0.25;
/** The least weight of a rental with another context, so that a new context starts from them all. */
const LEAST_CONTEXT_WEIGHT = 0.02;

/** The advisers, as they stand on one list of past rentals. Each task is read once, when first needed. */
export class Advisers {
  /** The task for a rental with no forecast. */
  readonly history: ReadSkiRental;
  private readonly alike = new Map<string, ReadSkiRental | undefined>();
  private judged?: Judged[];

  /** `rentals` are oldest first. */
  constructor(
    private readonly terms: RentalTerms,
    private readonly rentals: readonly KnownRental[],
  ) {
    this.history = readSkiRental(historyRequest(terms, rentals));
  }

  /** The task of each of the `ADVISERS`. `stated` is the one of the prediction itself. */
  tasksFor(stated: ReadSkiRental, forecast: KeptForecast): ReadSkiRental[] {
    const similar = this.taskOfAlike(forecast, SIMILAR) ?? this.history;
    const close = this.taskOfAlike(forecast, CLOSE) ?? similar;
    return [this.history, similar, close, stated];
  }

  /** The adviser to follow for a rental with a forecast. */
  leader(context?: readonly number[]): Adviser {
    this.judged ??= this.judge();
    if (this.judged.length === 0) return this.isEstablished() ? 'history' : 'prediction';
    const totals = ADVISERS.map(() => 0);
    for (const { losses, context: other } of this.judged) {
      const weight = context && other ? likeness(context, other) : 1;
      for (let at = 0; at < totals.length; at++) {
        totals[at] = DECAY * totals[at]! + weight * losses[at]!;
      }
    }
    return ADVISERS[totals.indexOf(Math.min(...totals))]!;
  }

  /**
   * Whether enough rentals are older than the break-even for the history to be a better guide than
   * a prediction.
   */
  private isEstablished(): boolean {
    const breakEven = lastBreakEven(this.history.task.prices);
    return this.rentals.filter(({ age = Infinity }) => age > breakEven).length >= FEWEST_RENTALS;
  }

  /** Midpoints are rounded to a grid, so that like forecasts share a task and its solve. */
  private taskOfAlike(forecast: KeptForecast, factor: number): ReadSkiRental | undefined {
    const radius = Math.log(factor);
    const step = radius / 2;
    const centre = step * Math.round(logMidpoint(forecast) / step);
    const key = `${factor} ${centre}`;
    if (!this.alike.has(key)) {
      const rentals = this.rentals.filter(
        ({ forecast: other }) => other && Math.abs(logMidpoint(other) - centre) <= radius,
      );
      const isEnough = rentals.length >= FEWEST_RENTALS;
      this.alike.set(
        key,
        isEnough ? readSkiRental(historyRequest(this.terms, rentals)) : undefined,
      );
    }
    return this.alike.get(key);
  }

  /** An open rental counts by its days so far, once it has outlasted the break-even. */
  private judge(): Judged[] {
    const { prices, goal } = this.history.task;
    const costs = costModel(prices);
    const breakEven = lastBreakEven(prices);
    return judgeable(this.rentals, () => breakEven).map(({ days, forecast }) => {
      const unit = goal.objective === 'ratio' ? bestFor(costs, days) : 1;
      const losses = forecast.advice!.map((day) => billFor(costs, day ?? Infinity, days) / unit);
      return { losses, context: forecast.context };
    });
  }
}

/** The day that each policy draws. They share the seed, so that chance favours none of them. */
export function drawAdvice(policies: readonly DayPolicy[], seed: string): (number | null)[] {
  const uniform = uniformFromSeed(seed);
  return policies.map((policy) => finiteOrNull(drawDays(policy, uniform, 1)[0]!));
}

function likeness(context: readonly number[], other: readonly number[]): number {
  const squares = context.reduce((total, value, at) => total + (value - (other[at] ?? 0)) ** 2, 0);
  return Math.max(LEAST_CONTEXT_WEIGHT, Math.exp(-squares / CONTEXT_WIDTH ** 2));
}
