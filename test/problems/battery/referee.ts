/** The rules of a battery, written from the reference alone. */
import assert from 'node:assert/strict';
import type { BatteryDecisionRequest, BatterySlot } from '../../../schemas/battery.js';
import { runTask } from '../../../src/core/task.js';
import { decideBattery } from '../../../src/problems/battery/answer.js';
import { loadHighs } from '../../../src/solve/highs.js';
import type { Solver } from '../../../src/solve/solver.js';

export type Request = BatteryDecisionRequest;

export const highs = await loadHighs();

/** Decides on this thread. The time for branch and bound is given, so that load cannot change a result. */
export async function decide(request: Request, seconds = 100) {
  const solver: Solver = {
    solve: async (kind, task) => ({
      result: runTask(kind, { ...task, seconds }, highs),
      hit: false,
    }),
  };
  return (await decideBattery(solver, request)).result;
}

export function chargeLimit(request: Request, slot: BatterySlot) {
  const { maxImport = Infinity, minCharge = 0 } = request;
  const limit = Math.min(slot.maxCharge ?? request.maxCharge, maxImport - (slot.load ?? 0));
  return limit < minCharge - 1e-12 ? 0 : limit;
}

/** Each slot's target, lowered to what full power reaches. */
export function reachableTargets(request: Request) {
  let { level } = request;
  return request.slots.map((slot) => {
    level += chargeLimit(request, slot) * (request.chargeEfficiency ?? 1);
    return Math.min(slot.minLevel ?? 0, level, request.capacity);
  });
}

/** One slot's cost and the level after it, or the name of the rule that the amount breaks. */
export function playSlot(request: Request, slot: BatterySlot, before: number, amount: number) {
  const { capacity, chargeEfficiency = 1, dischargeEfficiency = 1, minCharge = 0 } = request;
  const { maxExport = Infinity, minLevel = 0, buyFee = 0, wearCost = 0 } = request;
  const { load = 0, price = slot.forecast! } = slot;
  const slack = 1e-7 * capacity;
  const level = before + (amount > 0 ? amount * chargeEfficiency : amount / dischargeEfficiency);
  const broken = Object.entries({
    capacity: level > capacity + slack,
    maxCharge: amount > chargeLimit(request, slot) + slack,
    minCharge: amount > 0 && amount < minCharge - slack && level < capacity - slack,
    maxDischarge: -amount > (slot.maxDischarge ?? request.maxDischarge ?? 0),
    maxExport: amount < 0 && -(load + amount) > maxExport + slack,
    reserve: amount < 0 && level < minLevel - slack,
  }).find(([, isBroken]) => isBroken)?.[0];
  const net = load + amount;
  const energy = net * (net > 0 ? price + buyFee : (slot.sellPrice ?? price));
  return { level, cost: energy + wearCost * Math.max(0, -amount), broken };
}

/** Plays the amounts, and throws if one breaks a limit or misses a target. */
export function playAll(request: Request, amounts: number[]) {
  const targets = reachableTargets(request);
  let [level, bill] = [request.level, 0];
  const levels = request.slots.map((slot, at) => {
    const played = playSlot(request, slot, level, amounts[at]!);
    assert.equal(played.broken, undefined, `slot ${at} breaks ${played.broken}`);
    assert.ok(
      played.level >= targets[at]! - 1e-7 * request.capacity,
      `slot ${at} misses its target`,
    );
    bill += played.cost;
    return (level = played.level);
  });
  return { bill, levels, net: bill - (request.endValue ?? 0) * level };
}

export const amountsOf = ({ schedule }: { schedule: { amount: number }[] }) =>
  schedule.map(({ amount }) => amount);
