/** A purchase in a few plain sentences: how many, what it saves, when it loses, and how much. */
import type { Labels } from '../../../schemas/common.js';
import type * as api from '../../../schemas/fleet.js';
import { capitalise, exactly, percent, Words } from '../../answers/wording.js';
import type { FleetTask, SolvedFleet } from './maths/task.js';

export function explainFleet(
  task: FleetTask,
  solved: SolvedFleet,
  labels?: Labels,
): api.FleetExplanation {
  const words = new Words(labels, { period: 'period' });
  const { buy, expected, ifSame, worst } = solved.chosen;
  if (buy === 0) return { summary: `Add nothing now. ${whyNothingIsBought(task, solved, words)}` };

  const total = task.owned > 0 ? `, for ${exactly(task.owned + buy)} in all` : '';
  const capped = buy < solved.uncapped ? ', which is as many as your limit on the loss allows' : '';
  const ifSteady = `If demand stays as in the last ${words.periods(Math.min(task.recent, task.usage.length))}`;
  const sentences = [
    `${capitalise(words.action)} ${words.units(buy)}${total}${capped}.`,
    ifSame >= 0
      ? `${ifSteady}, that saves ${words.money(ifSame)} over ${words.periods(task.term)}, or ${percent(ifSame / solved.rentBill)} of the rent that you would otherwise pay.`
      : `${ifSteady}, that loses ${words.money(-ifSame)} over ${words.periods(task.term)}.`,
    task.forecast
      ? `If the forecast is as reliable as it says, expect to save at least ${words.money(expected, 'down')}.`
      : `Allowing for falls like those in your history, the saving is estimated at ${words.money(expected)}.`,
    whenItLoses(solved.breakEvenGrowth!),
    `If demand vanishes, it loses ${words.money(-worst, 'up')}, which is the most that it can lose.`,
  ];
  return { summary: sentences.join(' ') };
}

function whenItLoses(breakEvenGrowth: number): string {
  return breakEvenGrowth <= 1
    ? `It loses money only if demand falls by more than ${percent(1 - breakEvenGrowth, 'down')}.`
    : `It loses money only if demand fails to grow by ${percent(breakEvenGrowth - 1, 'up')}.`;
}

function whyNothingIsBought(
  task: FleetTask,
  { uncapped, curve, rentBill }: SolvedFleet,
  words: Words,
): string {
  const { buy, expected, worst } = curve[1]!;
  const lot = `The smallest purchase, of ${words.units(buy)}, costs ${words.money(-worst)} over ${words.periods(task.term)}`;
  if (uncapped > 0) return `${lot}, which is more than your limit on the loss.`;
  const idle = rentBill === 0 ? 'You have had no rent to pay recently. ' : '';
  const basis = task.forecast ? 'the forecast can promise to save' : 'it is estimated to save';
  return `${idle}${lot}, and the rent that ${basis} is ${words.money(Math.max(0, expected - worst), 'down')}.`;
}
