/** Whatever is doubtful about a fleet's answer, and why it buys less than a caller may expect. */
import { count, exactly, figure, percent } from '../../answers/wording.js';
import { type Warning, warningsFrom } from '../../errors.js';
import { canLearn } from './maths/growth.js';
import type { FleetTask, SolvedFleet } from './maths/task.js';
import { horizonOf, isPlain, lookBackOf, priceUntil, totalUnits } from './maths/terms.js';

/**
 * The recent periods should span the longest rate this many times. A rate that runs past their end
 * is still paid in full, which overstates the rent when they are few.
 */
const MIN_RATE_SPANS = 3;
/** A growth looks like units if it is at least `least`, and within a factor of the mean usage. */
const LIKE_UNITS = { least: 2, factor: 3 };

export function listWarnings(task: FleetTask, solved: SolvedFleet): Warning[] {
  return warningsFrom({
    growth_looks_like_units: looksLikeUnits(task, solved),
    buying_never_pays: neverPays(task, solved),
    max_loss_reached: maxLossReached(task, solved),
    confidence_too_low: confidenceTooLow(task, solved),
    history_too_short: historyTooShort(task, solved),
    growth_learned: growthLearned(task, solved),
  });
}

function looksLikeUnits(task: FleetTask, { meanDemand }: SolvedFleet): string | undefined {
  const { least, factor } = LIKE_UNITS;
  const stated = [
    ...(task.forecast?.ranges ?? []).map(({ lower }) => lower),
    ...task.changes.map(({ growth }) => growth),
  ];
  const growth = stated.find(
    (each) => each >= least && each >= meanDemand / factor && each <= meanDemand * factor,
  );
  if (growth === undefined) return undefined;
  return (
    `A growth of ${exactly(growth)} means that demand goes from ${figure(meanDemand)} units to ${figure(growth * meanDemand)}. ` +
    `If you meant ${exactly(growth)} units, send a growth of ${figure(growth / meanDemand)}.`
  );
}

function neverPays(task: FleetTask, { purchases }: SolvedFleet): string {
  const { rentCost, rates, offers } = task;
  const sentences = offers.flatMap(({ name, term, unitCost }) => {
    const rent = Math.min(
      rentCost * term,
      ...rates.map(({ days, cost }) => cost * Math.ceil(term / days)),
    );
    if (unitCost < rent) return [];
    const hint = purchases.some(({ offer }) => offer.name === name)
      ? 'The saving shown comes from rates that run past the recent periods, so send a longer recent.'
      : 'Check that term, ownCost and rentCost count the same period.';
    const unit = name === null ? 'A unit' : `A unit on "${name}"`;
    return `${unit} costs ${figure(unitCost)} to own, and can be rented for the whole term for ${figure(rent)}. ${hint}`;
  });
  return sentences.join(' ');
}

function maxLossReached(task: FleetTask, { purchases, uncapped }: SolvedFleet): string | undefined {
  if (!uncapped) return undefined;
  return isPlain(task)
    ? `maxLoss allows only ${exactly(totalUnits(purchases))}. Without it, buy would be ${exactly(totalUnits(uncapped))}.`
    : `maxLoss holds the calendar down. Without it, the calendar would cost ${figure(priceUntil(uncapped, horizonOf(task)), 'up')}.`;
}

function confidenceTooLow({ forecast }: FleetTask, solved: SolvedFleet): string | undefined {
  if (solved.neededChance >= 1) return undefined;
  const hint = forecast
    ? 'Add a wider interval or a lower quantile that you are that sure of.'
    : 'Learned growth is trusted less than that, so send a prediction if you are sure.';
  return (
    'Nothing is bought because the chance that the prediction leaves over counts as no demand. ' +
    `At this price it must cover more than ${percent(solved.neededChance, 'up')}. ${hint}`
  );
}

function historyTooShort(task: FleetTask, { basis }: SolvedFleet): string {
  const { length } = task.usage;
  const wanted = lookBackOf(task);
  const longest = Math.max(0, ...task.rates.map(({ days }) => days));
  const sentences: string[] = [];
  if (length < wanted) {
    sentences.push(
      `The length of usage is ${count(length)}, and today's pattern should come from ${count(wanted)} periods. Send more if you have it.`,
    );
  }
  if (basis.recent < MIN_RATE_SPANS * longest) {
    sentences.push(
      `So few recent periods can overstate the rent, as the longest rate covers ${count(longest)}. Make both usage and recent at least ${count(MIN_RATE_SPANS * longest)} long.`,
    );
  }
  return sentences.join(' ');
}

function growthLearned(task: FleetTask, { basis }: SolvedFleet): string | undefined {
  if (task.forecast) return undefined;
  return canLearn(task.usage.length, basis.cycles)
    ? 'Growth was learned from how far the usage has fallen before, so saving.expected is an estimate. ' +
        'If you know of a change to come, such as a migration, send it in changes.'
    : 'There is no history to learn growth from, so demand is taken to be steady, and saving.expected is a guess. ' +
        'Send more usage, or a prediction.';
}
