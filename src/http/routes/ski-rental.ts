import * as api from '../../../schemas/index.js';
import { decideSkiRental, decideSkiRentals, planSkiRental } from '../../decisions/ski-rental.js';
import { jsonChecker } from '../../input/validate.js';
import { endOfTurn } from '../../pace.js';
import { bodyCheckedByHandler } from '../input.js';
import { cached } from './responses.js';
import type { Services } from '../services.js';
import { logDecision, logSkiRentalDecision } from '../decision-log.js';
import { type Router, withCacheHeader } from './route.js';

const tags = ['SkiRental'];
const checkEnvelope = jsonChecker(api.SkiRentalBatchEnvelope);

export function skiRentalRoutes(router: Router, { solver }: Services): void {
  router.post(
    '/ski-rental/decision',
    {
      schema: {
        operationId: 'decideSkiRental',
        summary: 'Decide when to stop renting and buy',
        description:
          'Draws a buy day from the policy with the best guarantee. Decide once, and follow it to the end.',
        tags,
        body: api.ref(api.SkiRentalDecisionRequest),
        response: { 200: cached(api.ref(api.SkiRentalDecision), 'The day, and its guarantee.') },
        problems: [422],
      },
    },
    async (request, reply) => {
      await endOfTurn();
      const decision = withCacheHeader(reply, await decideSkiRental(solver, request.body));
      logSkiRentalDecision(request, request.body, decision);
      return decision;
    },
  );

  router.post(
    '/ski-rental/decisions',
    {
      schema: {
        operationId: 'decideSkiRentalBatch',
        summary: 'Decide many rentals',
        description: 'Each request gets its decision or its error, in order.',
        tags,
        body: api.ref(api.SkiRentalBatchRequest),
        response: { 200: cached(api.ref(api.SkiRentalBatch), 'A result for each request.') },
      },
      validatorCompiler: bodyCheckedByHandler,
    },
    async (request, reply) => {
      const { requests } = checkEnvelope(request.body);
      const batch = withCacheHeader(reply, await decideSkiRentals(solver, requests));
      batch.results.forEach(({ decision }, at) => {
        if (decision) {
          logSkiRentalDecision(request, requests[at] as object, decision, '/ski-rental/decision');
        }
      });
      return batch;
    },
  );

  router.post(
    '/ski-rental/policy',
    {
      schema: {
        operationId: 'planSkiRental',
        summary: 'Get the whole rent-or-buy policy',
        description: 'The distribution of buy days, and the ratio for each true horizon.',
        tags,
        body: api.ref(api.SkiRentalPolicyRequest),
        response: { 200: cached(api.ref(api.SkiRentalPolicy), 'The policy, and its guarantee.') },
        problems: [422],
      },
    },
    async (request, reply) => {
      const policy = withCacheHeader(reply, await planSkiRental(solver, request.body));
      logDecision(request, request.body, policy.guarantee);
      return policy;
    },
  );
}
