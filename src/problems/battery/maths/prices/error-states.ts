/**
 * The Markov states of a forecast's error, with boundaries fitted to a history.
 *
 *   error = (price − forecast) / (|forecast| + a third of the mean |forecast|)
 *
 * A state is the error's *bin* and the *trend*, a running mean of the bins. The trend is kept at a
 * few *nodes* and interpolated between them. States are numbered bin × NODES + node.
 */
import { clamp } from '../../../../core/numbers.js';
import { positionOf } from '../interpolate.js';
import { meanSize, type PriceHistory, quantile, sortedNumbers } from './history.js';

export interface ErrorState {
  bin: number;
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
  /** For each slot of the history: its state, or NaN if it lacks a value, and its weight. */
  readonly past: Float64Array;
  readonly weights: Float64Array;
  /** The state at the end of the history. */
  readonly present: ErrorState;
  private readonly trendRate: number;
  private readonly edges: Float64Array;
  private readonly meanErrors: Float64Array;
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
    this.bins = clamp(Math.round(0.6 * Math.cbrt(sorted.length)), 4, 16);
    this.edges = Float64Array.from({ length: this.bins - 1 }, (_, edge) => {
      const logOdds = LOWEST_EDGE + ((HIGHEST_EDGE - LOWEST_EDGE) * edge) / (this.bins - 2);
      return quantile(sorted, 1 / (1 + Math.exp(-logOdds)));
    });

    const bins = errors.map((error) => (Number.isNaN(error) ? NaN : countBelow(this.edges, error)));
    const sums = new Float64Array(this.bins);
    const totals = new Float64Array(this.bins);
    const medianBin = countBelow(this.edges, quantile(sorted, 0.5));
    this.present = { bin: medianBin, trend: medianBin };
    const trends = bins.map((bin, at) => {
      if (Number.isNaN(bin)) return NaN;
      sums[bin]! += this.weights[at]! * errors[at]!;
      totals[bin]! += this.weights[at]!;
      return this.advance(this.present, bin).trend;
    });
    this.meanErrors = sums.map((sum, bin) => sum / totals[bin]! || 0);
    const sortedTrends = sortedNumbers(trends);
    this.nodes = Float64Array.from(NODE_QUANTILES, (share) => quantile(sortedTrends, share));
    this.past = bins.map((bin, at) => this.position({ bin, trend: trends[at]! }));
  }

  priceIn(bin: number, forecast: number): number {
    return forecast + this.meanErrors[bin]! * this.errorUnit(forecast);
  }

  /**
   * Advances `state` by one slot, in place. With no forecast there is no error, so it is unchanged.
   */
  observe(state: ErrorState, price: number, forecast: number): void {
    if (Number.isNaN(forecast)) return;
    this.advance(state, countBelow(this.edges, this.error(price, forecast)));
  }

  position({ bin, trend }: ErrorState): number {
    return bin * NODES + positionOf(this.nodes, trend);
  }

  /** The position that follows a trend at `node`, if the next error falls in `bin`. */
  successor(node: number, bin: number): number {
    return this.position(this.advance({ bin, trend: this.nodes[node]! }, bin));
  }

  private advance(state: ErrorState, bin: number): ErrorState {
    state.bin = bin;
    state.trend += this.trendRate * (bin - state.trend);
    return state;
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
