/** The rent-or-buy answers: one draw, many draws, or the whole policy. */
import { randomUUID } from 'node:crypto';
import * as api from '../../../schemas/index.js';
import { promisedBody } from '../../answers/promised.js';
import { uniformFromSeed } from '../../core/draw.js';
import { finiteOrNull } from '../../core/numbers.js';
import { Problem } from '../../errors.js';
import { jsonChecker } from '../../input/validate.js';
import type { TimeBudget } from '../../scheduling/time-budget.js';
import type { Cached, Solver } from '../../solve/solver.js';
import { explainSkiRental } from './explain.js';
import { countDays, listPolicy } from './list-policy.js';
import { drawDays } from './maths/policy.js';
import { rentalTasks, type SolvedSkiRental } from './maths/task.js';
import { type ReadSkiRental, readSkiRental } from './read.js';

/** Listing this many buy days takes a millisecond, and the longest policy takes over 100. */
const LONG_LISTING_DAYS = 1000;
const checkDecisionRequest = jsonChecker(api.SkiRentalDecisionRequest);

export async function decideSkiRental(
  solver: Solver,
  request: api.SkiRentalDecisionRequest,
): Promise<Cached<api.SkiRentalDecision>> {
  const read = readSkiRental(request);
  const { result, hit } = await solver.solve(rentalTasks, read.task);
  return { result: drawDecision(read, result, read.task.algorithm, request.seed), hit };
}

/** One at a time, so that a batch holds at most one place in the solver's queue. */
export async function decideSkiRentals(
  solver: Solver,
  requests: readonly unknown[],
  time: TimeBudget,
): Promise<Cached<api.SkiRentalBatch>> {
  const results: api.SkiRentalBatch['results'] = [];
  let hit = true;
  for (const request of requests) {
    try {
      time.assertInTime('Send this request again.');
      const decided = await decideSkiRental(solver, checkDecisionRequest(request));
      results.push({ decision: decided.result });
      hit &&= decided.hit;
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      results.push({ error: error.toJSON() });
    }
    await time.pause();
  }
  return { result: { results }, hit };
}

export async function planSkiRental(
  solver: Solver,
  request: api.SkiRentalPolicyRequest,
  beforeLongListing?: () => Promise<void>,
): Promise<Cached<api.SkiRentalPolicy>> {
  const read = readSkiRental(request);
  const { result: solved, hit } = await solver.solve(rentalTasks, read.task);
  if (countDays(solved) > LONG_LISTING_DAYS) await beforeLongListing?.();
  const listed = listPolicy({ ...solved, task: read.task, tierNames: read.tierNames });
  const { algorithm } = read.task;
  const policy: api.SkiRentalPolicy = { algorithm, ...listed, ...guaranteeFields(read, solved) };
  if (read.explain) policy.explanation = explainSkiRental(read, solved);
  return { result: policy, hit };
}

export function drawDecision(
  read: ReadSkiRental,
  solved: SolvedSkiRental,
  algorithm: string,
  seed: string = randomUUID(),
): api.SkiRentalDecision {
  const { policy } = solved;
  const days =
    'runs' in policy ? drawDays(policy, uniformFromSeed(seed), read.task.prices.tiers.length) : [];
  const buyAfter = 'runs' in policy ? days[0]! - 1 : policy.buyAfter;

  const decision: api.SkiRentalDecision = {
    buyDay: finiteOrNull(Math.floor(buyAfter) + 1),
    buyAfter: finiteOrNull(buyAfter),
    algorithm,
    seed,
    ...guaranteeFields(read, solved),
  };
  if (read.tierNames) {
    const switches = read.tierNames.map((tier, at) => ({ tier, day: days[at]! }));
    decision.switches = switches.filter(({ day }) => day < Infinity);
  }
  if (read.explain) decision.explanation = explainSkiRental(read, solved, days);
  return decision;
}

function guaranteeFields(read: ReadSkiRental, solved: SolvedSkiRental): api.Promised {
  const promised = promisedBody(read, solved);
  promised.guarantee.worstDraw = finiteOrNull(solved.worstDraw);
  if (solved.breakEvenDays[0] === Infinity) {
    const detail =
      'Owning costs too much by the day for buying ever to be cheaper than renting. Check ownCost against the rent.';
    // This warning replaces the one that the forecast is no help, since it gives the cause.
    promised.warnings = [...read.warnings, { code: 'buying_never_pays', detail }];
  }
  return promised;
}
