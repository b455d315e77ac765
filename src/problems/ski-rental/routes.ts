import * as api from '../../../schemas/index.js';
import { inSlices, withItems } from '../../http/bodies/large-answer.js';
import { bodyCheckedByHandler } from '../../http/bodies/validation.js';
import { HttpClient } from '../../http/connections/client.js';
import { cached } from '../../http/routes/responses.js';
import { type Router, withCacheHeader } from '../../http/routes/route.js';
import { logDecision, logSkiRentalDecision } from '../../http/telemetry/decision-log.js';
import { jsonChecker } from '../../input/validate.js';
import { limits } from '../../limits.js';
import { endOfTurn, nextSlice, pause } from '../../scheduling/pace.js';
import type { Services } from '../../services.js';
import { decideSkiRental, decideSkiRentals, planSkiRental } from './answer.js';
import { countDays, listPolicy } from './list-policy.js';

const tags = ['SkiRental'];
const checkEnvelope = jsonChecker(api.SkiRentalBatchEnvelope);
const DECISIONS_PER_SLICE = 50;
const DAYS_PER_SLICE = 1000;

export function skiRentalRoutes(router: Router, { solver, lister }: Services): void {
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
      const client = new HttpClient(reply);
      const decision = withCacheHeader(
        reply,
        await decideSkiRental(solver.for(client), request.body),
      );
      if (request.isLarge) await nextSlice(client);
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
      const client = new HttpClient(reply);
      const batch = withCacheHeader(
        reply,
        await decideSkiRentals(solver.for(client), requests, client),
      );
      for (const [at, { decision }] of batch.results.entries()) {
        if (!decision) continue;
        logSkiRentalDecision(request, requests[at] as object, decision, '/ski-rental/decision');
        await pause(client);
      }
      return inSlices(reply, batch, 'results', DECISIONS_PER_SLICE);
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
      const client = new HttpClient(reply);
      let days: Uint8Array | undefined;
      const planned = await planSkiRental(solver.for(client), request.body, async (toList) => {
        const count = countDays(toList);
        if (count > DAYS_PER_SLICE) await nextSlice(client);
        if (count <= limits.daysInline) return listPolicy(toList);
        const long = await lister.list(client, toList);
        days = long.days;
        return { distribution: [], curve: long.curve };
      });
      const policy = withCacheHeader(reply, planned);
      if (request.isLarge) await nextSlice(client);
      logDecision(request, request.body, policy.guarantee);
      return days ? withItems(reply, policy, 'distribution', [days]) : policy;
    },
  );
}
