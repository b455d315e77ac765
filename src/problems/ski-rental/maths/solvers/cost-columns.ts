/**
 * The columns of the rent-or-buy program. For each block of days they are the probability of
 * entering each tier, the probability of each state afterwards, and the fixed part of the bill so
 * far. A horizon's expected cost is then a few terms, which keeps the matrix at O(days × tiers):
 *   shares(k) = shares(k − 1) + what enters in block k − what leaves
 *   fixed(k)  = fixed(k − 1) + Σ over tiers of entering(k) × the block's mean switchCost
 *   cost(N)   = fixed(k) + Σ over states of shares(k) × runningCost(N),   for N after block k
 */
import { bisectInteger, sum } from '../../../../core/numbers.js';
import type { LinearProgram, Term } from '../../../../core/optimise/linear-program.js';
import {
  dailyGrowth,
  type DayPolicy,
  MIN_RUN_PROBABILITY,
  PROBABILITY_TOLERANCE,
  type Run,
  runMass,
} from '../policy.js';
import { type Costs, drift, runningCost, switchCost } from '../prices/costs.js';
import type { Block } from './buy-days.js';

/** The columns that describe the draws once a block is over. */
interface StateColumns {
  /** A column for each state's probability. The last tier needs none if it has no drift. */
  shares: number[];
  /** The fixed part of the bill: its column, and the money in one unit of that. */
  fixed: Term;
}

/** A block of days with all of its columns. */
interface BlockColumns extends Block, StateColumns {
  /** For each tier, a column for the probability of entering it during the block. */
  entering: number[];
  /** For each tier, the fixed cost of a unit of `entering`, summed up to each day of the block. */
  charges: number[][];
}

export class CostColumns {
  readonly blockColumns: BlockColumns[] = [];
  private readonly initial: StateColumns;
  /** Inside a block each day has this many times the probability of the one before. */
  private readonly growth: number;

  /** `mayEnd` says which states a draw may stay in for ever. `size` keeps each day's numbers near 1. */
  constructor(
    program: LinearProgram,
    private readonly costs: Costs,
    blocks: readonly Block[],
    private readonly mayEnd: readonly boolean[],
    size: (day: number) => number,
  ) {
    const { tiers } = costs.prices;
    this.growth = dailyGrowth(costs.shapeDays);
    const states = tiers.length + Number(drift(costs, tiers.length) > 0);
    const constant = (value: number): number => program.column(value, value);
    const shares = Array.from({ length: states }, (_, state) => constant(Number(state === 0)));
    this.initial = { shares, fixed: [constant(0), 1] };
    let before = this.initial;

    for (const block of blocks) {
      const entering = tiers.map(() => program.column());
      const charges = tiers.map((_, tier) =>
        this.runningTotals(block, (day) => switchCost(costs, tier, day)),
      );
      const shares = before.shares.map((share, state) => {
        const most = block === blocks.at(-1) && !mayEnd[state] ? 0 : Infinity;
        return program.sum([[share, 1], ...netFlow(entering, state)], 0, most);
      });
      const unit = size(block.day);
      const paid = entering.map((column, tier): Term => [column, charges[tier]!.at(-1)! / unit]);
      const fixed = program.sum([[before.fixed[0], before.fixed[1] / unit], ...paid]);
      const columns: BlockColumns = { ...block, entering, charges, shares, fixed: [fixed, unit] };
      this.blockColumns.push(columns);
      before = columns;
    }
  }

  /** The columns of the states that draws end in. */
  get finalShares(): number[] {
    return (this.blockColumns.at(-1) ?? this.initial).shares;
  }

  /** Calls `add` with each term of a horizon's expected cost, net of `lastingRate`. */
  eachTerm(days: number, add: (column: number, cost: number) => void): void {
    const { costs, blockColumns } = this;
    const begun = bisectInteger(0, blockColumns.length - 1, (at) => blockColumns[at]!.day > days);
    const block = blockColumns[begun - 1];
    const isMidway = block !== undefined && days < block.day + block.days - 1;
    const finished = isMidway ? begun - 1 : begun;
    const { shares, fixed } = finished > 0 ? blockColumns[finished - 1]! : this.initial;
    add(fixed[0], fixed[1]);
    for (let state = 0; state < shares.length; state++) {
      if (finished < blockColumns.length || this.mayEnd[state]) {
        add(shares[state]!, runningCost(costs, state, days));
      }
    }
    if (!isMidway) return;
    const done = runMass(this.growth, days - block.day + 1) / runMass(this.growth, block.days);
    for (let tier = 0; tier < block.entering.length; tier++) {
      const saved = runningCost(costs, tier, days) - runningCost(costs, tier + 1, days);
      add(block.entering[tier]!, block.charges[tier]![days - block.day]! - done * saved);
    }
  }

  /** The expectation of a sum with one term for each tier's switch day, which may be Infinity. */
  expectation(value: (tier: number, day: number) => number): Term[] {
    const { tiers } = this.costs.prices;
    const switching = this.blockColumns.flatMap((block) =>
      block.entering.map((column, tier): Term => [
        column,
        this.runningTotals(block, (day) => value(tier, day)).at(-1)!,
      ]),
    );
    const never = tiers.map((_, tier) => value(tier, Infinity));
    const staying = never.map((_, state): Term => [
      this.finalShares[state]!,
      sum(never.slice(state)),
    ]);
    return [...switching, ...staying.filter((_, state) => this.mayEnd[state])];
  }

  /** A block's average of `value`, summed up to each of its days. */
  private runningTotals({ day, days }: Block, value: (day: number) => number): number[] {
    const totals: number[] = [];
    let weight = 1 / runMass(this.growth, days);
    let total = 0;
    for (let offset = 0; offset < days; offset++) {
      total += weight * value(day + offset);
      totals.push(total);
      weight *= this.growth;
    }
    return totals;
  }

  readPolicy(values: Float64Array): DayPolicy {
    const { growth, finalShares, blockColumns } = this;
    const runs: Run[] = [];
    let never = 0;
    // The previous tier's cumulative probability after each block. A draw enters tiers in order, so this
    // tier's is clamped to it, in case the solver's tolerances let it go higher.
    let ceiling = blockColumns.map(() => 1);
    this.costs.prices.tiers.forEach((_, tier) => {
      const left = values[finalShares[tier]!]!;
      if (this.mayEnd[tier] && left > 2 * PROBABILITY_TOLERANCE) never += left;
      const masses = blockColumns
        .map(({ entering }) => values[entering[tier]!]!)
        .map((mass) => (mass < MIN_RUN_PROBABILITY ? 0 : mass));
      const factor = never < 1 - PROBABILITY_TOLERANCE ? (1 - never) / sum(masses) : 0;
      let wanted = 0;
      let reached = 0;
      ceiling = blockColumns.map(({ day, days }, at) => {
        wanted += masses[at]! * factor;
        const mass = Math.min(wanted, ceiling[at]!) - reached;
        if (!(mass > MIN_RUN_PROBABILITY / 100)) return reached;
        runs.push({ tier, day, days, probability: mass / runMass(growth, days) });
        reached += mass;
        return reached;
      });
    });
    return { growth, runs: runs.sort((a, b) => a.day - b.day || a.tier - b.tier) };
  }
}

/** What enters a state, less what leaves it. */
function netFlow(entering: readonly number[], state: number): Term[] {
  const flows: Term[] = state > 0 ? [[entering[state - 1]!, 1]] : [];
  if (state < entering.length) flows.push([entering[state]!, -1]);
  return flows;
}
