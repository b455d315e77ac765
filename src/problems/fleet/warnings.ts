/** Whatever is doubtful about a fleet's answer, and why it buys less than a caller may expect. */
import { count, exactly, figure, percent } from '../../answers/wording.js';
import { type Warning, warningsFrom } from '../../errors.js';
import type { FleetTask, SolvedFleet } from './maths/task.js';

/**
 * The recent periods should span the longest rate this many times. A rate that runs past their end
 * is still paid in full, which overstates the rent when they are few.
 */
const MIN_RATE_SPANS = 3;

export function listWarnings(task: FleetTask, solved: SolvedFleet): Warning[] {
  return warningsFrom({
    buying_never_pays: neverPays(task, solved),
    max_loss_reached: maxLossReached(solved),
    confidence_too_low: confidenceTooLow(task, solved),
    history_too_short: historyTooShort(task),
    growth_learned:
      !task.forecast &&
      'Growth was learned from how far the usage has fallen before, so saving.expected is an estimate. ' +
        'If you know of a change to come, such as a migration, send it as the prediction.',
  });
}

function neverPays(task: FleetTask, { chosen }: SolvedFleet): string | undefined {
  const { rentCost, rates, term, unitCost } = task;
  const rent = Math.min(
    rentCost * term,
    ...rates.map(({ days, cost }) => cost * Math.ceil(term / days)),
  );
  if (unitCost < rent) return undefined;
  const hint =
    chosen.buy > 0
      ? 'The saving shown comes from rates that run past the recent periods, so send a longer recent.'
      : 'Check that term, ownCost and rentCost count the same period.';
  return `A unit costs ${figure(unitCost)} to own, and can be rented for the whole term for ${figure(rent)}. ${hint}`;
}

function maxLossReached({ chosen, uncapped }: SolvedFleet): string | undefined {
  if (uncapped === chosen.buy) return undefined;
  return `maxLoss allows only ${exactly(chosen.buy)}. Without it, buy would be ${exactly(uncapped)}.`;
}

function confidenceTooLow({ forecast }: FleetTask, solved: SolvedFleet): string | undefined {
  if (solved.uncapped > 0 || solved.neededChance >= 1) return undefined;
  const hint = forecast
    ? 'Add a wider interval or a lower quantile that you are that sure of.'
    : 'Learned growth is trusted less than that, so send a prediction if you are sure.';
  return (
    'Nothing is bought because the chance that the prediction leaves over counts as no demand. ' +
    `At this price it must cover more than ${percent(solved.neededChance, 'up')}. ${hint}`
  );
}

function historyTooShort({ usage: { length }, recent, rates }: FleetTask): string {
  const longest = Math.max(0, ...rates.map(({ days }) => days));
  const sentences: string[] = [];
  if (length < recent) {
    sentences.push(
      `The length of usage is ${count(length)} and recent is ${count(recent)}, so all of it stands for today's pattern. Send more if you have it.`,
    );
  }
  if (Math.min(length, recent) < MIN_RATE_SPANS * longest) {
    sentences.push(
      `So few recent periods can overstate the rent, as the longest rate covers ${count(longest)}. Make both usage and recent at least ${count(MIN_RATE_SPANS * longest)} long.`,
    );
  }
  return sentences.join(' ');
}
