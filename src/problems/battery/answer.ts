/** The battery's answer, in figures that a device can follow. */
import type * as api from '../../../schemas/battery.js';
import { clamp } from '../../core/numbers.js';
import type { Cached, Solver } from '../../solve/solver.js';
import { explainBattery } from './explain.js';
import { ENERGY_TOLERANCE } from './maths/battery.js';
import { allPricesKnown } from './maths/build-problem.js';
import { type BatteryTask, batteryTasks, type SolvedBattery } from './maths/task.js';
import { readBattery } from './read.js';
import { batteryWarnings } from './warnings.js';

/**
 * How many digits each kind of figure keeps after the first digit of its scale. The level keeps the
 * most, because callers send it back in their next request.
 */
const PLACES = { amount: 10, level: 12, money: 8, price: 5 };

export async function decideBattery(
  solver: Solver,
  request: api.BatteryDecisionRequest,
): Promise<Cached<api.BatteryDecision>> {
  const task = readBattery(request);
  const { result: solved, hit } = await solver.solve(batteryTasks, task);
  const { energyScale, priceScale, endValue } = solved;
  const schedule = listSteps(request, task, solved);
  const { amount, level } = schedule[0]!;
  const money = (sum: number): number => round(sum, energyScale * priceScale, PLACES.money);
  const price = (at: number | null): number | null => at && round(at, priceScale, PLACES.price);
  const decision: api.BatteryDecision = {
    amount,
    level,
    chargeBelow: price(solved.chargeBelow),
    dischargeAbove: price(solved.dischargeAbove),
    schedule,
    cost: money(solved.cost),
    saving: money(solved.saving),
    endValue: request.endValue ?? round(endValue, priceScale, PLACES.amount),
    exact: solved.method === 'exact' && allPricesKnown(task),
    warnings: batteryWarnings(request.level, task, solved),
  };
  if (request.explain) {
    decision.explanation = { summary: explainBattery(task, solved, decision, request.labels) };
  }
  return { result: decision, hit };
}

/**
 * Rounds the schedule for the answer. A figure within tolerance of one that the caller sent, such
 * as a limit or a target, is returned exactly as it was sent.
 */
function listSteps(
  request: api.BatteryDecisionRequest,
  { device, level: start }: BatteryTask,
  { steps, energyScale }: SolvedBattery,
): api.BatteryStep[] {
  const snapOrRound = (value: number, places: number, sent: number[]): number =>
    sent.find((each) => Math.abs(each - value) <= 2 * ENERGY_TOLERANCE * energyScale) ??
    round(value, energyScale, places);
  return steps.map((step, at) => {
    const slot = request.slots[at]!;
    const { maxCharge = device.maxCharge, maxDischarge = device.maxDischarge, time } = slot;
    const amounts = [0, maxCharge, -maxDischarge, device.minCharge, -(slot.load ?? 0)];
    const levels = [start, 0, device.capacity, device.reserve, slot.minLevel ?? 0];
    return {
      amount: snapOrRound(step.amount, PLACES.amount, amounts),
      level: clamp(snapOrRound(step.level, PLACES.level, levels), 0, device.capacity),
      ...(time !== undefined && { time }),
    };
  });
}

/** With a scale of 20 and 3 places, 1.2345 becomes 1.23. */
function round(value: number, scale: number, places: number): number {
  const exponent = Math.floor(Math.log10(scale)) - places;
  const units = Math.round(value / 10 ** exponent);
  // Parsing the decimal gives the nearest double, where multiplying might not. Adding 0 drops a sign from 0.
  return Number.isSafeInteger(units) ? Number(`${units}e${exponent}`) + 0 : value;
}
