/** A calendar in plain sentences: what to buy today, what follows, what it saves and what it risks. */
import type { Labels } from '../../../schemas/common.js';
import type * as api from '../../../schemas/fleet.js';
import { capitalise, count, counted, exactly, percent, Words } from '../../answers/wording.js';
import { canLearn } from './maths/growth.js';
import type { Basis } from './maths/pattern.js';
import type { FleetTask, SolvedFleet } from './maths/task.js';
import {
  dueToday,
  horizonOf,
  isPlain,
  ownedAfter,
  pricePerPeriod,
  priceUntil,
  type Purchase,
  totalUnits,
} from './maths/terms.js';

const LATER_PURCHASES_NAMED = 4;

export function explainFleet(
  task: FleetTask,
  solved: SolvedFleet,
  labels?: Labels,
): api.FleetExplanation {
  const words = new Words(labels, { period: 'period' });
  const { purchases, breakEvenGrowth } = solved;
  if (purchases.length === 0) {
    const { level, fallPeriods } = solved.basis;
    const fall =
      fallPeriods > 0
        ? ` Usage has fallen in the last ${words.periods(fallPeriods)}, to ${percent(level)} of its recent level.`
        : '';
    return { summary: `Add nothing now.${fall} ${whyNothingIsBought(task, solved, words)}` };
  }
  const sentences = [
    describeToday(task, solved, words),
    describeLater(task, purchases, words),
    describeSteadySaving(task, solved, words),
    describeExpectedSaving(task, solved, words),
    breakEvenGrowth !== null && whenItLoses(breakEvenGrowth),
    describeWorstCase(task, solved, words),
  ];
  return { summary: sentences.filter(Boolean).join(' ') };
}

/** Why these periods, at this level, stand for today's pattern. */
export function describeBasis(task: FleetTask, basis: Basis): string {
  const { recent, covered, level, fallPeriods } = basis;
  let why = 'No cycle fits in the term, so it is a twelfth of the longest term';
  if (recent === task.usage.length) why = 'That is all of the usage';
  if (covered) why = `The usage repeats every ${count(covered)} periods, so it covers whole cycles`;
  if (task.recent === recent) why = 'That is the recent that was sent';
  const cause =
    fallPeriods > 0
      ? `Usage has fallen in the last ${count(fallPeriods)}`
      : 'Usage was lower after this point of its last cycle';
  const fall =
    level < 1 ? ` ${cause}, so the pattern is lowered to ${percent(level)} of that.` : '';
  // Every answer has this text, and `counted` takes longer than a small solve.
  const periods = recent === 1 ? 'period' : `${count(recent)} periods`;
  return `Today's pattern comes from the last ${periods}. ${why}.${fall}`;
}

function describeToday(task: FleetTask, solved: SolvedFleet, words: Words): string {
  const today = dueToday(solved.purchases);
  if (today.length === 0) return 'Add nothing now.';
  const owned = ownedAfter(task, 0);
  const total = owned > 0 ? `, for ${exactly(owned + totalUnits(today))} in all` : '';
  const capped = solved.uncapped ? ', within your limit on the loss' : '';
  const prices = today.map((purchase) => {
    const { offer, units } = purchase;
    const subject = today.length > 1 ? `"${offer.name}"` : 'That';
    const atOnce =
      offer.buyCost > 0
        ? `, counting ${words.price(units * offer.buyCost)} that is paid at once`
        : '';
    return `${subject} costs ${words.price(pricePerPeriod([purchase]))} per ${words.period} for ${words.periods(offer.term)}${atOnce}.`;
  });
  const items = today.map((purchase) => describeUnits(purchase, words)).join(' and ');
  return [`${capitalise(words.action)} ${items}${total}${capped}.`, ...prices].join(' ');
}

function describeUnits({ units, offer }: Purchase, words: Words): string {
  return words.units(units) + (offer.name === null ? '' : ` on "${offer.name}"`);
}

function describeLater(task: FleetTask, purchases: Purchase[], words: Words): string | undefined {
  const later = purchases.filter(({ after }) => after > 0);
  if (later.length === 0) return undefined;
  const named = later
    .slice(0, LATER_PURCHASES_NAMED)
    .map((purchase) => `${describeUnits(purchase, words)} after ${words.periods(purchase.after)}`);
  const rest = later.slice(LATER_PURCHASES_NAMED);
  if (rest.length > 0) {
    named.push(`${words.units(totalUnits(rest))} more in ${counted(rest.length, 'purchase')}`);
  }
  const horizon = horizonOf(task);
  const beyond = priceUntil(later) - priceUntil(later, horizon);
  const owes =
    beyond > 0
      ? ` Later purchases owe another ${words.money(beyond, 'up')} beyond the first ${words.periods(horizon)}, which the savings leave out.`
      : '';
  return `The plan is then to add ${new Intl.ListFormat('en-GB').format(named)}, but ask again before each purchase.${owes}`;
}

function describeSteadySaving(task: FleetTask, solved: SolvedFleet, words: Words): string {
  const { basis, saving, rentBill } = solved;
  let level = `stays as in the last ${words.periods(basis.recent)}`;
  if (basis.level < 1) level = 'falls as it did in the last cycle';
  if (basis.fallPeriods > 0) {
    level = `stays at the lower level of the last ${words.periods(basis.fallPeriods)}`;
  }
  const changes = task.changes.length > 0 ? ', apart from the changes that you sent' : '';
  const opening = `If demand ${level}${changes}, ${isPlain(task) ? 'that' : 'the plan'}`;
  const horizon = words.periods(horizonOf(task));
  return saving.ifSame >= 0
    ? `${opening} saves ${words.money(saving.ifSame)} over ${horizon}, or ${percent(saving.ifSame / rentBill)} of the rent that you would otherwise pay.`
    : `${opening} loses ${words.money(-saving.ifSame)} over ${horizon}.`;
}

function describeExpectedSaving(task: FleetTask, solved: SolvedFleet, words: Words): string {
  const { expected } = solved.saving;
  if (task.forecast) {
    return `If the forecast is as reliable as it says, expect to save at least ${words.money(expected, 'down')}.`;
  }
  const basis = canLearn(task.usage.length, solved.basis.cycles)
    ? 'Allowing for falls like those in your history'
    : 'There is no history to learn from, so demand is taken to be steady. On that assumption';
  return `${basis}, the saving is estimated at ${words.money(expected)}.`;
}

function whenItLoses(breakEvenGrowth: number): string {
  return breakEvenGrowth <= 1
    ? `It loses money only if demand falls by more than ${percent(1 - breakEvenGrowth, 'down')}.`
    : `It loses money only if demand fails to grow by ${percent(breakEvenGrowth - 1, 'up')}.`;
}

function describeWorstCase(task: FleetTask, { saving }: SolvedFleet, words: Words): string {
  if (saving.worst === 0) return 'Nothing is at risk today.';
  const subject = isPlain(task) ? 'it' : "today's purchase";
  return `If demand vanishes, ${subject} loses ${words.atMost(-saving.worst, task.maxLoss)}, which is the most that it can lose.`;
}

function whyNothingIsBought(task: FleetTask, solved: SolvedFleet, words: Words): string {
  const { uncapped, curve, rentBill } = solved;
  const horizon = words.periods(horizonOf(task));
  const idle = rentBill === 0 ? "At today's level of demand you have no rent to pay. " : '';
  const basis = task.forecast ? 'the forecast can promise to save' : 'it is estimated to save';
  if (!isPlain(task)) {
    return uncapped
      ? 'Every purchase that would pay costs more than your limit on the loss.'
      : `${idle}No purchase in the next ${horizon} costs less than the rent that ${basis}.`;
  }
  const { buy, expected, worst } = curve[1]!;
  const lot = `The smallest purchase, of ${words.units(buy)}, costs ${words.money(-worst)} over ${horizon}`;
  if (uncapped) return `${lot}, which is more than your limit on the loss.`;
  return `${idle}${lot}, and the rent that ${basis} is ${words.money(Math.max(0, expected - worst), 'down')}.`;
}
