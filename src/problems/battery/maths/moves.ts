/**
 * The moves that can be best in a slot, from one level at one load. The cost is linear between its
 * kinks: the limits, doing nothing, the least charge, the flows at which the meter's rate changes,
 * and the levels of the grid. This is the dynamic program's inner loop, so it reuses its arrays.
 */
import { type Battery, type BatterySlot, amountToFloor, highestAmount } from './battery.js';
import { positionOf } from './interpolate.js';
import { buyRate, levelAfter, sellRate } from './site.js';

/** A unit over `maxImport` or under a floor costs this multiple of the price scale. */
const LIMIT_PENALTY = 100;

/** A move is tried only if it is forced, or at least this share of the slot's limit. */
const MIN_MOVE_SHARE = { toGrid: 0.02, other: 1e-4 };

/** The most moves besides those to levels of the grid. */
const OTHER_MOVES = 7;

export class Moves {
  /** Each move's amount, and its position on the grid at the slot's end. */
  readonly amounts: Float64Array;
  readonly rows: Float64Array;
  /** A move costs `fixed` + `priced` × the slot's price. */
  readonly fixed: Float64Array;
  readonly priced: Float64Array;
  /** The moves from this one on end exactly on a level of the grid. */
  firstOnGrid = 0;
  private count = 0;
  /** The slot, as `prepare` set it. The numbers are fields because V8 would box them as arguments. */
  private slot: BatterySlot;
  private grid: Float64Array = new Float64Array();
  private load = 0;
  private tieBreak = 0;

  constructor(
    private readonly battery: Battery,
    mostLevels: number,
  ) {
    this.slot = battery.slots[0]!;
    this.amounts = new Float64Array(mostLevels + OTHER_MOVES);
    this.rows = this.amounts.slice();
    this.fixed = this.amounts.slice();
    this.priced = this.amounts.slice();
  }

  /** `tieBreak` is a cost for each unit moved. */
  prepare(slot: BatterySlot, grid: Float64Array, load: number, tieBreak: number): void {
    this.slot = slot;
    this.grid = grid;
    this.load = load;
    this.tieBreak = tieBreak;
  }

  /** Fills the arrays with the moves from `level`, and returns their number. */
  list(level: number): number {
    const { battery, amounts, rows, slot, grid, load } = this;
    const most = highestAmount(battery, slot, level, load);
    const least = Math.min(most, amountToFloor(battery, slot, level, load));
    const net = load + slot.others;
    this.count = 0;
    amounts[this.count++] = least;
    if (most > least && (most <= 0 || most > MIN_MOVE_SHARE.other * slot.maxCharge)) {
      amounts[this.count++] = most;
    }
    if (least < 0 && most > 0) amounts[this.count++] = 0;
    if (slot.minCharge > 0) this.addKink(slot, slot.minCharge, least, most);
    this.addKink(slot, -net, least, most);
    if (slot.maxExport < Infinity) this.addKink(slot, -slot.maxExport - net, least, most);
    if (battery.peakCost > 0) this.addKink(slot, battery.peakLimit * slot.hours - net, least, most);
    for (let move = 0; move < this.count; move++) {
      rows[move] = positionOf(grid, levelAfter(battery, level, amounts[move]!));
    }
    this.firstOnGrid = this.count;
    this.addGridMoves(level, most);
    // A high load can force the level under the floor. There is then only one move.
    this.fillCosts(Math.max(0, slot.floor - levelAfter(battery, level, least)));
    return this.count;
  }

  private addKink(slot: BatterySlot, amount: number, least: number, most: number): void {
    if (amount <= least || amount >= most) return;
    const leastCharge = Math.max(slot.minCharge, MIN_MOVE_SHARE.other * slot.maxCharge);
    if (amount < leastCharge && amount >= -MIN_MOVE_SHARE.other * slot.maxDischarge) return;
    this.amounts[this.count++] = amount;
  }

  private addGridMoves(level: number, most: number): void {
    const { amounts, grid, rows, slot } = this;
    const drawnPerUnit = 1 / this.battery.chargeEfficiency;
    const deliveredPerUnit = this.battery.dischargeEfficiency;
    const leastCharge = Math.max(slot.minCharge, MIN_MOVE_SHARE.toGrid * slot.maxCharge);
    const leastDischarge = MIN_MOVE_SHARE.toGrid * slot.maxDischarge;
    let { count } = this;
    for (let row = (rows[0]! | 0) + 1; row < grid.length; row++) {
      const stored = grid[row]! - level;
      const amount = stored * (stored > 0 ? drawnPerUnit : deliveredPerUnit);
      if (amount >= most) break;
      if (amount < leastCharge && amount >= -leastDischarge) continue;
      amounts[count] = amount;
      rows[count] = row;
      count++;
    }
    this.count = count;
  }

  /** The meter's cost as in `meterCost`, with the wear and the penalties. */
  private fillCosts(lack: number): void {
    const { amounts, fixed, priced, count, slot, tieBreak } = this;
    const net = this.load + slot.others;
    const { peakCost, peakLimit, priceScale, wearCost } = this.battery;
    const { maxImport, maxExport, hours } = slot;
    const penalty = LIMIT_PENALTY * priceScale;
    const fixedBuyRate = buyRate(slot, 0);
    const fixedSellRate = sellRate(slot, 0);
    const pricedSellShare = slot.sellPrice === undefined ? 1 : 0;
    const freeDraw = peakLimit * hours;
    const peakRate = peakCost / hours;
    for (let move = 0; move < count; move++) {
      const amount = amounts[move]!;
      const flow = net + amount;
      let cost = penalty * lack + amount * (amount > 0 ? tieBreak : -tieBreak - wearCost);
      if (flow > 0) {
        cost += flow * fixedBuyRate;
        if (flow > maxImport) cost += penalty * (flow - maxImport);
        if (flow > freeDraw) cost += peakRate * (flow - freeDraw);
        priced[move] = flow;
      } else {
        const exported = flow < -maxExport ? maxExport : -flow;
        cost -= exported * fixedSellRate;
        priced[move] = -exported * pricedSellShare;
      }
      fixed[move] = cost;
    }
  }
}
