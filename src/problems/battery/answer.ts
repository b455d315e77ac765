/** The battery's answer, in figures that a device can follow. */
import type * as api from '../../../schemas/battery.js';
import { sum } from '../../core/numbers.js';
import type { Cached, Solver } from '../../solve/solver.js';
import { explainBattery } from './explain.js';
import { canDischarge, ENERGY_TOLERANCE, gridFlow, netLoads } from './maths/site.js';
import { batteryTasks, type SolvedBattery } from './maths/task.js';
import { deviceName, sentDevices } from './read-devices.js';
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
  const { site, control, gap } = solved;
  const { energyScale, priceScale } = site;
  const devices = sentDevices(request).map((sent, index) => {
    const schedule = listDeviceSteps(request, solved, index);
    const { amount, level } = schedule[0]!;
    const { endValue = round(site.devices[index]!.endValue, priceScale, PLACES.amount) } = sent;
    return { name: deviceName(sent, index), amount, level, endValue, schedule };
  });
  const schedule = listSiteSteps(
    solved,
    devices.map((device) => device.schedule),
  );
  const { amount, level } = schedule[0]!;
  const money = (total: number): number => round(total, energyScale * priceScale, PLACES.money);
  const price = (at: number | null): number | null => at && round(at, priceScale, PLACES.price);
  const controlled = site.devices.findIndex(canDischarge);
  const decision: api.BatteryDecision = {
    amount,
    level,
    ...(control && { control: roundControl(solved, control, controlled) }),
    chargeBelow: price(solved.chargeBelow),
    dischargeAbove: price(solved.dischargeAbove),
    schedule,
    ...(request.devices && { devices }),
    cost: money(solved.cost),
    saving: money(solved.saving),
    endValue: devices[Math.max(0, controlled)]!.endValue,
    exact: gap === 0 && solved.isCertain,
    gap: gap !== null && solved.isCertain ? money(gap) : null,
    warnings: batteryWarnings(request, task, solved),
  };
  if (request.explain) {
    decision.explanation = { summary: explainBattery(task, solved, decision, request.labels) };
  }
  return { result: decision, hit };
}

function listDeviceSteps(
  request: api.BatteryDecisionRequest,
  { site, schedule }: SolvedBattery,
  index: number,
): api.BatteryDeviceStep[] {
  const device = site.devices[index]!;
  return schedule[index]!.map((step, at) => {
    const { time } = request.slots[at]!;
    const { minCharge, maxCharge, maxDischarge, target } = device.slots[at]!;
    const amounts = [0, maxCharge, -maxDischarge, minCharge];
    const levels = [device.level, 0, device.capacity, device.reserve, target];
    return {
      amount: snapOrRound(step.amount, site.energyScale, PLACES.amount, amounts),
      level: snapOrRound(step.level, site.energyScale, PLACES.level, levels),
      ...(time !== undefined && { time }),
    };
  });
}

function listSiteSteps(
  { site, schedule }: SolvedBattery,
  deviceSteps: api.BatteryDeviceStep[][],
): api.BatteryStep[] {
  const { energyScale } = site;
  return netLoads(site, schedule).map((net, at) => {
    const slot = site.slots[at]!;
    const steps = deviceSteps.map((each) => each[at]!);
    const total = (field: 'amount' | 'level'): number => {
      const parts = steps.map((step) => step[field]);
      return snapOrRound(sum(parts), energyScale, PLACES[field], parts);
    };
    const grid = gridFlow(slot, net);
    const { time } = steps[0]!;
    return {
      amount: total('amount'),
      level: total('level'),
      grid: snapOrRound(grid, energyScale, PLACES.amount, [0, slot.maxImport, -slot.maxExport]),
      lost: snapOrRound(grid - net, energyScale, PLACES.amount, [0]),
      ...(time !== undefined && { time }),
    };
  });
}

function roundControl(
  { site }: SolvedBattery,
  control: api.BatteryControl,
  index: number,
): api.BatteryControl {
  const { level, capacity, reserve } = site.devices[index]!;
  const tidy = (value: number): number =>
    snapOrRound(value, site.energyScale, PLACES.amount, [level, 0, capacity, reserve]);
  const { importLimit, mode } = control;
  return {
    chargeTo: tidy(control.chargeTo),
    holdAt: tidy(control.holdAt),
    storeTo: tidy(control.storeTo),
    exportTo: tidy(control.exportTo),
    importLimit: importLimit && round(importLimit, site.energyScale, PLACES.amount),
    mode,
  };
}

/**
 * A figure within tolerance of one that the caller sent, such as a limit or a target, is returned
 * exactly as it was sent.
 */
function snapOrRound(value: number, scale: number, places: number, sent: number[]): number {
  const near = sent.find((each) => Math.abs(each - value) <= 2 * ENERGY_TOLERANCE * scale);
  return near ?? round(value, scale, places);
}

/** With a scale of 20 and 3 places, 1.2345 becomes 1.23. */
function round(value: number, scale: number, places: number): number {
  const exponent = Math.floor(Math.log10(scale)) - places;
  const units = Math.round(value / 10 ** exponent);
  // Parsing the decimal gives the nearest double, where multiplying might not. Adding 0 drops a sign from 0.
  return Number.isSafeInteger(units) ? Number(`${units}e${exponent}`) + 0 : value;
}
