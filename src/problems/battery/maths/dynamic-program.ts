/**
 * The best amounts when prices and loads are random, by backward induction over slot t, level e,
 * the price's state s and the load's state z. The inverter sees the load n as it happens, so the
 * minimum is inside the mean:
 *
 *   after[T](e, s, z)   = −endValue × e
 *   best[t](e, s, z)    = mean over n of  min over amounts x of
 *                           cost[t](n + x, price[t](s)) + after[t](e + stored(x), s, next(z, n))
 *   after[t−1](e, s, z) = Σ_s' P[t](s' | s) × best[t](e, s', z)
 *
 * Costs are kept on a grid of levels, and are linear in between. A slot's table has a *block* for
 * each state of the load, with a row for each level and an entry for each state of the price.
 */
import { highestOf } from '../../../core/lists.js';
import type { Battery, BatterySlot } from './battery.js';
import { valueAt } from './interpolate.js';
import { buildLevelGrids } from './level-grid.js';
import { certainLoads, type LoadModel } from './loads/load-model.js';
import { Moves } from './moves.js';
import { certainPrices, type PriceModel, type PriceState } from './prices/price-model.js';
import { levelAfter, type ScheduleStep, tieBreakWeight } from './site.js';

/** What is uncertain. The rest is taken as expected. */
export interface Models {
  prices?: PriceModel;
  loads?: LoadModel;
}

/** The cost of all later slots, at each level of a grid. */
export interface LaterCosts {
  levels: Float64Array;
  costs: Float64Array;
  /** What the slot itself adds for each unit moved, to break ties. */
  tieBreak: number;
}

/** Scales `tieBreakWeight` to a share of the price scale that is small enough only to break ties. */
const TIE_BREAK_COST = 1e-9;

/** The most steps in a grid. Finer grids earned no more on real prices. */
const GRID_STEPS = 32;

export class CostTable {
  readonly prices: PriceModel;
  readonly loads: LoadModel;
  private readonly grids: Float64Array[];
  /** after[t] for the load's state z begins at (t × the load's states + z) × `blockSize`. */
  private readonly after: Float64Array;
  private readonly blockSize: number;
  private readonly moves: Moves;
  /** The price of the slot that is being filled, in each state. */
  private readonly statePrices: Float64Array;

  constructor(
    readonly battery: Battery,
    { prices = certainPrices(battery.slots), loads = certainLoads(battery.slots) }: Models = {},
    steps = GRID_STEPS,
  ) {
    const grids = buildLevelGrids(battery, steps);
    const mostLevels = highestOf(grids.map(({ length }) => length));
    this.prices = prices;
    this.loads = loads;
    this.grids = grids;
    this.blockSize = prices.states * mostLevels;
    this.moves = new Moves(battery, mostLevels);
    this.statePrices = new Float64Array(prices.states);
    this.after = new Float64Array(grids.length * loads.states * this.blockSize);
    this.fillTable();
  }

  /** The cost of the slots after `at`, given the states at its end. */
  laterCosts(at: number, priceState: PriceState, loadState: number): LaterCosts {
    const { states } = this.prices;
    const levels = this.grids[at]!;
    const position = this.loads.position(loadState);
    const below = this.block(at, Math.floor(position));
    const above = this.block(at, Math.ceil(position));
    const costs = levels.map((_, row) => {
      const low = priceState(below, row * states);
      return low + (position % 1) * (priceState(above, row * states) - low);
    });
    return { levels, costs, tieBreak: this.tieBreak(at) };
  }

  /** The best amount in slot `at`, where `slot` has the price and the load that apply. */
  choose(at: number, slot: BatterySlot, level: number, { costs, tieBreak }: LaterCosts): number {
    const { amounts, rows, fixed, priced } = this.moves;
    this.moves.prepare(slot, this.grids[at]!, slot.load, tieBreak);
    const count = this.moves.list(level);
    let cheapest = 0;
    let lowest = Infinity;
    for (let move = 0; move < count; move++) {
      const cost = fixed[move]! + priced[move]! * slot.price + valueAt(costs, rows[move]!);
      if (cost < lowest) {
        cheapest = amounts[move]!;
        lowest = cost;
      }
    }
    return cheapest;
  }

  /** The cost of the slots after each slot in turn, if all comes as expected from `firstPrice` on. */
  *expectedCosts(firstPrice = this.battery.slots[0]!.price): Generator<LaterCosts> {
    const priceStateAt = this.prices.trackState();
    let loadState = this.loads.present;
    for (const [at, { price, load }] of this.battery.slots.entries()) {
      loadState = this.loads.advance(at, loadState, load);
      yield this.laterCosts(at, priceStateAt(at, at === 0 ? firstPrice : price), loadState);
    }
  }

  /** What the battery does if every price and load comes as expected. */
  follow(): ScheduleStep[] {
    const { battery } = this;
    let { level } = battery;
    return Array.from(this.expectedCosts(), (later, at) => {
      const amount = this.choose(at, battery.slots[at]!, level, later);
      level = levelAfter(battery, level, amount);
      return { amount, level };
    });
  }

  private fillTable(): void {
    const { battery, grids, loads, prices } = this;
    const { states } = prices;
    const last = grids.length - 1;
    for (let node = 0; node < loads.states; node++) {
      const block = this.block(last, node);
      for (const [row, level] of grids[last]!.entries()) {
        block.fill(-battery.endValue * level, row * states, (row + 1) * states);
      }
    }
    const best = new Float64Array(this.blockSize);
    const later = new Float64Array(this.blockSize);
    for (let at = last; at > 0; at--) {
      prices.fillPrices(at, this.statePrices);
      for (let node = 0; node < loads.states; node++) {
        best.fill(0);
        for (const { load, chance, next } of loads.outcomes(at, node)) {
          this.addBestCosts(at, load, this.mixBlocks(at, next, later), chance, best);
        }
        prices.fillExpectations(at, best, grids[at - 1]!.length, this.block(at - 1, node));
      }
    }
  }

  private block(at: number, node: number): Float64Array {
    const start = (at * this.loads.states + node) * this.blockSize;
    return this.after.subarray(start, start + this.blockSize);
  }

  /** The block at a position between two states of the load. It may be written to `scratch`. */
  private mixBlocks(at: number, position: number, scratch: Float64Array): Float64Array {
    const below = this.block(at, Math.floor(position));
    const share = position % 1;
    if (share === 0) return below;
    const above = this.block(at, Math.ceil(position));
    for (let entry = 0; entry < below.length; entry++) {
      scratch[entry] = below[entry]! + share * (above[entry]! - below[entry]!);
    }
    return scratch;
  }

  /** Adds to the block `best` the weighted cost of the best move at one load. */
  private addBestCosts(
    at: number,
    load: number,
    later: Float64Array,
    weight: number,
    best: Float64Array,
  ): void {
    const { moves, statePrices } = this;
    const { rows, fixed, priced } = moves;
    const slot = this.battery.slots[at]!;
    const states = statePrices.length;
    const levels = this.grids[at - 1]!;
    moves.prepare(slot, this.grids[at]!, load, this.tieBreak(at));
    for (let from = 0; from < levels.length; from++) {
      const count = moves.list(levels[from]!);
      const { firstOnGrid } = moves;
      for (let state = 0; state < states; state++) {
        const price = statePrices[state]!;
        let lowest = Infinity;
        for (let move = 0; move < count; move++) {
          const row = rows[move]! | 0;
          let cost = later[row * states + state]!;
          if (move < firstOnGrid && rows[move]! > row) {
            cost += (rows[move]! - row) * (later[(row + 1) * states + state]! - cost);
          }
          cost += fixed[move]! + priced[move]! * price;
          if (cost < lowest) lowest = cost;
        }
        best[from * states + state]! += weight * lowest;
      }
    }
  }

  private tieBreak(at: number): number {
    const { priceScale, slots } = this.battery;
    return TIE_BREAK_COST * priceScale * tieBreakWeight(slots.length, at);
  }
}
