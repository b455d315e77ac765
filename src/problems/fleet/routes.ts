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
      'Chooses the count with the highest saving that a forecast of growth can promise. ' +
      'Ask again every week or month, with the units that you then hold as `owned`.',
    body: ref(api.FleetDecisionRequest),
    response: { 200: cached(ref(api.FleetDecision), 'The count, and what it saves.') },
    storesNothing: true,
    handle: async ({ solver, body, reply }) => answerCached(reply, await decideFleet(solver, body)),
    log: { figures: ['buy', 'saving'] },
  });
}
