/** A learner's decision. With an id it is stored before it is answered, so that it is made only once. */
import { randomUUID } from 'node:crypto';
import type * as api from '../../../../schemas/index.js';
import { fieldProblem } from '../../../errors.js';
import { readInstant } from '../../../input/instant.js';
import type { Cached } from '../../../solve/solver.js';
import { parseStored } from '../../../store/damage.js';
import { isSameRequest } from '../../../store/identity.js';
import { drawDecision } from '../answer.js';
import type { LearnerScope } from './method.js';
import { commitKey } from './locked-learner.js';
import { startOfDay } from './rental.js';
import { findRentals, type FullRental } from './rows.js';
import { DAY_SECONDS } from './settings.js';

export async function decideRental(
  { learner, method, solver, store, commits }: LearnerScope,
  request: api.LearnedDecisionRequest,
): Promise<Cached<api.SkiRentalDecision>> {
  const { id, prediction, context, seed = id ?? randomUUID(), explain, labels } = request;
  const sentStart = request.startedAt === undefined ? undefined : readStart(request.startedAt);
  const body = { ...request, seed, startedAt: sentStart };
  // A retry needs no solve and no lock. One that overtakes this read is caught under the lock.
  const [known] = await findRentals(store, id === undefined ? [] : [[learner.uid, id]]);
  if (known && !awaitsDecision(known)) return answerAgain(known, body);

  const startedAt = sentStart ?? Date.now();
  const choice = await method.choose(solver, learner, { prediction, context, seed, startedAt });
  const { read, solved, hit, basis, forecast } = choice;
  const decision = drawDecision(
    { ...read, explain, labels },
    solved,
    learner.settings.method,
    seed,
  );
  decision.basis = basis;
  if (id === undefined && sentStart === undefined) return { result: decision, hit };

  const { buyDay } = decision;
  const buyAt = buyDay && startOfDay(learner.settings, startedAt, buyDay);
  decision.startedAt = new Date(startedAt).toISOString();
  decision.buyAt = buyAt === null ? null : new Date(buyAt).toISOString();
  if (id === undefined) return { result: decision, hit };

  const rental = {
    id,
    started_at: startedAt,
    buy_day: buyDay,
    buy_at: buyAt,
    days: null,
    is_open: 1 as const,
    forecast: forecast ? JSON.stringify(forecast) : null,
    decision: { request: JSON.stringify(body), answer: JSON.stringify(decision) },
  };
  return commits.submit(commitKey(learner), {
    input: [id],
    size: 1,
    run(locked): Cached<api.SkiRentalDecision> {
      const stored = locked.rentals.get(id);
      if (stored && !awaitsDecision(stored)) return answerAgain(stored, body);
      if (stored) locked.remove(id);
      locked.add(rental);
      return { result: decision, hit };
    },
  });
}

function readStart(text: string): number {
  const startedAt = readInstant(text, 'startedAt');
  if (startedAt <= Date.now() + 1000 * DAY_SECONDS) return startedAt;
  const detail = `startedAt (${text}) is over a day ahead. Decide a rental when it starts, or check the date.`;
  throw fieldProblem('/startedAt', detail);
}

/** A rental that was sent with the history while it was still out can be decided late. */
function awaitsDecision({ is_open, decision }: FullRental): boolean {
  return is_open === 1 && !decision;
}

function answerAgain({ id, decision }: FullRental, body: object): Cached<api.SkiRentalDecision> {
  if (decision && isSameRequest(parseStored(decision.request, {}), body)) {
    return { result: parseStored(decision.answer, { seed: '' }), hit: true };
  }
  const detail = decision
    ? `The rental "${id}" was decided from another body. Resend the same one, or delete the rental first.`
    : `The rental "${id}" has ended, so it is too late to decide it. Choose another id.`;
  throw fieldProblem('/id', detail, 'id_conflict');
}
