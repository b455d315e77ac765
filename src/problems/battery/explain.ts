/** A battery's answer in plain words: what to do now, what the schedule is worth, and how sure that is. */
import type * as api from '../../../schemas/battery.js';
import type { Labels } from '../../../schemas/common.js';
import { Words } from '../../answers/wording.js';
import { allPricesKnown, isCar } from './maths/build-problem.js';
import type { BatteryTask, SolvedBattery } from './maths/task.js';

export function explainBattery(
  task: BatteryTask,
  { method }: SolvedBattery,
  decision: api.BatteryDecision,
  labels?: Labels,
): string {
  const words = new Words(labels, { period: 'slot', action: 'charge' });
  const isKnown = allPricesKnown(task);
  const sentences = [
    describeAction(decision, words),
    ...describeThresholds(decision, words),
    `${isKnown ? 'The' : 'If prices come as expected, the'} ${describeSaving(task, decision, words)}`,
  ];
  if (decision.exact) sentences.push('No schedule does better.');
  else if (isKnown) {
    const cause = method === 'timed-out' ? 'Time ran out' : 'The exact solver failed';
    sentences.push(`${cause}, so a slightly better schedule may exist.`);
  } else {
    const basis =
      method === 'modelled'
        ? 'The plan allows for errors like those in the history'
        : 'The plan takes those prices as certain';
    sentences.push(`${basis}, and no worst case in money is proven.`);
  }
  return sentences.join(' ');
}

function describeAction({ amount, level }: api.BatteryDecision, words: Words): string {
  if (amount === 0) return `Wait in this ${words.period}, at a level of ${words.units(level)}.`;
  const action = amount > 0 ? words.action : 'discharge';
  return `In this ${words.period}, ${action} ${words.units(Math.abs(amount))}, to a level of ${words.units(level)}.`;
}

function describeThresholds(decision: api.BatteryDecision, words: Words): string[] {
  const { chargeBelow, dischargeAbove } = decision;
  const parts = [
    chargeBelow !== null && `${words.action} at a price below ${words.price(chargeBelow)}`,
    dischargeAbove !== null && `discharge at a price above ${words.price(dischargeAbove)}`,
  ].filter(Boolean);
  return parts.length > 0 ? [`Right now it would ${parts.join(', and ')}.`] : [];
}

function describeSaving(task: BatteryTask, decision: api.BatteryDecision, words: Words): string {
  const { cost, saving, endValue, schedule } = decision;
  const total = `schedule of ${words.periods(schedule.length)} ${cost < 0 ? 'earns' : 'costs'} ${words.money(Math.abs(cost))}.`;
  const missesTarget = task.slots.some(({ minLevel = 0 }) => minLevel > task.level);
  const idle = `leaving the battery idle${missesTarget ? ' and missing its target' : ''}`;
  const baselineDescription = isCar(task) ? 'charging at once' : idle;
  const gap =
    saving === 0
      ? 'the same as'
      : `${words.money(Math.abs(saving))} ${saving > 0 ? 'better' : 'worse'} than`;
  const leftOver =
    endValue === 0
      ? ''
      : `, counting each ${words.unit} left at the end as ${words.price(endValue)}`;
  return `${total} That is ${gap} ${baselineDescription}${leftOver}.`;
}
