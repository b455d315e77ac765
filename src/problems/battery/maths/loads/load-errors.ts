/**
 * How the net load n, which is use less solar output, has differed from the usual one.
 *
 *   error = (n − usual) / spread
 *   state = a running mean of the errors
 *   error = persistence[hour] × the state before it + residual[hour]
 */
import { highestOf, tabulate } from '../../../../core/lists.js';
import { clamp, sum } from '../../../../core/numbers.js';
import { cleanHistory, type LoadHistory, type Profile, profileOf } from './history.js';

export interface HourFit {
  persistence: number;
  /** Ascending. */
  residuals: Float64Array;
  /** The highest error that was seen. */
  highest: number;
}

/**
 * Each time's spread includes this share of the day's mean, so that small errors in a quiet hour
 * are not magnified.
 */
const SHARED_SPREAD = 0.3;

const STATE_HALF_LIFE_HOURS = 2;

/** Errors beyond this count as this in the state, so that one wild reading does not move the plan. */
const LARGEST_STATE_ERROR = 6;

/** The persistence is shrunk towards 0, as by this many observations with a state of 1. */
const PRIOR_COUNT = 1;

/**
 * Under 1, an expected error fades from slot to slot. The fit gives more at dawn, and a busy night
 * then grew into a forecast of a cloudy day, for which the battery was filled from the grid.
 */
const MOST_PERSISTENCE = 0.7;

export class LoadErrors {
  readonly use: Profile;
  readonly solar: Profile;
  /** The past net loads, with NaN for a missing one. */
  readonly past: Float64Array;
  /** The state at the end of the history, and all earlier states in ascending order. */
  readonly present: number;
  readonly pastStates: Float64Array;
  readonly slotsPerDay: number;
  private readonly deviation: Float64Array;
  private readonly sharedSpread: number;
  private readonly rate: number;
  private readonly fits: HourFit[];

  constructor(history: LoadHistory) {
    const { loads, solar, slotsPerDay } = cleanHistory(history);
    this.slotsPerDay = slotsPerDay;
    this.use = profileOf(loads, slotsPerDay);
    this.solar = profileOf(solar, slotsPerDay);
    this.past = loads.map((load, at) => load - solar[at]!);
    this.deviation = profileOf(this.past, slotsPerDay).deviation;
    this.sharedSpread = (SHARED_SPREAD * sum(this.deviation)) / slotsPerDay;
    this.rate = 1 - 0.5 ** (24 / slotsPerDay / STATE_HALF_LIFE_HOURS);

    const { length } = this.past;
    const noise = 1e-9 * highestOf(this.past.map((load) => Math.abs(load) || 0));
    const errors = this.past.map((load, at) => {
      const time = this.timeOf(at - length);
      const gap = load - this.use.usual[time]! + this.solar.usual[time]!;
      return this.sharedSpread > noise ? gap / this.spread(time) : 0;
    });
    let state = 0;
    const statesBefore = errors.map((error) => {
      const before = state;
      state = this.advance(state, error);
      return before;
    });
    this.present = state;
    this.pastStates = statesBefore.toSorted();
    this.fits = this.fitHours(errors, statesBefore);
  }

  /** The time of day of a slot. The present slot is 0, and those of the history are negative. */
  timeOf(at: number): number {
    return ((at % this.slotsPerDay) + this.slotsPerDay) % this.slotsPerDay;
  }

  spread(time: number): number {
    return this.deviation[time]! + this.sharedSpread;
  }

  /** After a missing reading the state fades, as if the load had been the usual one. */
  advance(state: number, error: number): number {
    const clipped = clamp(error || 0, -LARGEST_STATE_ERROR, LARGEST_STATE_ERROR);
    return state + this.rate * (clipped - state);
  }

  fitAt(time: number): HourFit {
    return this.fits[this.hourOf(time)]!;
  }

  /** With slots longer than an hour, each slot counts as an hour of its own. */
  private hourOf(time: number): number {
    return Math.floor((time * Math.min(24, this.slotsPerDay)) / this.slotsPerDay);
  }

  /** Regresses the error on the state, for each hour together with the hour on either side. */
  private fitHours(errors: Float64Array, states: Float64Array): HourFit[] {
    const hours = Math.min(24, this.slotsPerDay);
    const offsets = hours === 24 ? [hours - 1, 0, 1] : [0];
    const samples = Array.from({ length: hours }, (): number[] => []);
    errors.forEach((error, at) => {
      if (Number.isNaN(error)) return;
      const hour = this.hourOf(this.timeOf(at - errors.length));
      for (const offset of offsets) samples[(hour + offset) % hours]!.push(at);
    });
    return samples.map((sample) => {
      const over = (measure: (at: number) => number): Float64Array =>
        tabulate(sample.length, (index) => measure(sample[index]!));
      const squares = sum(over((at) => states[at]! ** 2)) + PRIOR_COUNT;
      const slope = sum(over((at) => states[at]! * errors[at]!)) / squares;
      const persistence = clamp(slope, -MOST_PERSISTENCE, MOST_PERSISTENCE);
      return {
        persistence,
        residuals: over((at) => errors[at]! - persistence * states[at]!).sort(),
        highest: Math.max(0, highestOf(over((at) => errors[at]!))),
      };
    });
  }
}

/**
 * Cuts sorted values into parts that hold the given shares of them, and returns each part's mean,
 * less the mean of all.
 */
export function partMeans(sorted: Float64Array, shares: readonly number[]): number[] {
  const { length } = sorted;
  const mean = sum(sorted) / length;
  let to = 0;
  return shares.map((share) => {
    const from = to;
    to = Math.min(length, from + share * length);
    let total = 0;
    // A value covers the stretch from `at` to `at + 1`, which can lie in more than one part.
    for (let at = Math.floor(from); at < to; at++) {
      total += (Math.min(to, at + 1) - Math.max(from, at)) * (sorted[at]! - mean);
    }
    return to > from ? total / (to - from) : 0;
  });
}
