/**
 * The Markov states of a forecast's error, with boundaries fitted to a history.
 *
 *   error = (price − forecast) / (|forecast| + a third of the mean |forecast|)
 *
 * A state is the error's *bin* and the *trend*, a running mean of the bins. The trend is kept at a
 * few *nodes* and interpolated between them. States are numbered bin × NODES + node.
 */
import { clamp } from '../../../../core/numbers.js';
import { positionOf, valueAt } from '../interpolate.js';
import { meanSize, type PriceHistory, quantile, sortedNumbers } from './history.js';

export interface ErrorState {
  error: number;
  trend: number;
}

/** The quantiles of the trend at which its nodes lie. */
const NODE_QUANTILES = [0.1, 0.24, 0.44, 0.67, 0.85, 0.95];
export const NODES = NODE_QUANTILES.length;

/** The trend's half-life is the longer of these. */
const TREND_HALF_LIFE = { days: 1.5 / 24, slots: 10 };

/** A slot of the history counts half as much as one this many days later. */
const WEIGHT_HALF_LIFE_DAYS = 30;

/**
 * The bins' edges are quantiles of the error, evenly spaced between these log-odds. That makes the
 * bins finer in the tails, where a battery earns most.
 */
const LOWEST_EDGE = -3.3;
const HIGHEST_EDGE = 4.3;

/** Errors are clipped to this, which keeps the arithmetic finite when a forecast is nearly 0. */
const LARGEST_ERROR = 1e4;

export class ErrorStates {
  readonly bins: number;
  readonly meanForecast: number;
  /** The mean error of each bin, ascending. */
  readonly meanErrors: Float64Array;
  /** For each slot of the history: its error and its state, or NaN if it lacks a value, and its weight. */
  readonly errors: Float64Array;
  readonly past: Float64Array;
  readonly weights: Float64Array;
  /** The state at the end of the history. */
  readonly present: ErrorState;
  private readonly trendRate: number;
  private readonly edges: Float64Array;
  /** The range of the errors that were seen in each bin. */
  private readonly lowestErrors: Float64Array;
  private readonly highestErrors: Float64Array;
  private readonly nodes: Float64Array;

  /** The history must hold a slot with both a price and a forecast. */
  constructor({ prices, forecasts, slotsPerDay }: PriceHistory) {
    const halfLife = Math.max(TREND_HALF_LIFE.slots, TREND_HALF_LIFE.days * slotsPerDay);
    this.trendRate = 1 - 0.5 ** (1 / halfLife);
    this.meanForecast = meanSize(forecasts) || meanSize(prices) || 1;
    const decay = Math.LN2 / (WEIGHT_HALF_LIFE_DAYS * slotsPerDay);
    this.weights = prices.map((_, at) => Math.exp(decay * (at - prices.length)));

    const errors = prices.map((price, at) => this.error(price, forecasts[at]!));
    const sorted = sortedNumbers(errors);
    this.errors = errors;
    this.bins = clamp(Math.round(0.6 * Math.cbrt(sorted.length)), 4, 16);
    this.edges = Float64Array.from({ length: this.bins - 1 }, (_, edge) => {
      const logOdds = LOWEST_EDGE + ((HIGHEST_EDGE - LOWEST_EDGE) * edge) / (this.bins - 2);
      return quantile(sorted, 1 / (1 + Math.exp(-logOdds)));
    });

    const bins = errors.map((error) => (Number.isNaN(error) ? NaN : countBelow(this.edges, error)));
    const sums = new Float64Array(this.bins);
    const totals = new Float64Array(this.bins);
    this.lowestErrors = sums.map(() => Infinity);
    this.highestErrors = sums.map(() => -Infinity);
    const medianBin = countBelow(this.edges, quantile(sorted, 0.5));
    this.present = { error: quantile(sorted, 0.5), trend: medianBin };
    const trends = bins.map((bin, at) => {
      if (Number.isNaN(bin)) return NaN;
      sums[bin]! += this.weights[at]! * errors[at]!;
      totals[bin]! += this.weights[at]!;
      this.lowestErrors[bin] = Math.min(this.lowestErrors[bin]!, errors[at]!);
      this.highestErrors[bin] = Math.max(this.highestErrors[bin]!, errors[at]!);
      this.advance(this.present, errors[at]!);
      return this.present.trend;
    });
    // An empty bin lies at its lower edge, which keeps the means in order.
    this.meanErrors = sums.map((sum, bin) =>
      totals[bin]! > 0 ? sum / totals[bin]! : this.edges[Math.max(0, bin - 1)]!,
    );
    const sortedTrends = sortedNumbers(trends);
    this.nodes = Float64Array.from(NODE_QUANTILES, (share) => quantile(sortedTrends, share));
    this.past = bins.map((bin, at) => this.position(bin, trends[at]!));
  }

  priceIn(bin: number, forecast: number): number {
    return forecast + this.meanErrors[bin]! * this.errorUnit(forecast);
  }

  /**
   * Advances `state` by one slot, in place. With no forecast there is no error, so it is unchanged.
   */
  observe(state: ErrorState, price: number, forecast: number): void {
    if (Number.isNaN(forecast)) return;
    this.advance(state, this.error(price, forecast));
  }

  /**
   * Returns a function that interpolates a row of costs at this state. It mixes the two bins whose
   * mean errors lie on either side, or else a price's place inside its bin would look like a gap
   * that is about to close.
   */
  interpolator({ error, trend }: ErrorState): (costs: Float64Array, start: number) => number {
    const { edges, meanErrors, lowestErrors, highestErrors } = this;
    const bin = countBelow(edges, error);
    // The history says nothing of a gap between two bins, or of an empty bin.
    const offset = clamp(error, lowestErrors[bin]!, highestErrors[bin]!) - meanErrors[bin]!;
    const neighbour = clamp(bin + (offset > 0 ? 1 : -1), 0, this.bins - 1);
    const distance = meanErrors[neighbour]! - meanErrors[bin]!;
    const share = Number.isFinite(offset / distance) ? clamp(offset / distance, 0, 1) : 0;
    const own = this.position(bin, trend);
    const other = this.position(neighbour, trend);
    return (costs, start) => {
      const cost = valueAt(costs, own, start);
      return cost + share * (valueAt(costs, other, start) - cost);
    };
  }

  /** The position that follows a trend at `node`, if the next error falls in `bin`. */
  successor(node: number, bin: number): number {
    return this.position(bin, this.nextTrend(this.nodes[node]!, bin));
  }

  private position(bin: number, trend: number): number {
    return bin * NODES + positionOf(this.nodes, trend);
  }

  private advance(state: ErrorState, error: number): void {
    state.error = error;
    state.trend = this.nextTrend(state.trend, countBelow(this.edges, error));
  }

  private nextTrend(trend: number, bin: number): number {
    return trend + this.trendRate * (bin - trend);
  }

  private errorUnit(forecast: number): number {
    return Math.abs(forecast) + this.meanForecast / 3;
  }

  private error(price: number, forecast: number): number {
    return clamp((price - forecast) / this.errorUnit(forecast), -LARGEST_ERROR, LARGEST_ERROR);
  }
}

export function countBelow(edges: Float64Array, value: number): number {
  let count = 0;
  while (count < edges.length && edges[count]! < value) count++;
  return count;
}
