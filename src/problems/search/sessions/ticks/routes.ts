import type { FastifyInstance } from 'fastify';
import * as api from '../../../../../schemas/index.js';
import { Problem } from '../../../../errors.js';
import { bodyCheckedByHandler } from '../../../../http/requests/strict-input.js';
import { described } from '../../../../http/routes/responses.js';
import { addressOf, routeGroup } from '../../../../http/routes/route.js';
import { acceptNdjson, isNdjson, serveNdjson } from '../../../../http/streams/ndjson.js';
import type { StreamTarget } from '../../../../http/streams/message-stream.js';
import { jsonChecker } from '../../../../input/validate.js';
import type { Services } from '../../../../services.js';
import type { Sessions } from '../lifecycle.js';
import type { TickIntake } from './intake.js';

const checkTick = jsonChecker(api.Tick);

/** Serves the NDJSON route below, and the WebSocket, which is an upgrade of `GET` on a session. */
export function tickStreamTarget(sessions: Sessions, intake: TickIntake): StreamTarget<api.Tick> {
  return {
    assertExists: (request) => sessions.get(addressOf(request)),
    check: checkTick,
    answer: (request, ticks) => intake.applyEach(request, ticks),
  };
}

export function addTickRoutes(
  app: FastifyInstance,
  services: Services,
  intake: TickIntake,
  streamTarget: StreamTarget,
): void {
  // In a scope of its own, so that no other route accepts NDJSON.
  app.register(async (scope) => {
    const route = routeGroup(acceptNdjson(scope), services, 'Sessions');
    route('POST /search/sessions/:id', {
      operationId: 'sendTick',
      summary: 'Send a price',
      description:
        'Answers once the tick is stored. Sent as `application/x-ndjson`, the body is a stream with a `Tick` on each ' +
        'line, and the answer a stream with a `TickAnswer`, or `{error, line}`, for each.',
      body: api.ref(api.Tick),
      response: { 200: described(api.ref(api.TickAnswer), 'What to trade.') },
      problems: [409],
      fastify: { validatorCompiler: bodyCheckedByHandler },
      async handle({ request, reply, body }) {
        if (isNdjson(body)) return serveNdjson(services.streams, streamTarget, reply);
        const [answer] = await intake.applyEach(request, [checkTick(body)]);
        if (answer instanceof Problem) throw answer;
        return answer!;
      },
    });
  });

  const route = routeGroup(app, services, 'Sessions');
  route('POST /search/sessions/:id/ticks', {
    operationId: 'sendTicks',
    summary: 'Send a batch of prices',
    description: 'All take effect, or none.',
    body: api.ref(api.TickBatchRequest),
    response: {
      200: described(api.ref(api.TickBatch), 'An answer for each tick, once all are stored.'),
    },
    problems: [409],
    handle: async ({ request, body }) => ({
      results: await intake.applyAtomically(request, body.ticks),
    }),
  });
}
