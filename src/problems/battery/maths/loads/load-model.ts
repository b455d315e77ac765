/** What the dynamic program knows of the loads ahead. A load here is use less solar output. */
import type { BatterySlot } from '../../../../../schemas/index.js';
import { memoize } from '../../../../core/lists.js';
import { sum } from '../../../../core/numbers.js';
import { positionOf } from '../interpolate.js';
import { quantile } from '../prices/history.js';
import { type HourFit, type LoadErrors, partMeans } from './load-errors.js';

/** A load that a slot may have, its probability, and the position of the state after it. */
export interface LoadOutcome {
  load: number;
  chance: number;
  next: number;
}

/** How finely the load is modelled: the quantiles of the state, and the chances of a slot's loads. */
export interface Resolution {
  nodes: readonly number[];
  chances: readonly number[];
}

export const RESOLUTIONS = {
  usual: { nodes: [0.05, 0.5, 0.95], chances: [0.2, 0.2, 0.2, 0.2, 0.2] },
  /** A limit on the draw is about the rare high loads, so the upper tail is modelled more finely. */
  withLimit: {
    nodes: [0.05, 0.5, 0.9, 0.99],
    chances: [0.2, 0.25, 0.25, 0.15, 0.09, 0.04, 0.015, 0.005],
  },
} satisfies Record<string, Resolution>;

export interface LoadModel {
  /** The number of nodes at which costs are kept. */
  readonly states: number;
  /** The state before the first slot. */
  readonly present: number;
  /** The loads of a slot that begins at a node. */
  outcomes(at: number, node: number): LoadOutcome[];
  expected(at: number, state: number): number;
  advance(at: number, state: number, load: number): number;
  /** Where a state lies among the nodes. */
  position(state: number): number;
}

/** One slot's load:  centre + spread × (persistence × state + residual). */
export interface LoadForecast {
  centre: number;
  spread: number;
  persistence: number;
  fit: HourFit;
  /** The state at the slot's start and its load, if all earlier loads come as expected. */
  state: number;
  expected: number;
  highest: number;
  /** The mean absolute deviation that a solar interval asks for, if the slot has one. */
  deviation?: number;
}

/** A normal distribution's mean absolute deviation, as a share of its central 80% interval. */
const DEVIATION_PER_WIDTH = 0.311;

/** The shape of the errors where the history shows none: the means of a normal distribution's fifths. */
const NORMAL_FIFTHS = Float64Array.of(-1.4, -0.532, 0, 0.532, 1.4);

/** Every load comes as expected. */
export function certainLoads(slots: readonly { load: number }[]): LoadModel {
  return {
    states: 1,
    present: 0,
    outcomes: (at) => [{ load: slots[at]!.load, chance: 1, next: 0 }],
    expected: (at) => slots[at]!.load,
    advance: () => 0,
    position: () => 0,
  };
}

/**
 * A slot's own `load` or `solar` takes the place of the usual one. Such a forecast already allows
 * for today's weather, so the state is not added to it. `firstShare` is the length of the first
 * slot, as a share of the others'.
 */
export function forecastLoads(
  errors: LoadErrors,
  slots: readonly BatterySlot[],
  firstShare: number,
): LoadForecast[] {
  let next = errors.present;
  return slots.map(({ load, solar, solarLower, solarUpper }, at) => {
    const time = errors.timeOf(at);
    const share = at === 0 ? firstShare : 1;
    const fit = errors.fitAt(time);
    const use = load ?? share * errors.use.usual[time]!;
    const centre = use - (solar ?? share * errors.solar.usual[time]!);
    const spread = share * errors.spread(time);
    const persistence = (load ?? solar) === undefined ? fit.persistence : 0;
    const state = next;
    next = errors.advance(state, persistence * state);
    const expected = centre + spread * persistence * state;
    const highest = Math.max(expected, centre + spread * fit.highest);
    const forecast = { centre, spread, persistence, fit, state, expected, highest };
    if (solarLower === undefined || solarUpper === undefined) return forecast;
    const ofSolar = DEVIATION_PER_WIDTH * (solarUpper - solarLower);
    const deviation = Math.hypot(share * errors.use.deviation[time]!, ofSolar);
    return { ...forecast, deviation, highest: Math.max(highest, use - solarLower) };
  });
}

/** Assumes that the loads will differ from their forecasts as the past ones did from the usual. */
export class UncertainLoads implements LoadModel {
  readonly states: number;
  readonly present: number;
  private readonly residuals: (fit: HourFit) => number[];
  private readonly nodes: Float64Array;

  /** Without `keepsState`, the costs are kept only for the expected state of each slot. */
  constructor(
    private readonly errors: LoadErrors,
    private readonly forecasts: readonly LoadForecast[],
    private readonly resolution: Resolution,
    private readonly keepsState: boolean,
  ) {
    this.nodes = Float64Array.from(resolution.nodes, (share) => quantile(errors.pastStates, share));
    this.states = keepsState ? this.nodes.length : 1;
    this.present = errors.present;
    this.residuals = memoize((fit: HourFit) => partMeans(fit.residuals, resolution.chances));
  }

  outcomes(at: number, node: number): LoadOutcome[] {
    const forecast = this.forecasts[at]!;
    const state = this.keepsState ? this.nodes[node]! : forecast.state;
    const expected = this.expected(at, state);
    return this.surprises(forecast).map((surprise, part) => {
      const load = expected + surprise;
      const chance = this.resolution.chances[part]!;
      return { load, chance, next: this.position(this.advance(at, state, load)) };
    });
  }

  expected(at: number, state: number): number {
    const { centre, spread, persistence } = this.forecasts[at]!;
    return centre + spread * persistence * state;
  }

  advance(at: number, state: number, load: number): number {
    const { centre, spread } = this.forecasts[at]!;
    return this.errors.advance(state, spread > 0 ? (load - centre) / spread : 0);
  }

  position(state: number): number {
    return this.keepsState ? positionOf(this.nodes, state) : 0;
  }

  /** The differences from the expected load. */
  private surprises({ fit, spread, deviation }: LoadForecast): number[] {
    const { chances } = this.resolution;
    const residuals = this.residuals(fit);
    if (deviation === undefined) return residuals.map((each) => spread * each);
    const shape = residuals.some(Boolean) ? residuals : partMeans(NORMAL_FIFTHS, chances);
    const size = sum(shape.map((each, part) => chances[part]! * Math.abs(each)));
    return shape.map((each) => (deviation * each) / size);
  }
}
