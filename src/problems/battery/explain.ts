/** A battery's answer in plain words: what to do now, what the schedule is worth, and how sure that is. */
import type * as api from '../../../schemas/battery.js';
import type { Labels } from '../../../schemas/common.js';
import { Words } from '../../answers/wording.js';
import { canDischarge, highestTarget, type Site } from './maths/site.js';
import { allPricesKnown, hasLoadHistory } from './maths/situation.js';
import type { BatteryTask, SolvedBattery } from './maths/task.js';

/** Of a longer list of devices, the summary gives only the total. */
const MOST_NAMED = 4;

export function explainBattery(
  task: BatteryTask,
  solved: SolvedBattery,
  decision: api.BatteryDecision,
  labels?: Labels,
): string {
  const words = new Words(labels, { period: 'slot', action: 'charge' });
  const unknowns = [!allPricesKnown(task) && 'prices', hasLoadHistory(task) && 'loads'];
  const unknown = unknowns.filter(Boolean).join(' and ');
  const saving = describeSaving(solved.site, decision, words);
  return [
    ...describeActions(decision, words),
    ...(hasLoadHistory(task) ? describeControl(decision, words) : []),
    ...describeThresholds(decision, words),
    `${unknown ? `If ${unknown} come as expected, the` : 'The'} ${saving}`,
    describeCertainty(solved, decision, unknown, words),
  ].join(' ');
}

function describeCertainty(
  { isModelled, solverFailure }: SolvedBattery,
  { exact, gap }: api.BatteryDecision,
  unknown: string,
  words: Words,
): string {
  if (exact) return 'No schedule does better.';
  if (unknown) {
    const basis = isModelled
      ? 'allows for errors like those in the history'
      : `takes those ${unknown} as certain`;
    return `The plan ${basis}, and no worst case in money is proven.`;
  }
  const cause = solverFailure ? 'The exact solver failed' : 'The search reached its limit of work';
  return gap === null
    ? `${cause}, so a better schedule may exist.`
    : `${cause}, so a schedule may exist that is up to ${words.money(gap, 'up')} better.`;
}

function describeActions(decision: api.BatteryDecision, words: Words): string[] {
  const { devices = [] } = decision;
  if (devices.length === 0) return [describeAction(decision, words)];
  if (devices.length > MOST_NAMED) {
    return [`All devices together: ${describeAction(decision, words)}`];
  }
  return devices.map((device) => `${device.name}: ${describeAction(device, words)}`);
}

function describeAction({ amount, level }: api.BatteryDeviceStep, words: Words): string {
  if (amount === 0) return `Wait in this ${words.period}, at a level of ${words.units(level)}.`;
  const action = amount > 0 ? words.action : 'discharge';
  return `In this ${words.period}, ${action} ${words.units(Math.abs(amount))}, to a level of ${words.units(level)}.`;
}

function describeControl({ control }: api.BatteryDecision, words: Words): string[] {
  if (!control) return [];
  return [
    `The load may differ, so let the inverter follow the meter: cover the load down to ${words.units(control.holdAt)}, and store a surplus up to ${words.units(control.storeTo)}.`,
  ];
}

function describeThresholds(decision: api.BatteryDecision, words: Words): string[] {
  const { chargeBelow, dischargeAbove } = decision;
  const parts = [
    chargeBelow !== null && `${words.action} at a price below ${words.price(chargeBelow)}`,
    dischargeAbove !== null && `discharge at a price above ${words.price(dischargeAbove)}`,
  ].filter(Boolean);
  return parts.length > 0 ? [`Right now it would ${parts.join(', and ')}.`] : [];
}

function describeSaving({ devices }: Site, decision: api.BatteryDecision, words: Words): string {
  const { cost, saving, endValue, schedule } = decision;
  const total = `schedule of ${words.periods(schedule.length)} ${cost < 0 ? 'earns' : 'costs'} ${words.money(Math.abs(cost))}.`;
  const batteries = devices.filter(canDischarge);
  const missesTarget = batteries.some((battery) => highestTarget(battery) > battery.level);
  const idle = `leaving the ${batteries.length > 1 ? 'batteries' : 'battery'} idle`;
  const baselineDescription = [
    batteries.length < devices.length && 'charging at once',
    batteries.length > 0 && idle,
    missesTarget && 'missing its target',
  ]
    .filter(Boolean)
    .join(' and ');
  const gap =
    saving === 0
      ? 'the same as'
      : `${words.money(Math.abs(saving))} ${saving > 0 ? 'better' : 'worse'} than`;
  const worth = devices.length > 1 ? 'at its endValue' : `as ${words.price(endValue)}`;
  const isCounted = devices.some((device) => device.endValue !== 0);
  const leftOver = isCounted ? `, counting each ${words.unit} left at the end ${worth}` : '';
  return `${total} That is ${gap} ${baselineDescription}${leftOver}.`;
}
