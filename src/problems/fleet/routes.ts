import type { FastifyInstance } from 'fastify';
import { ref } from '../../../schemas/builders.js';
import * as api from '../../../schemas/index.js';
import { answerCached, cached } from '../../http/routes/responses.js';
import { routeGroup } from '../../http/routes/route.js';
import type { Services } from '../../services.js';
import { decideFleet } from './answer.js';

export async function fleetRoutes(app: FastifyInstance, services: Services): Promise<void> {
  const route = routeGroup(app, services, 'Fleet');

  route('POST /fleet/decision', {
    operationId: 'decideFleet',
    summary: 'Decide how many units to own or commit to',
    description:
      'Plans the calendar of purchases with the highest saving that a forecast of growth can promise. ' +
      "Make today's purchases, and ask again every week or month with what you then hold as `owned` and `expiring`.",
    body: ref(api.FleetDecisionRequest),
    response: { 200: cached(ref(api.FleetDecision), 'What to buy and when, and what it saves.') },
    storesNothing: true,
    handle: async ({ solver, body, reply }) => answerCached(reply, await decideFleet(solver, body)),
    log: { figures: ['buy', 'saving'] },
  });
}
