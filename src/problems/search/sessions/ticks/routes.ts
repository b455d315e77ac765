import * as api from '../../../../../schemas/index.js';
import { Refusal } from '../../../../errors.js';
import { inSlices } from '../../../../http/bodies/large-answer.js';
import { bodyCheckedByHandler } from '../../../../http/bodies/validation.js';
import { HttpClient } from '../../../../http/connections/client.js';
import { described } from '../../../../http/routes/responses.js';
import { addressOf, type Router } from '../../../../http/routes/route.js';
import { serveNdjson } from '../../../../http/streams/ndjson.js';
import { logTicks } from '../../../../http/telemetry/decision-log.js';
import { jsonChecker } from '../../../../input/validate.js';
import type { Services } from '../../../../services.js';

const TICKS_PER_SLICE = 1000;
const tags = ['Sessions'];
const NDJSON_BODY = Symbol('a body that is left unread, for the stream');
const checkTick = jsonChecker(api.Tick);

export function tickRoutes(router: Router, services: Services): void {
  // In a scope of its own, so that no other route accepts NDJSON.
  router.register((scope: Router, _options, done) => {
    scope.addContentTypeParser('application/x-ndjson', (_request, _body, parsed) =>
      parsed(null, NDJSON_BODY),
    );
    tickRoute(scope, services);
    done();
  });

  router.post(
    '/search/sessions/:id/ticks',
    {
      schema: {
        operationId: 'sendTicks',
        summary: 'Send a batch of prices',
        description: 'All take effect, or none.',
        tags,
        params: api.IdParams,
        body: api.ref(api.TickBatchRequest),
        response: {
          200: described(api.ref(api.TickBatch), 'An answer for each tick, once all are stored.'),
        },
        problems: [404, 409],
      },
    },
    async (request, reply) => {
      const { ticks } = request.body;
      const results = await services.committer.applyAtomically(
        new HttpClient(reply),
        request.params.id,
        ticks,
      );
      logTicks(request, ticks, results);
      return inSlices(reply, { results }, 'results', TICKS_PER_SLICE);
    },
  );
}

function tickRoute(router: Router, { sessions, committer, streams }: Services): void {
  router.post(
    '/search/sessions/:id',
    {
      schema: {
        operationId: 'sendTick',
        summary: 'Send a price',
        description:
          'Answers once the tick is stored. Sent as `application/x-ndjson`, the body is a stream with a `Tick` on each ' +
          'line, and the answer a stream with a `TickAnswer`, or `{error, line}`, for each.',
        tags,
        params: api.IdParams,
        body: api.ref(api.Tick),
        response: { 200: described(api.ref(api.TickAnswer), 'What to trade.') },
        problems: [404, 409],
      },
      validatorCompiler: bodyCheckedByHandler,
    },
    async (request, reply) => {
      if ((request.body as unknown) === NDJSON_BODY) {
        await sessions.get(addressOf(request));
        streams.makeRoom(request.owner);
        serveNdjson(streams, request, reply.hijack().raw);
        return reply;
      }
      const ticks = [checkTick(request.body)];
      const answers = await committer.applyEach(new HttpClient(reply), request.params.id, ticks);
      if (answers[0] instanceof Refusal) throw answers[0];
      logTicks(request, ticks, answers);
      return answers[0]!;
    },
  );
}
