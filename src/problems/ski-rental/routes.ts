import type { FastifyInstance } from 'fastify';
import * as api from '../../../schemas/index.js';
import { type ProblemDetails, Problem } from '../../errors.js';
import { bodyCheckedByHandler } from '../../http/requests/strict-input.js';
import { answerCached, cached } from '../../http/routes/responses.js';
import { type Call, routeGroup } from '../../http/routes/route.js';
import {
  decisionFields,
  logExchange,
  type LoggedFields,
  logProblem,
} from '../../http/telemetry/request-log.js';
import { jsonChecker } from '../../input/validate.js';
import { TimeBudget } from '../../scheduling/time-budget.js';
import type { Services } from '../../services.js';
import { decideSkiRental, decideSkiRentals, planSkiRental } from './answer.js';
import { addRentalLearnerRoutes } from './learner/routes.js';

const checkEnvelope = jsonChecker(api.SkiRentalBatchEnvelope);
const LOGGED: LoggedFields<api.SkiRentalDecision> = {
  figures: ['buyDay', 'buyAfter', 'guarantee'],
  drawn: ['seed'],
};

export async function skiRentalRoutes(app: FastifyInstance, services: Services): Promise<void> {
  const route = routeGroup(app, services, 'SkiRental');

  route('POST /ski-rental/decision', {
    operationId: 'decideSkiRental',
    summary: 'Decide when to stop renting and buy',
    description:
      'Draws a buy day from the policy with the best guarantee. Decide once, and follow it to the end.',
    body: api.ref(api.SkiRentalDecisionRequest),
    response: { 200: cached(api.ref(api.SkiRentalDecision), 'The day, and its guarantee.') },
    problems: [422],
    storesNothing: true,
    handle: async ({ solver, body, reply }) =>
      answerCached(reply, await decideSkiRental(solver, body)),
    log: LOGGED,
  });

  route('POST /ski-rental/decisions', {
    operationId: 'decideSkiRentalBatch',
    summary: 'Decide many rentals',
    description: 'Each request gets its decision or its error, in order.',
    body: api.ref(api.SkiRentalBatchRequest),
    response: { 200: cached(api.ref(api.SkiRentalBatch), 'A result for each request.') },
    storesNothing: true,
    fastify: { validatorCompiler: bodyCheckedByHandler },
    handle: decideBatch,
  });

  route('POST /ski-rental/policy', {
    operationId: 'planSkiRental',
    summary: 'Get the whole rent-or-buy policy',
    description: 'The distribution of buy days, and the ratio for each true horizon.',
    body: api.ref(api.SkiRentalPolicyRequest),
    response: { 200: cached(api.ref(api.SkiRentalPolicy), 'The policy, and its guarantee.') },
    problems: [422],
    storesNothing: true,
    handle: async ({ solver, body, reply }) =>
      answerCached(reply, await planSkiRental(solver, body, () => reply.waitForTurn())),
    log: { figures: ['guarantee'] },
  });

  addRentalLearnerRoutes(app, services);
}

/** Each decision of a batch is logged as the single request that would repeat it. */
async function decideBatch({
  body,
  caller,
  solver,
  request,
  reply,
}: Call): Promise<api.SkiRentalBatch> {
  const { requests } = checkEnvelope(body);
  const batch = await decideSkiRentals(solver, requests, new TimeBudget(caller.signal));
  for (const [at, { decision, error }] of batch.result.results.entries()) {
    if (decision) {
      const fields = decisionFields(requests[at], decision, LOGGED);
      logExchange(request, 'decision', { path: '/ski-rental/decision', ...fields });
    } else {
      logProblem(request, Problem.fromJSON(error as ProblemDetails));
    }
  }
  return answerCached(reply, batch);
}
