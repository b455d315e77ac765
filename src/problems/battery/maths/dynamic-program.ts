/**
 * The best amounts when prices are random, by backward induction over slot t, level e and state s:
 *
 *   after[T](e, s)   = −endValue × e
 *   best[t](e, s)    = min over amounts x of  cost[t](x, price[t](s)) + after[t](e + stored(x), s)
 *   after[t−1](e, s) = Σ_s' P[t](s' | s) × best[t](e, s')
 *
 * Costs are kept on a grid of levels, a row of states for each, and are linear in between.
 */
import { highestOf } from '../../../core/lists.js';
import {
  allowedAmount,
  amountBetween,
  type BatteryProblem,
  tieBreakWeight,
  levelAfter,
  play,
  type Slot,
  slotCost,
  type ScheduleStep,
} from './battery.js';
import { positionOf, valueAt } from './interpolate.js';
import { buildLevelGrids } from './level-grid.js';
import type { PriceModel } from './prices/price-model.js';

/**
 * Scales `tieBreakWeight` to a share of the price scale that is small enough only to break ties.
 */
const TIE_BREAK_COST = 1e-9;

/** A move to a level of the grid is tried only if it is at least this share of the slot's limit. */
const MIN_MOVE_SHARE = 0.02;

/** The most moves that `listMoves` adds besides those to levels of the grid. */
const OTHER_MOVES = 5;

/** The most steps in a grid. Finer grids earned no more on real prices. */
const GRID_STEPS = 32;

export class CostTable {
  private readonly grids: Float64Array[];
  /** after[t], at t × `stride`. */
  private readonly after: Float64Array;
  private readonly stride: number;
  /** The moves that `listMoves` found: each one's amount, and where on the grid it ends. */
  private readonly amounts: Float64Array;
  private readonly rows: Float64Array;

  constructor(
    private readonly problem: BatteryProblem,
    private readonly model: PriceModel,
    steps = GRID_STEPS,
  ) {
    const { states } = model;
    const grids = buildLevelGrids(problem, steps);
    const mostLevels = highestOf(grids.map(({ length }) => length));
    const stride = states * mostLevels;
    this.grids = grids;
    this.stride = stride;
    this.amounts = new Float64Array(mostLevels + OTHER_MOVES);
    this.rows = new Float64Array(mostLevels + OTHER_MOVES);
    this.after = new Float64Array(grids.length * stride);
    const last = grids.length - 1;
    for (const [row, level] of grids[last]!.entries()) {
      const start = last * stride + row * states;
      this.after.fill(-problem.endValue * level, start, start + states);
    }
    const prices = new Float64Array(states);
    const best = new Float64Array(stride);
    for (let at = last; at > 0; at--) {
      const levels = grids[at - 1]!;
      model.fillPrices(at, prices);
      best.fill(Infinity);
      for (let row = 0; row < levels.length; row++) {
        this.minimiseRow(at, levels[row]!, prices, best, row * states);
      }
      model.fillExpectations(at, best, levels.length, this.after.subarray((at - 1) * stride));
    }
  }

  /** The best amount in a slot, at any level, price and mix of states. */
  choose(at: number, level: number, price: number, state: number): number {
    const { after, stride } = this;
    const { states } = this.model;
    const amounts = this.amounts.subarray(0, this.listMoves(at, level));
    return cheapestAmount(this.problem, at, price, amounts, (move) => {
      const row = this.rows[move]!;
      const below = valueAt(after, state, at * stride + Math.floor(row) * states);
      const above = valueAt(after, state, at * stride + Math.ceil(row) * states);
      return below + (row % 1) * (above - below);
    });
  }

  /** What the battery does if the prices turn out so. Each is seen only when its slot begins. */
  follow(prices = this.problem.slots.map(({ price }) => price)): ScheduleStep[] {
    const stateAt = this.model.trackState();
    return play(this.problem, (at, level) =>
      this.choose(at, level, prices[at]!, stateAt(at, prices[at]!)),
    );
  }

  /** Writes best[at](level, s) for every state s, from `best[start]` on. */
  private minimiseRow(
    at: number,
    level: number,
    prices: Float64Array,
    best: Float64Array,
    start: number,
  ): void {
    const { problem, after, amounts, rows } = this;
    const slot = problem.slots[at]!;
    const states = prices.length;
    const count = this.listMoves(at, level);
    for (let move = 0; move < count; move++) {
      const amount = amounts[move]!;
      // An amount's cost is linear in the price, so the inner loop is two multiplications.
      const fixed = slotCost(problem, slot, amount, 0) + tieBreakCost(problem, at, amount);
      const priced = pricedEnergy(slot, amount);
      const row = rows[move]!;
      const share = row - Math.floor(row);
      const below = at * this.stride + Math.floor(row) * states;
      const above = share > 0 ? below + states : below;
      for (let state = 0; state < states; state++) {
        const low = after[below + state]!;
        const cost = fixed + priced * prices[state]! + low + share * (after[above + state]! - low);
        if (cost < best[start + state]!) best[start + state] = cost;
      }
    }
  }

  /**
   * Lists the moves that can be best, and returns how many. The cost is linear between its kinks:
   * the limits, doing nothing, the least charge, covering the load, and the levels of the grid.
   */
  private listMoves(at: number, level: number): number {
    const { problem, amounts, rows } = this;
    const slot = problem.slots[at]!;
    const grid = this.grids[at]!;
    const least = allowedAmount(problem, slot, level, -Infinity);
    const most = allowedAmount(problem, slot, level, Infinity);
    let count = 0;
    amounts[count++] = least;
    if (most > least) amounts[count++] = most;
    if (least < 0 && most > 0) amounts[count++] = 0;
    if (problem.minCharge > Math.max(0, least) && problem.minCharge < most) {
      amounts[count++] = problem.minCharge;
    }
    if (slot.load !== 0) amounts[count++] = allowedAmount(problem, slot, level, -slot.load);
    for (let move = 0; move < count; move++) {
      rows[move] = positionOf(grid, levelAfter(problem, level, amounts[move]!));
    }

    const leastCharge = Math.max(problem.minCharge, MIN_MOVE_SHARE * slot.maxCharge);
    for (let row = Math.floor(rows[0]!) + 1; row < grid.length; row++) {
      const amount = amountBetween(problem, level, grid[row]!);
      if (amount >= most) break;
      if (amount < leastCharge && amount >= -MIN_MOVE_SHARE * slot.maxDischarge) continue;
      amounts[count] = amount;
      rows[count] = row;
      count++;
    }
    return count;
  }
}

/** The amount whose cost in this slot and in all later ones is lowest. */
export function cheapestAmount(
  problem: BatteryProblem,
  at: number,
  price: number,
  amounts: ArrayLike<number>,
  laterCost: (move: number) => number,
): number {
  let cheapest = 0;
  let lowest = Infinity;
  for (let move = 0; move < amounts.length; move++) {
    const amount = amounts[move]!;
    const now = slotCost(problem, problem.slots[at]!, amount, price);
    const cost = now + tieBreakCost(problem, at, amount) + laterCost(move);
    if (cost < lowest) {
      cheapest = amount;
      lowest = cost;
    }
  }
  return cheapest;
}

function tieBreakCost(problem: BatteryProblem, at: number, amount: number): number {
  return TIE_BREAK_COST * problem.priceScale * tieBreakWeight(problem, at) * Math.abs(amount);
}

/**
 * The net energy from the grid that is settled at the slot's price. It is 0 for an export that has
 * its own `sellPrice`.
 */
function pricedEnergy({ load, sellPrice }: Slot, amount: number): number {
  return load + amount > 0 || sellPrice === undefined ? load + amount : 0;
}
