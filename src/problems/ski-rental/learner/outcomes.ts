/** Ends a learner's stored rentals, and takes in past ones that it did not decide. */
import type * as api from '../../../../schemas/index.js';
import { counted } from '../../../answers/wording.js';
import { clamp } from '../../../core/numbers.js';
import { fieldProblem } from '../../../errors.js';
import { readInstant } from '../../../input/instant.js';
import { atOutcome, OUTCOMES_PER_COMMIT } from '../../../learners/learners.js';
import type { TimeBudget } from '../../../scheduling/time-budget.js';
import { parseStored } from '../../../store/damage.js';
import { RENEWALS } from '../history/past.js';
import { readSkiRental } from '../read.js';
import { commitKey, type LockedLearner } from './locked-learner.js';
import type { LearnerScope, Review } from './method.js';
import { billedDays, periodsBetween, rentalAt } from './rental.js';
import { findRentals, type FullRental } from './rows.js';
import { type RentalLearner, termsOf } from './settings.js';

/** An outcome that has been checked against the rental that was stored under its id, if any. */
interface Checked {
  index: number;
  outcome: api.SkiRentalOutcome;
  days: number;
  stored?: FullRental;
}

type Reviewed = Checked & { review: Review };
type Length = Pick<FullRental, 'days' | 'is_open'>;

const UNDECIDED = { started_at: null, buy_day: null, buy_at: null };

/**
 * All are checked before any is stored, so a wrong one changes nothing. A batch that is cut short
 * keeps its earlier parts.
 */
export async function recordOutcomes(
  scope: LearnerScope,
  outcomes: readonly api.SkiRentalOutcome[],
  time: TimeBudget,
): Promise<api.OutcomeCounts> {
  let { learner } = scope;
  const fresh = await checkAll(scope, outcomes, time);
  let accepted = 0;
  while (fresh.length > 0) {
    time.assertInTime(`Its first ${fresh[0]!.index} outcomes are stored. Send the rest.`);
    // Parts start small, so that each past rental is scored on a history of those before it.
    const size = clamp(Math.ceil(learner.changes / RENEWALS), 1, OUTCOMES_PER_COMMIT);
    const part: Reviewed[] = [];
    for (const checked of fresh.splice(0, size)) {
      part.push({ ...checked, review: await reviewOutcome({ ...scope, learner }, checked) });
      await time.pause();
    }
    const committed = await scope.commits.submit(commitKey(learner), {
      input: part.flatMap(({ outcome }) => outcome.id ?? []),
      size: part.length,
      run: (locked) => ({ count: storeAll(locked, part), learner: locked.learner }),
    });
    accepted += committed.count;
    learner = committed.learner;
  }
  return { accepted, duplicates: outcomes.length - accepted };
}

/** Returns the outcomes that are not duplicates. */
async function checkAll(
  { store, learner }: LearnerScope,
  outcomes: readonly api.SkiRentalOutcome[],
  time: TimeBudget,
): Promise<Checked[]> {
  const fresh: Checked[] = [];
  const earlierInBatch = new Map<string | undefined, Length>();
  for (let start = 0; start < outcomes.length; start += OUTCOMES_PER_COMMIT) {
    const part = outcomes.slice(start, start + OUTCOMES_PER_COMMIT);
    const wanted = part.flatMap(({ id }): [string, string][] => (id ? [[learner.uid, id]] : []));
    const rentals = await findRentals(store, wanted);
    for (const [offset, outcome] of part.entries()) {
      const { id, prediction, stillOpen } = outcome;
      const stored = rentals.find((rental) => rental.id === id);
      const index = start + offset;
      atOutcome(index, () => {
        if (prediction) readSkiRental({ ...termsOf(learner.settings), prediction });
        const days = readLength(learner, outcome, stored);
        if (isDuplicate(earlierInBatch.get(id) ?? stored, outcome, days)) return;
        if (id) earlierInBatch.set(id, { days, is_open: stillOpen ? 1 : 0 });
        fresh.push({ index, outcome, days, stored });
      });
      await time.pause();
    }
  }
  return fresh;
}

function readLength(
  { settings }: RentalLearner,
  { id, days, endedAt, stillOpen }: api.SkiRentalOutcome,
  stored?: FullRental,
): number {
  if ((days === undefined) === (endedAt === undefined)) {
    throw fieldProblem('/days', 'Send exactly one of days and endedAt.');
  }
  if (days !== undefined) return billedDays(days);
  if (stillOpen) {
    throw fieldProblem(
      '/endedAt',
      'A rental that is stillOpen has no endedAt. Send its days so far.',
    );
  }

  const end = readInstant(endedAt!, 'endedAt');
  const start = stored?.started_at ?? null;
  if (start === null) {
    const cause = id ? `No decision is stored for the id "${id}"` : 'This outcome has no id';
    throw fieldProblem(
      '/id',
      `${cause}, so its start is not known. Check the id, or send days in place of endedAt.`,
    );
  }
  if (end < start) {
    const detail = `endedAt (${endedAt}) is before the rental's start, ${new Date(start).toISOString()}. Check the date and its offset.`;
    throw fieldProblem('/endedAt', detail);
  }
  return billedDays(periodsBetween(settings, start, end));
}

/**
 * Throws if the outcome contradicts what is known. An open rental with a decision gets its days
 * from the clock.
 */
function isDuplicate(
  known: Length | undefined,
  outcome: api.SkiRentalOutcome,
  days: number,
): boolean {
  if (!known) return false;
  if (outcome.stillOpen) return !known.is_open || days <= (known.days ?? Infinity);
  if (known.is_open) {
    if (days >= (known.days ?? 0)) return false;
    const detail = `The rental "${outcome.id}" was still open after ${counted(known.days!, 'day')}, so it did not end after ${days}.`;
    throw fieldProblem('/days', detail, 'id_conflict');
  }
  if ((known.days ?? days) === days) return true;
  const detail = `The rental "${outcome.id}" has ended after ${counted(known.days!, 'day')}, not ${days}. To correct the history, delete the rental and send its days. It then stays out of the report.`;
  throw fieldProblem('/id', detail, 'id_conflict');
}

/** A decided rental is reviewed on the prediction of its decision. */
function reviewOutcome(
  { method, solver, learner }: LearnerScope,
  checked: Checked,
): Promise<Review> {
  const { index, outcome, days, stored } = checked;
  const now = Date.now();
  if (!stored?.decision) {
    const { prediction, context, id: seed = `${learner.changes + index}` } = outcome;
    return method.review(solver, learner, { prediction, context, seed, startedAt: now }, days);
  }
  const request = parseStored<api.LearnedDecisionRequest>(stored.decision.request, {});
  const { prediction = outcome.prediction, context = outcome.context } = request;
  const round = { prediction, context, seed: stored.id, startedAt: stored.started_at! };
  const { forecast } = rentalAt(learner.settings, stored, now);
  return method.review(solver, learner, round, days, { buyDay: stored.buy_day, forecast });
}

/** Checks the outcomes again, now that no other request can change the rentals. Returns how many were new. */
function storeAll(locked: LockedLearner, part: readonly Reviewed[]): number {
  const rentalOf = ({ id }: api.SkiRentalOutcome): FullRental | undefined =>
    id === undefined ? undefined : locked.rentals.get(id);
  const fresh = part.filter(({ index, outcome, days, stored }) =>
    atOutcome(index, () => {
      const rental = rentalOf(outcome);
      if (isDuplicate(rental, outcome, days)) return false;
      if ((rental?.started_at ?? null) === (stored?.started_at ?? null)) return true;
      const detail = `The rental "${outcome.id}" was decided or deleted just now. Send its outcome again.`;
      throw fieldProblem('/id', detail, 'id_conflict');
    }),
  );

  for (const { outcome, days, review } of fresh) {
    const rental = rentalOf(outcome);
    const length: Length = { days, is_open: outcome.stillOpen ? 1 : 0 };
    const forecast = review.forecast ? JSON.stringify(review.forecast) : null;
    if (rental) locked.save({ ...rental, ...length });
    else locked.add({ id: outcome.id, ...UNDECIDED, ...length, forecast });
    if (!outcome.stillOpen) review.teach(locked.learner.knowledge);
  }
  return fresh.length;
}
