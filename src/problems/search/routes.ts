import type { FastifyInstance } from 'fastify';
import * as api from '../../../schemas/index.js';
import { answerCached, cached } from '../../http/routes/responses.js';
import { type Call, routeGroup } from '../../http/routes/route.js';
import { Learners } from '../../learners/learners.js';
import { addLearnerRoutes } from '../../learners/routes.js';
import { TimeBudget } from '../../scheduling/time-budget.js';
import type { Services } from '../../services.js';
import { decideSearch, listOrders } from './answer.js';
import { readSearchLearner, type SearchLearnerSettings, solveLearnedPolicy } from './learner.js';
import { recordOutcomes } from './outcomes.js';
import { solvePolicy } from './policy.js';
import { readSearch } from './read.js';
import type { Planner } from './sessions/plans.js';
import { addSessionRoutes } from './sessions/routes.js';

export async function searchRoutes(app: FastifyInstance, services: Services): Promise<void> {
  const route = routeGroup(app, services, 'Search');
  const learners = new Learners<SearchLearnerSettings>(services.store, 'search');
  const plannerFor = ({ solver, caller: { owner } }: Call): Planner => ({
    solver,
    async curveFor(request): ReturnType<Planner['curveFor']> {
      const { learnerId: id } = request;
      if (id === undefined) return solvePolicy(solver, readSearch(request));
      return solveLearnedPolicy(solver, await learners.get({ owner, id }), request);
    },
  });

  route('POST /search/policy', {
    operationId: 'planSearch',
    summary: 'Get the whole selling or buying policy',
    description:
      'The best ladder of at most `steps` limit orders, and the ratio for each best price. Steps cost a little, so the ladder has a guarantee of its own.',
    body: api.ref(api.SearchPolicyRequest),
    response: { 200: cached(api.ref(api.SearchPolicy), 'The policy, and its guarantee.') },
    problems: [404, 422],
    storesNothing: true,
    async handle(call) {
      const policy = await plannerFor(call).curveFor(call.body);
      return answerCached(call.reply, await listOrders(call.solver, policy, call.body));
    },
    log: { figures: ['guarantee'] },
  });

  route('POST /search/decision', {
    operationId: 'decideSearch',
    summary: 'Decide how much to trade at one price',
    description: 'For callers who keep `filled` themselves. A session keeps it for you.',
    body: api.ref(api.SearchDecisionRequest),
    response: { 200: cached(api.ref(api.SearchDecision), 'The amount, and the guarantee.') },
    problems: [422],
    storesNothing: true,
    handle: async ({ solver, body, reply }) =>
      answerCached(reply, await decideSearch(solver, body)),
    log: { figures: ['amount', 'filled', 'guarantee'] },
  });

  addSessionRoutes(app, services, plannerFor);
  addLearnerRoutes(app, services, {
    name: 'Search',
    learners,
    schemas: {
      request: api.SearchLearnerRequest,
      learner: api.SearchLearner,
      page: api.SearchLearnerPage,
      outcomes: api.SearchOutcomesRequest,
    },
    readSettings: (_solver, request) => readSearchLearner(request),
    async record({ address, caller, solver }, outcomes: api.SearchOutcome[]) {
      const learner = await learners.get(address);
      return recordOutcomes(
        services.store,
        solver,
        learner,
        outcomes,
        new TimeBudget(caller.signal),
      );
    },
  });
}
