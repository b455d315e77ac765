/** The rules of a site and of its inverter, written from the reference alone. */
import assert from 'node:assert/strict';
import type {
  BatteryControl,
  BatteryDecision,
  BatteryDecisionRequest,
  BatteryDevice,
} from '../../../schemas/battery.js';
import { runTask } from '../../../src/core/task.js';
import { decideBattery } from '../../../src/problems/battery/answer.js';
import { loadHighs } from '../../../src/solve/highs.js';
import type { Solver } from '../../../src/solve/solver.js';

export type Request = BatteryDecisionRequest;

export const highs = await loadHighs();

/** Decides on this thread. `overrides` replaces fields of the task, such as its limit of work. */
export async function decide(request: Request, overrides = {}, solveProgram = highs) {
  const solver: Solver = {
    solve: async (kind, task) => ({
      result: runTask(kind, { ...task, ...overrides }, solveProgram),
      hit: false,
    }),
  };
  return (await decideBattery(solver, request)).result;
}

export const devicesOf = (request: Request) => request.devices ?? [request as BatteryDevice];
const total = (values: number[]) => values.reduce((sum, value) => sum + value, 0);

export function limitsOf(request: Request, device: BatteryDevice, at: number) {
  const { hours = 1, ...slot } = request.slots[at]!;
  const isThere = at >= (device.firstSlot ?? 0) && at <= (device.lastSlot ?? Infinity);
  const minCharge = (device.minCharge ?? 0) * hours;
  const maxCharge = isThere ? (slot.maxCharge ?? device.maxCharge * hours) : 0;
  return {
    minCharge,
    maxCharge: maxCharge < minCharge - 1e-12 ? 0 : maxCharge,
    maxDischarge: isThere ? (slot.maxDischarge ?? (device.maxDischarge ?? 0) * hours) : 0,
    target: slot.minLevel ?? device.targets?.find((each) => each.slot === at)?.level ?? 0,
  };
}

/** One slot's outcome, with the name of the first rule that the amounts break. */
export function playSlot(request: Request, at: number, before: number[], amounts: number[]) {
  const { hours = 1, solar = 0, ...slot } = request.slots[at]!;
  const { maxImport = Infinity, maxExport = Infinity, buyFee = 0, sellFee = 0 } = request;
  const devices = devicesOf(request);
  const load = (slot.load ?? 0) - solar;
  const slack = 1e-7 * Math.max(...devices.map(({ capacity }) => capacity));
  const broken: Record<string, boolean>[] = [];
  let short = 0;
  let wear = 0;
  const levels = devices.map((device, index) => {
    const { capacity, chargeEfficiency = 1, dischargeEfficiency = 1, minLevel = 0 } = device;
    const { minCharge, maxCharge, maxDischarge, target } = limitsOf(request, device, at);
    const amount = amounts[index]!;
    const stored = amount > 0 ? amount * chargeEfficiency : amount / dischargeEfficiency;
    const level = before[index]! + stored;
    broken.push({
      capacity: amount > 0 && level > capacity + slack,
      maxCharge: amount > maxCharge + slack,
      minCharge: amount > 0 && amount < minCharge - slack && level < capacity - slack,
      maxDischarge: -amount > maxDischarge + slack,
      reserve: amount < 0 && level < minLevel - slack,
    });
    short += Math.max(0, target - level);
    wear += (device.wearCost ?? 0) * Math.max(0, -amount);
    return level;
  });
  const moved = (sign: number, isIn: (device: BatteryDevice) => boolean) =>
    total(amounts.map((amount, index) => (isIn(devices[index]!) ? Math.max(0, sign * amount) : 0)));
  const drawnByOthers = moved(1, () => true);
  const net = load + total(amounts);
  broken.push({
    chargeFromGrid: moved(1, (each) => each.chargeFromGrid === false) > Math.max(0, -load) + slack,
    dischargeToGrid:
      moved(-1, (each) => each.dischargeToGrid === false) >
      Math.max(0, load) + drawnByOthers + slack,
    maxImport: net > Math.max(load, maxImport * hours) + slack,
    maxExport: net < Math.min(load, -maxExport * hours) - slack,
  });
  const grid = Math.max(net, -maxExport * hours);
  const price = slot.price ?? slot.forecast!;
  const rate = grid > 0 ? price + buyFee : (slot.sellPrice ?? request.sellPrice ?? price - sellFee);
  return {
    levels,
    grid,
    lost: grid - net,
    short,
    over: Math.max(0, grid - maxImport * hours),
    cost: grid * rate + wear,
    broken: broken.flatMap(Object.entries).find(([, isBroken]) => isBroken)?.[0],
  };
}

/** Plays each device's amounts, and throws if one breaks a limit. */
export function playAll(request: Request, amounts: number[][]) {
  const { peakCost = 0, peakSoFar = 0 } = request;
  const devices = devicesOf(request);
  let levels = devices.map(({ level }) => level);
  const steps = request.slots.map((_, at) => {
    const now = amounts.map((each) => each[at]!);
    const step = playSlot(request, at, levels, now);
    assert.equal(step.broken, undefined, `slot ${at} breaks ${step.broken}`);
    levels = step.levels;
    return step;
  });
  const draws = steps.map(({ grid }, at) => grid / (request.slots[at]!.hours ?? 1));
  const totalOf = (field: 'cost' | 'over' | 'short') => total(steps.map((step) => step[field]));
  const bill = totalOf('cost') + peakCost * (Math.max(peakSoFar, ...draws) - peakSoFar);
  const left = total(devices.map(({ endValue = 0 }, index) => endValue * levels[index]!));
  return { steps, levels, bill, net: bill - left, over: totalOf('over'), short: totalOf('short') };
}

export const amountsOf = ({ schedule }: { schedule: { amount: number }[] }) =>
  schedule.map(({ amount }) => amount);

export const playDecision = (request: Request, decision: BatteryDecision) =>
  playAll(request, (decision.devices ?? [decision]).map(amountsOf));

/** What the inverter of a request's only device moves in the first slot, if the load is `load`. */
export function inverter(request: Request, control: BatteryControl, load: number) {
  const device = request as BatteryDevice;
  const { capacity, level, chargeEfficiency = 1, dischargeEfficiency = 1, minLevel = 0 } = device;
  const { hours = 1 } = request.slots[0]!;
  const { maxCharge, maxDischarge } = limitsOf(request, device, 0);
  const maxExport = (request.maxExport ?? Infinity) * hours;
  const toReach = (to: number) =>
    to > level ? (to - level) / chargeEfficiency : (to - level) * dischargeEfficiency;
  const lowest = toReach(Math.max(control.chargeTo, Math.min(level, control.holdAt)));
  const highest = toReach(Math.min(control.exportTo, Math.max(level, control.storeTo)));
  let amount = Math.min(Math.max(-load, lowest), highest);
  amount = Math.max(amount, -maxExport - load);
  amount = Math.min(amount, (control.importLimit ?? Infinity) * hours - load);
  amount = Math.min(amount, maxCharge, Math.max(0, toReach(capacity)));
  return Math.max(amount, -maxDischarge, Math.min(0, toReach(minLevel)));
}
