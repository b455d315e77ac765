/**
 * The transition probabilities between error states. Only the next bin b is random, since the trend
 * follows from it:
 *
 *   P(b | state s)  ∝  base[s, b] × byHour[hour, b] × byBand[the forecast's band, b]
 *
 * The factors are fitted in turn, each as the ratio of the counts seen to those that the earlier
 * ones predict. That takes far less history than a table of transitions for each hour would.
 */
import { sum } from '../../../../core/numbers.js';
import { countBelow, type ErrorStates, NODES } from './error-states.js';
import type { PriceHistory } from './history.js';
import { fitSlowErrors, type SlowErrors } from './slow-errors.js';

const HOURS = 24;

/** The boundaries between the forecast's price bands, as multiples of the mean |forecast|. */
const BAND_EDGES = Float64Array.of(0.65, 0.9, 1.2, 1.7);

/** The standard deviation, in hours, of the Gaussian kernel that smooths counts across hours. */
const HOUR_BANDWIDTH = 2;

/** Each estimate is shrunk towards a coarser one, with the weight of this many observations. */
const PRIOR_COUNT = 5;

export class Transitions {
  private readonly base: Float64Array;
  private readonly byHour: Float64Array;
  private readonly byBand: Float64Array;
  private readonly slow: SlowErrors | undefined;
  /**
   * The observed transitions: each slot of the history that has a state, as does the one before.
   */
  private readonly seen: number[] = [];

  constructor(
    private readonly states: ErrorStates,
    private readonly history: PriceHistory,
  ) {
    const { bins, past } = states;
    for (let at = 1; at < past.length; at++) {
      if (!Number.isNaN(past[at - 1]! + past[at]!)) this.seen.push(at);
    }
    this.base = this.countBase();
    this.byHour = new Float64Array(HOURS * bins).fill(1);
    this.byBand = new Float64Array((BAND_EDGES.length + 1) * bins).fill(1);
    this.slow = fitSlowErrors(states, history.slotsPerDay);
    this.fitFactor(this.byHour, (hour) => hour, hourKernel);
    this.fitFactor(
      this.byBand,
      (_, band) => band,
      (to, from) => Number(to === from),
    );
  }

  /**
   * Writes the probability of each bin in slot `at`, in a row for each state of the slot before.
   */
  fillProbabilities(at: number, forecast: number, probabilities: Float64Array): void {
    const { bins } = this.states;
    const hour = this.hourOf(at);
    const band = this.bandOf(forecast);
    for (let state = 0; state < bins * NODES; state++) {
      this.predict(state, hour, band, probabilities, state * bins);
    }
    if (!this.slow) return;
    const { weight, probabilities: slow } = this.slow;
    for (let entry = 0; entry < probabilities.length; entry++) {
      const pooled = slow[binOf(entry / bins) * bins + (entry % bins)]!;
      probabilities[entry]! += weight * (pooled - probabilities[entry]!);
    }
  }

  private predict(from: number, hour: number, band: number, into: Float64Array, start = 0): void {
    const { base, byHour, byBand } = this;
    const { bins } = this.states;
    const share = from - Math.floor(from);
    const below = Math.floor(from) * bins;
    const above = Math.ceil(from) * bins;
    let total = 0;
    for (let bin = 0; bin < bins; bin++) {
      const baseProbability = (1 - share) * base[below + bin]! + share * base[above + bin]!;
      const weight = baseProbability * byHour[hour * bins + bin]! * byBand[band * bins + bin]!;
      into[start + bin] = weight;
      total += weight;
    }
    for (let bin = 0; bin < bins; bin++) into[start + bin]! /= total;
  }

  /**
   * Estimates base[s, b] from the weighted counts. To cope with sparse data, a state's row is
   * shrunk towards the row of its bin, which is in turn shrunk towards the overall frequencies of
   * the bins.
   */
  private countBase(): Float64Array {
    const { bins, past, weights } = this.states;
    const emptyRow = (): Float64Array => new Float64Array(bins);
    const byState = Array.from({ length: bins * NODES }, emptyRow);
    const byBin = Array.from({ length: bins }, emptyRow);
    const overall = emptyRow();
    for (const at of this.seen) {
      const from = past[at - 1]!;
      const bin = binOf(past[at]!);
      const share = from - Math.floor(from);
      byState[Math.floor(from)]![bin]! += weights[at]! * (1 - share);
      byState[Math.ceil(from)]![bin]! += weights[at]! * share;
      byBin[binOf(from)]![bin]! += weights[at]!;
      overall[bin]! += weights[at]!;
    }
    const shares = shrinkTowards(overall, emptyRow().fill(1 / bins), 1e-9);
    const binRows = byBin.map((counts) => shrinkTowards(counts, shares, 1));
    const base = new Float64Array(byState.length * bins);
    for (const [state, counts] of byState.entries()) {
      base.set(shrinkTowards(counts, binRows[binOf(state)]!, PRIOR_COUNT), state * bins);
    }
    return base;
  }

  /** One step of iterative proportional fitting, for a factor with a row for each group of slots. */
  private fitFactor(
    factor: Float64Array,
    groupOf: (hour: number, band: number) => number,
    kernel: (to: number, from: number) => number,
  ): void {
    const { bins, past, weights } = this.states;
    const counted = new Float64Array(factor.length);
    const predicted = new Float64Array(factor.length);
    const probabilities = new Float64Array(bins);
    for (const at of this.seen) {
      const hour = this.hourOf(at - past.length);
      const band = this.bandOf(this.history.forecasts[at]!);
      const row = groupOf(hour, band) * bins;
      this.predict(past[at - 1]!, hour, band, probabilities);
      for (let bin = 0; bin < bins; bin++) {
        predicted[row + bin]! += weights[at]! * probabilities[bin]!;
      }
      counted[row + binOf(past[at]!)]! += weights[at]!;
    }
    for (let at = 0; at < factor.length; at++) {
      let numerator = PRIOR_COUNT;
      let denominator = PRIOR_COUNT;
      for (let other = at % bins; other < factor.length; other += bins) {
        const share = kernel(Math.floor(at / bins), Math.floor(other / bins));
        numerator += share * counted[other]!;
        denominator += share * predicted[other]!;
      }
      factor[at] = numerator / denominator;
    }
  }

  private bandOf(forecast: number): number {
    return countBelow(BAND_EDGES, forecast / this.states.meanForecast);
  }

  /** Hours are counted from the present slot, which is slot 0. The history's slots are negative. */
  private hourOf(at: number): number {
    const hours = Math.floor((at * HOURS) / this.history.slotsPerDay);
    return hours - HOURS * Math.floor(hours / HOURS);
  }
}

function binOf(state: number): number {
  return Math.floor(state / NODES);
}

/** Turns counts into probabilities, after adding `strength` observations distributed as `prior`. */
function shrinkTowards(counts: Float64Array, prior: Float64Array, strength: number): Float64Array {
  const total = sum(counts) + strength;
  return counts.map((count, bin) => (count + strength * prior[bin]!) / total);
}

function hourKernel(to: number, from: number): number {
  const distance = Math.min(Math.abs(to - from), HOURS - Math.abs(to - from));
  return Math.exp(-0.5 * (distance / HOUR_BANDWIDTH) ** 2);
}
