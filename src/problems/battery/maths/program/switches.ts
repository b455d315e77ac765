/** The binary variables, or *switches*, that a site's program needs where it is not convex. */
import { highestOf, lowestOf } from '../../../../core/lists.js';
import type { LinearProgram } from '../../../../core/optimise/linear-program.js';
import {
  buyRate,
  type Device,
  ENERGY_TOLERANCE,
  levelAfter,
  netLoads,
  type Schedule,
  type ScheduleStep,
  sellRate,
  type Site,
  type Slot,
} from '../site.js';
import type { Piece, SiteProgram } from './site-program.js';

/** `start` is a schedule that keeps every limit. It gives the switches their starting values. */
export function addSwitches(model: SiteProgram, start: Schedule): void {
  const { site } = model;
  for (const [at, net] of netLoads(site, start).entries()) {
    orderPieces(model.program, model.pieces[at]!, net);
  }
  for (const [index, steps] of start.entries()) addDeviceSwitches(model, index, steps);
}

/** Where a later piece is cheaper than an earlier one, it may fill only once those before are full. */
function orderPieces(program: LinearProgram, pieces: Piece[], startNet: number): void {
  const rates = pieces.map(({ rate }) => rate);
  for (let split = 1; split < pieces.length; split++) {
    if (rates[split] === rates[split - 1] && pieces[split - 1]!.from >= 0) continue;
    if (highestOf(rates.slice(0, split)) <= lowestOf(rates.slice(split))) continue;
    const isPast = program.integer(1, Number(startNet > pieces[split]!.from));
    for (const { column } of pieces.slice(split)) onlyIf(program, isPast, column);
    for (const { column } of pieces.slice(0, split)) {
      program.atMost(0, [column, -1], [isPast, program.columns[column]!.upper]);
    }
  }
}

function addDeviceSwitches(model: SiteProgram, index: number, start: ScheduleStep[]): void {
  const { program, site } = model;
  const device = site.devices[index]!;
  const { capacity, level, reserve } = device;
  const gain = (to: number): number => (to - level) / site.energyScale;
  const nearlyFull = capacity - ENERGY_TOLERANCE * site.energyScale;
  const paysToDoBoth = mayPayToDoBoth(site, device);
  let highest = level;
  for (const [at, { charge, discharge, gained }] of model.columns[index]!.entries()) {
    if (gained === undefined) continue;
    const { minCharge, maxCharge } = device.slots[at]!;
    const { amount, level: startLevel } = start[at]!;
    const { lower, upper } = program.columns[gained]!;
    const reachesIf = (on: number, target: number): void =>
      program.atMost(-lower, [gained, -1], [on, gain(target) - lower]);
    highest = levelAfter(device, highest, maxCharge);

    // A device that starts under its reserve may stay there, but no discharge may end under it.
    if (discharge !== undefined && level < reserve) {
      const discharges = program.integer(1, Number(amount < 0));
      onlyIf(program, discharges, discharge);
      reachesIf(discharges, reserve);
    }
    if (charge === undefined) continue;
    const mayDoBoth = discharge !== undefined && paysToDoBoth(site.slots[at]!);
    if (minCharge === 0 && level <= capacity && !mayDoBoth) continue;
    const charges = program.integer(1, Number(amount > 0));
    onlyIf(program, charges, charge);
    if (discharge !== undefined) {
      const size = program.columns[discharge]!.upper;
      program.atMost(size, [discharge, 1], [charges, size]);
    }
    if (level > capacity) program.atMost(upper, [gained, 1], [charges, upper - gain(capacity)]);
    if (minCharge === 0) continue;

    // A charge may be under the minimum only if it fills the device:
    //   charge ≥ minCharge × (charges − fills)
    const least = minCharge / site.energyScale;
    if (highest < nearlyFull) {
      program.atMost(0, [charge, -1], [charges, least]);
    } else {
      const fills = program.integer(1, Number(amount > 0 && startLevel >= nearlyFull));
      program.atMost(0, [charge, -1], [charges, least], [fills, -least]);
      reachesIf(fills, capacity);
    }
  }
}

/**
 * Whether the program could gain in a slot by charging and discharging the device at once. That
 * wastes energy, which can pay at a negative price, or before one if the energy cannot be exported.
 * It also fakes a draw, which a device that may not export could then supply.
 */
function mayPayToDoBoth({ devices, slots }: Site, device: Device): (slot: Slot) => boolean {
  if (devices.some((other) => other !== device && !other.dischargeToGrid)) return () => true;
  if (device.chargeEfficiency * device.dischargeEfficiency === 1) return () => false;
  const isNegative = (slot: Slot): boolean => Math.min(buyRate(slot), sellRate(slot)) < 0;
  const wantsRoom = device.endValue < 0 || slots.some(isNegative);
  return (slot) => isNegative(slot) || (wantsRoom && slot.maxExport < Infinity);
}

function onlyIf(program: LinearProgram, on: number, column: number): void {
  program.atMost(0, [column, 1], [on, -program.columns[column]!.upper]);
}
