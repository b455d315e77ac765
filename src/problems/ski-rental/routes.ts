import type { FastifyInstance } from 'fastify';
import * as api from '../../../schemas/index.js';
import { type ProblemDetails, Problem } from '../../errors.js';
import { serializedList } from '../../http/bodies/large-answer.js';
import { bodyCheckedByHandler } from '../../http/bodies/validation.js';
import { cached } from '../../http/routes/responses.js';
import { type Call, routeGroup } from '../../http/routes/route.js';
import {
  describeDecision,
  lineWriter,
  type Logged,
  logProblem,
} from '../../http/telemetry/decision-log.js';
import { jsonChecker } from '../../input/validate.js';
import { Learners } from '../../learners/learners.js';
import { addLearnerRoutes } from '../../learners/routes.js';
import { limits } from '../../limits.js';
import { nextSlice, pause } from '../../scheduling/pace.js';
import type { Services } from '../../services.js';
import type { Cached } from '../../solve/solver.js';
import { decideSkiRental, decideSkiRentals, planSkiRental } from './answer.js';
import {
  decideLearnedSkiRental,
  readRentalLearner,
  readSkiRentalOutcome,
  type RentalLearnerSettings,
} from './learner.js';
import { countDays, listPolicy, type LongListing, longListings } from './list-policy.js';

const checkEnvelope = jsonChecker(api.SkiRentalBatchEnvelope);
const DAYS_PER_SLICE = 1000;
const LOGGED: Logged<api.SkiRentalDecision> = {
  figures: ['buyDay', 'buyAfter', 'guarantee'],
  drawn: ['seed'],
};
const describe = describeDecision(api.ref(api.SkiRentalDecision), LOGGED);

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
    handle: ({ solver, body }) => decideSkiRental(solver, body),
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
    handle: decideAndLogEach,
    slices: { field: 'results', size: 50 },
  });

  route('POST /ski-rental/policy', {
    operationId: 'planSkiRental',
    summary: 'Get the whole rent-or-buy policy',
    description: 'The distribution of buy days, and the ratio for each true horizon.',
    body: api.ref(api.SkiRentalPolicyRequest),
    response: { 200: cached(api.ref(api.SkiRentalPolicy), 'The policy, and its guarantee.') },
    problems: [422],
    storesNothing: true,
    handle: (call) => planAndList(call, services),
    slices: { field: 'distribution', size: limits.daysInline },
    log: { figures: ['guarantee'] },
  });

  rentalLearnerRoutes(app, services);
}

function rentalLearnerRoutes(app: FastifyInstance, services: Services): void {
  const route = routeGroup(app, services, 'Learners');
  const learners = new Learners<RentalLearnerSettings>(services.store, 'ski-rental');
  addLearnerRoutes(app, services, {
    name: 'SkiRental',
    learners,
    schemas: {
      request: api.SkiRentalLearnerRequest,
      learner: api.SkiRentalLearner,
      page: api.SkiRentalLearnerPage,
      outcomes: api.SkiRentalOutcomesRequest,
    },
    readSettings: readRentalLearner,
    readOutcome: readSkiRentalOutcome,
  });

  route('POST /ski-rental/learners/:id/decision', {
    operationId: 'decideWithSkiRentalLearner',
    summary: 'Decide a rental with a learner',
    description:
      'The guarantee is that of the learned policy. Deciding teaches the learner nothing: send the outcome.',
    body: api.ref(api.LearnedDecisionRequest),
    response: { 200: cached(api.ref(api.SkiRentalDecision), 'The day, and its guarantee.') },
    storesNothing: true,
    handle: async ({ solver, address, body }) =>
      decideLearnedSkiRental(solver, await learners.get(address), body),
    log: LOGGED,
  });
}

/** Each decision of a batch is logged as the single request that would repeat it. */
async function decideAndLogEach(call: Call): Promise<Cached<api.SkiRentalBatch>> {
  const { requests } = checkEnvelope(call.body);
  const batch = await decideSkiRentals(call.solver, requests, call.client);
  const logLine = lineWriter(call.request, 'POST', '/ski-rental/decision');
  for (const [at, { decision, error }] of batch.result.results.entries()) {
    if (error) logProblem(call.request, Problem.fromJSON(error as ProblemDetails));
    if (!decision) continue;
    logLine?.(describe(requests[at], decision));
    await pause(call.client);
  }
  return batch;
}

async function planAndList(
  { client, solver, body }: Call<api.SkiRentalPolicyRequest>,
  services: Services,
): Promise<Cached<api.SkiRentalPolicy>> {
  return planSkiRental(solver, body, async (toList) => {
    const count = countDays(toList);
    if (count > DAYS_PER_SLICE) await nextSlice(client);
    if (count <= limits.daysInline) return listPolicy(toList);
    // A listing is too large to be worth caching, so it goes straight to the pool.
    const request = { name: longListings.name, task: toList };
    const { days, curve } = (await services.solver.pool.run(request, client)) as LongListing;
    return { distribution: serializedList(days), curve };
  });
}
