/** The rent-or-buy answers: one draw, many draws, or the whole policy. */
import { randomUUID } from 'node:crypto';
import * as api from '../../schemas/index.js';
import { uniformFromSeed } from '../core/draw.js';
import { drawDay, listDays } from '../core/ski-rental/policy.js';
import { dayRatioCurve, timeRatioCurve } from '../core/ski-rental/ratio-curve.js';
import { Problem } from '../errors.js';
import { jsonChecker } from '../input/validate.js';
import { pacer } from '../pace.js';
import type { Cached, Solver } from '../solve/solver.js';
import type { SkiRentalPolicy, SkiRentalTask } from '../core/ski-rental/task.js';
import type { Solved } from '../core/task.js';
import { finiteOrNull, promisedBody, type Read } from './promised.js';
import { readSkiRental } from './read-ski-rental.js';

const checkDecisionRequest = jsonChecker(api.SkiRentalDecisionRequest);

export async function decideSkiRental(
  solver: Solver,
  request: api.SkiRentalDecisionRequest,
): Promise<Cached<api.SkiRentalDecision>> {
  const read = readSkiRental(request);
  const { result, hit } = await solver.solve(read.task);
  return { result: drawDecision(read, result, read.task.algorithm, request.seed), hit };
}

/** One at a time, so that a batch holds at most one place in the solver's queue. */
export async function decideSkiRentals(
  solver: Solver,
  requests: readonly unknown[],
): Promise<Cached<api.SkiRentalBatch>> {
  const results: api.SkiRentalBatch['results'] = [];
  const pause = pacer();
  let hit = true;
  for (const request of requests) {
    try {
      const decided = await decideSkiRental(solver, checkDecisionRequest(request));
      results.push({ decision: decided.result });
      hit &&= decided.hit;
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      results.push({ error: error.toJSON() });
    }
    await pause();
  }
  return { result: { results }, hit };
}

export async function planSkiRental(
  solver: Solver,
  request: api.SkiRentalPolicyRequest,
): Promise<Cached<api.SkiRentalPolicy>> {
  const read = readSkiRental(request);
  const { result: solved, hit } = await solver.solve(read.task);
  const { algorithm } = read.task;
  const listed = listing(solved.policy, read.task);
  return { result: { algorithm, ...listed, ...promisedBody(read, solved) }, hit };
}

export function drawDecision(
  read: Read<SkiRentalTask>,
  solved: Solved<SkiRentalPolicy>,
  algorithm: string,
  seed: string = randomUUID(),
): api.SkiRentalDecision {
  const { policy } = solved;
  const buyAfter = 'runs' in policy ? drawDay(policy, uniformFromSeed(seed)) - 1 : policy.buyAfter;
  const { solver, guarantee, ranges, warnings } = promisedBody(read, solved);
  return {
    buyDay: finiteOrNull(Math.floor(buyAfter) + 1),
    buyAfter: finiteOrNull(buyAfter),
    algorithm,
    seed,
    solver,
    guarantee,
    ranges,
    warnings,
  };
}

function listing(
  policy: SkiRentalPolicy,
  task: SkiRentalTask,
): Pick<api.SkiRentalPolicy, 'distribution' | 'buyAfter' | 'curve'> {
  if ('runs' in policy) {
    const distribution = listDays(policy);
    return { distribution, curve: dayRatioCurve(distribution, task) };
  }
  const buyAfter = finiteOrNull(policy.buyAfter);
  return {
    distribution:
      buyAfter === null ? [] : [{ day: Math.floor(buyAfter) + 1, probability: 1, buyAfter }],
    buyAfter,
    curve: timeRatioCurve(policy, task).map(({ days, ratio }) => ({
      days,
      ratio: finiteOrNull(ratio),
    })),
  };
}
