import * as api from '../../../schemas/index.js';
import { HttpClient } from '../../http/connections/client.js';
import { cached } from '../../http/routes/responses.js';
import { type Router, withCacheHeader } from '../../http/routes/route.js';
import { logDecision } from '../../http/telemetry/decision-log.js';
import { endOfTurn } from '../../scheduling/pace.js';
import type { Services } from '../../services.js';
import { decideSearch, searchPolicyBody } from './answer.js';

const tags = ['Search'];

export function searchRoutes(router: Router, { solver, plannerFor }: Services): void {
  router.post(
    '/search/policy',
    {
      schema: {
        operationId: 'planSearch',
        summary: 'Get the whole selling or buying policy',
        description:
          'A ladder of limit orders, and the ratio for each best price. Steps cost a little, so the ladder has a guarantee of its own.',
        tags,
        body: api.ref(api.SearchPolicyRequest),
        response: { 200: cached(api.ref(api.SearchPolicy), 'The policy, and its guarantee.') },
        problems: [404, 422],
      },
    },
    async (request, reply) => {
      const { read, solved, hit } = await plannerFor(new HttpClient(reply)).curveFor(request.body);
      const result = searchPolicyBody(read, solved, request.body);
      logDecision(request, request.body, result.guarantee);
      return withCacheHeader(reply, { result, hit });
    },
  );

  router.post(
    '/search/decision',
    {
      schema: {
        operationId: 'decideSearch',
        summary: 'Decide how much to trade at one price',
        description: 'For callers who keep `filled` themselves. A session keeps it for you.',
        tags,
        body: api.ref(api.SearchDecisionRequest),
        response: { 200: cached(api.ref(api.SearchDecision), 'The amount, and the guarantee.') },
        problems: [422],
      },
    },
    async (request, reply) => {
      await endOfTurn();
      const own = solver.for(new HttpClient(reply));
      const decision = withCacheHeader(reply, await decideSearch(own, request.body));
      const { amount, filled, guarantee } = decision;
      logDecision(request, request.body, guarantee, `"amount":${amount},"filled":${filled},`);
      return decision;
    },
  );
}
