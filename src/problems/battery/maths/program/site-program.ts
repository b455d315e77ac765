/**
 * A site at certain prices and loads, as a linear program. For each device d and slot t:
 *
 *   level[d,t] = level[d,t−1] + chargeEfficiency × charge[d,t] − discharge[d,t] / dischargeEfficiency
 *   level[d,t] + short[d,t] ≥ target[d,t]
 *   load[t] + Σ_d (charge[d,t] − discharge[d,t]) = the lowest that it can be + Σ_k piece[t,k]
 *
 * The meter's cost is linear in up to four *pieces*: as the draw rises, the site loses less surplus,
 * then exports less, then imports, and then imports over its limit. Where that cost is convex, the
 * program fills the pieces in order by itself. What is not convex is left to switches.ts, so alone
 * this is a relaxation. Columns are in units of the energy scale, and levels count from the present.
 */
import { clamp, sum } from '../../../../core/numbers.js';
import { LinearProgram, sumTerms, type Term } from '../../../../core/optimise/linear-program.js';
import { buyRate, type Device, meterCost, sellRate, type Site, tieBreakWeight } from '../site.js';
import { type Goal, GOALS, listSafeCharges, type Score } from './goals.js';

/** A device's columns in one slot. It has none for what it cannot do there. */
export interface DeviceColumns {
  charge?: number;
  discharge?: number;
  /** The level at the slot's end, less the present one. Undefined until the device can move. */
  gained?: number;
}

export interface Piece {
  column: number;
  rate: number;
  /** The net load at which the piece begins to fill. */
  from: number;
}

export class SiteProgram {
  readonly program = new LinearProgram();
  readonly goals: Record<Goal, Term[]> = { over: [], short: [], risk: [], cost: [] };
  /** The part of each goal that no schedule can change. */
  readonly constants: Score = { over: 0, short: 0, risk: 0, cost: 0 };
  readonly tieBreaks: Term[] = [];
  readonly columns: DeviceColumns[][];
  readonly pieces: Piece[][];

  constructor(readonly site: Site) {
    this.columns = site.devices.map((device) => this.addDevice(device));
    const peak = site.peakCost > 0 ? this.program.column() : undefined;
    if (peak !== undefined) this.goals.cost.push([peak, site.peakCost / site.priceScale]);
    this.pieces = site.slots.map((_, at) => this.addMeter(at, peak));
    for (const at of site.slots.keys()) this.addSharedLimits(at);
    for (const { at, devices, most } of listSafeCharges(site)) {
      const charges = devices.flatMap((index) => termOf(this.columns[index]![at]!.charge, 1));
      this.program.atMost(most / site.energyScale, ...charges, [this.slack('risk'), -1]);
    }
  }

  amount(values: Float64Array, device: number, at: number): number {
    const { charge, discharge } = this.columns[device]![at]!;
    const terms = [...termOf(charge, 1), ...termOf(discharge, -1)];
    return sumTerms(terms, values) * this.site.energyScale;
  }

  score(values: Float64Array): Score {
    const score = { ...this.constants };
    for (const goal of GOALS) score[goal] += sumTerms(this.goals[goal], values);
    return score;
  }

  private slack(goal: Goal): number {
    const column = this.program.column();
    this.goals[goal].push([column, 1]);
    return column;
  }

  private addDevice(device: Device): DeviceColumns[] {
    const { program, goals, constants } = this;
    const { energyScale, priceScale, slots } = this.site;
    const { capacity, level, reserve } = device;
    const gain = (to: number): number => (to - level) / energyScale;
    let gained: number | undefined;
    let mayBeUnderCapacity = level < capacity;
    const columns = device.slots.map(({ maxCharge, maxDischarge, target }, at) => {
      const addMove = (limit: number): number | undefined => {
        if (limit === 0) return undefined;
        const column = program.column(0, limit / energyScale);
        this.tieBreaks.push([column, tieBreakWeight(slots.length, at)]);
        return column;
      };
      // A limit far above the capacity would only make the switches' rows less exact.
      const span = Math.max(capacity, level);
      const fullCharge = Math.min(maxCharge, capacity / device.chargeEfficiency);
      const charge = addMove(mayBeUnderCapacity ? fullCharge : 0);
      const discharge = addMove(Math.min(maxDischarge, span * device.dischargeEfficiency));
      mayBeUnderCapacity ||= discharge !== undefined;
      if (device.wearCost > 0) goals.cost.push(...termOf(discharge, device.wearCost / priceScale));
      const stored = [
        ...termOf(charge, device.chargeEfficiency),
        ...termOf(discharge, -1 / device.dischargeEfficiency),
      ];
      if (stored.length > 0) {
        const terms = [...termOf(gained, 1), ...stored];
        gained = program.sum(terms, gain(Math.min(reserve, level)), gain(span));
      }
      if (target > Math.min(reserve, level)) {
        program.atMost(-gain(target), ...termOf(gained, -1), [this.slack('short'), -1]);
      }
      return { charge, discharge, gained };
    });
    goals.cost.push(...termOf(gained, -device.endValue / priceScale));
    constants.cost -= (device.endValue / priceScale) * (level / energyScale);
    return columns;
  }

  private addMeter(at: number, peak?: number): Piece[] {
    const { program, goals, constants, site } = this;
    const { energyScale, priceScale } = site;
    const slot = site.slots[at]!;
    const { load, maxExport, maxImport, hours } = slot;
    const charges = this.moves(at, 'charge', 1);
    const discharges = this.moves(at, 'discharge', -1);
    const reach = (terms: Term[]): number =>
      energyScale * sum(terms.map(([column]) => program.columns[column]!.upper));
    // Only the site's own surplus can be lost: no device discharges energy that cannot be exported.
    const lowest = Math.max(load - reach(discharges), Math.min(load, -maxExport));
    // Charging never takes the draw over the limit, even to spare a later slot from going over it.
    const highest = Math.min(load + reach(charges), Math.max(load, maxImport));
    const edges = [lowest, -maxExport, 0, maxImport, highest].map((edge) =>
      clamp(edge, lowest, highest),
    );
    const rates = [0, sellRate(slot), buyRate(slot), buyRate(slot)];
    const pieces = rates.flatMap((rate, kind) => {
      const from = edges[kind]!;
      const size = edges[kind + 1]! - from;
      if (size <= 0) return [];
      const column = program.column(0, size / energyScale);
      goals.cost.push([column, rate / priceScale]);
      if (from >= maxImport) goals.over.push([column, 1]);
      return [{ column, rate, from }];
    });
    constants.cost += meterCost(slot, lowest) / energyScale / priceScale;
    constants.over += Math.max(0, lowest - maxImport) / energyScale;

    const amounts = [...charges, ...discharges];
    if (amounts.length > 0) {
      const filled = pieces.map(({ column }): Term => [column, -1]);
      program.exactly((lowest - load) / energyScale, ...amounts, ...filled);
    }
    if (peak !== undefined && highest > site.peakSoFar * hours) {
      const imports = pieces.flatMap(({ column, from }) => (from >= 0 ? termOf(column, 1) : []));
      const free = site.peakSoFar * hours - Math.max(0, lowest);
      program.atMost(free / energyScale, ...imports, [peak, -hours]);
    }
    return pieces;
  }

  /** The rows of the devices that may not charge from the grid, or not discharge to it. */
  private addSharedLimits(at: number): void {
    const load = this.site.slots[at]!.load / this.site.energyScale;
    const fromSurplus = this.moves(at, 'charge', 1, (device) => !device.chargeFromGrid);
    if (fromSurplus.length > 0) this.program.atMost(Math.max(0, -load), ...fromSurplus);
    const toSite = this.moves(at, 'discharge', 1, (device) => !device.dischargeToGrid);
    if (toSite.length === 0) return;
    // Several such devices can supply each other, but one cannot supply itself.
    const isSupplied = (device: Device): boolean => device.dischargeToGrid || toSite.length > 1;
    const drawnByOthers = this.moves(at, 'charge', -1, isSupplied);
    this.program.atMost(Math.max(0, load), ...toSite, ...drawnByOthers);
  }

  private moves(
    at: number,
    kind: 'charge' | 'discharge',
    coefficient: number,
    isIn: (device: Device) => boolean = () => true,
  ): Term[] {
    return this.site.devices.flatMap((device, index) =>
      isIn(device) ? termOf(this.columns[index]![at]![kind], coefficient) : [],
    );
  }
}

function termOf(column: number | undefined, coefficient: number): Term[] {
  return column === undefined ? [] : [[column, coefficient]];
}
