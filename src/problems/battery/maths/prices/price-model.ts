/** What the dynamic program knows of the prices ahead: a Markov chain with a price in each state. */
import type { Slot } from '../site.js';
import { valueAt } from '../interpolate.js';
import { ErrorStates, NODES } from './error-states.js';
import type { PriceHistory } from './history.js';
import { Transitions } from './transitions.js';

/**
 * A state, which may lie between those that have costs. It interpolates a row of costs that begins
 * at `costs[start]`.
 */
export type PriceState = (costs: Float64Array, start: number) => number;

const onlyState: PriceState = (costs, start) => costs[start]!;

export interface PriceModel {
  readonly states: number;
  /** Writes the price of slot `at` in each state. */
  fillPrices(at: number, prices: Float64Array): void;
  /**
   * Takes rows of costs, each with an entry for every state in slot `at`. Writes the expectation
   * of each row from every state in the slot before.
   */
  fillExpectations(at: number, costs: Float64Array, rows: number, expected: Float64Array): void;
  /** Returns a function to call with each slot's price in turn. It gives the state in that slot. */
  trackState(): (at: number, price: number) => PriceState;
}

/** Every price comes as expected. */
export function certainPrices(slots: readonly Slot[]): PriceModel {
  return {
    states: 1,
    fillPrices: (at, prices) => prices.fill(slots[at]!.price),
    fillExpectations: (_, costs, rows, expected) => expected.set(costs.subarray(0, rows)),
    trackState: () => () => onlyState,
  };
}

/** Assumes that unknown prices will differ from their forecasts as the history's prices did. */
export class UncertainPrices implements PriceModel {
  readonly states: number;
  private readonly errors: ErrorStates;
  private readonly transitions: Transitions;
  /** The state in each slot before the first unknown price. */
  private readonly knownStates: PriceState[];
  /** Where the chain goes from each node with each bin, at node × bins + bin. */
  private readonly successors: Float64Array;
  private readonly probabilities: Float64Array;
  private readonly outcomes: Float64Array;

  constructor(
    private readonly slots: readonly Slot[],
    history: PriceHistory,
  ) {
    const errors = new ErrorStates(history);
    this.errors = errors;
    const { bins } = errors;
    this.states = bins * NODES;
    this.transitions = new Transitions(errors, history);
    const stateAt = this.trackState();
    const firstUnknown = slots.findIndex(({ isKnown }) => !isKnown);
    const known = slots.slice(0, firstUnknown);
    this.knownStates = known.map(({ price }, at) => stateAt(at, price));
    this.successors = Float64Array.from({ length: this.states }, (_, at) =>
      errors.successor(Math.floor(at / bins), at % bins),
    );
    this.probabilities = new Float64Array(this.states * bins);
    this.outcomes = new Float64Array(bins);
  }

  fillPrices(at: number, prices: Float64Array): void {
    const { isKnown, price } = this.slots[at]!;
    for (let bin = 0; bin < this.errors.bins; bin++) {
      prices.fill(
        isKnown ? price : this.errors.priceIn(bin, price),
        bin * NODES,
        (bin + 1) * NODES,
      );
    }
  }

  fillExpectations(at: number, costs: Float64Array, rows: number, expected: Float64Array): void {
    const { states } = this;
    const known = this.knownStates[at];
    if (known === undefined) {
      this.transitions.fillProbabilities(at, this.slots[at]!.price, this.probabilities);
    }
    for (let start = 0; start < rows * states; start += states) {
      if (known === undefined) this.fillRowExpectations(costs, start, expected);
      else expected.fill(known(costs, start), start, start + states);
    }
  }

  trackState(): (at: number, price: number) => PriceState {
    const state = { ...this.errors.present };
    return (at, price) => {
      this.errors.observe(state, price, this.slots[at]!.forecast);
      return this.errors.interpolator(state);
    };
  }

  private fillRowExpectations(costs: Float64Array, start: number, expected: Float64Array): void {
    const { states, successors, probabilities, outcomes } = this;
    const bins = outcomes.length;
    for (let node = 0; node < NODES; node++) {
      for (let bin = 0; bin < bins; bin++) {
        outcomes[bin] = valueAt(costs, successors[node * bins + bin]!, start);
      }
      for (let state = node; state < states; state += NODES) {
        let sum = 0;
        for (let bin = 0; bin < bins; bin++) {
          sum += probabilities[state * bins + bin]! * outcomes[bin]!;
        }
        expected[start + state] = sum;
      }
    }
  }
}
