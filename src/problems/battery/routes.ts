import type { FastifyInstance } from 'fastify';
import { ref } from '../../../schemas/builders.js';
import * as api from '../../../schemas/index.js';
import { answerCached, cached } from '../../http/routes/responses.js';
import { routeGroup } from '../../http/routes/route.js';
import type { Services } from '../../services.js';
import { decideBattery } from './answer.js';

export async function batteryRoutes(app: FastifyInstance, services: Services): Promise<void> {
  const route = routeGroup(app, services, 'Battery');

  route('POST /battery/decision', {
    operationId: 'decideBattery',
    summary: 'Decide when to charge and discharge',
    description:
      'For a car or a battery, at known or unknown prices. Send the present state whenever anything changes, and act on the first slot.',
    body: ref(api.BatteryDecisionRequest),
    response: { 200: cached(ref(api.BatteryDecision), 'The amount now, and the schedule.') },
    storesNothing: true,
    handle: async ({ solver, body, reply }) =>
      answerCached(reply, await decideBattery(solver, body)),
    log: { figures: ['amount', 'level', 'cost', 'saving', 'exact'] },
  });
}
