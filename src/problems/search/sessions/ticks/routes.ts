import type { FastifyInstance, FastifyRequest } from 'fastify';
import * as api from '../../../../../schemas/index.js';
import { Problem } from '../../../../errors.js';
import { bodyCheckedByHandler } from '../../../../http/bodies/validation.js';
import { described } from '../../../../http/routes/responses.js';
import { addressOf, routeGroup } from '../../../../http/routes/route.js';
import { acceptNdjson, isNdjson, serveNdjson } from '../../../../http/streams/ndjson.js';
import type { TickTarget } from '../../../../http/streams/open-streams.js';
import { jsonFields, lineWriter } from '../../../../http/telemetry/decision-log.js';
import { jsonChecker } from '../../../../input/validate.js';
import type { Services } from '../../../../services.js';
import type { Sessions } from '../lifecycle.js';
import type { TickCommitter } from './committer.js';

const checkTick = jsonChecker(api.Tick);

/** Where single ticks and streams go: to the session in the request's path. */
export function tickTarget(sessions: Sessions, committer: TickCommitter): TickTarget {
  return {
    assertExists: (request) => sessions.get(addressOf(request)),
    async apply(request, client, ticks): Promise<(api.TickAnswer | Problem)[]> {
      const answers = await committer.applyEach(client, addressOf(request).id, ticks);
      logTicks(request, ticks, answers);
      return answers;
    },
  };
}

export function addTickRoutes(
  app: FastifyInstance,
  services: Services,
  committer: TickCommitter,
  target: TickTarget,
): void {
  const route = routeGroup(app, services, 'Sessions');
  // In a scope of its own, so that no other route accepts NDJSON.
  app.register(async (scope) => addSingleTickRoute(acceptNdjson(scope), services, target));

  route('POST /search/sessions/:id/ticks', {
    operationId: 'sendTicks',
    summary: 'Send a batch of prices',
    description: 'All take effect, or none.',
    body: api.ref(api.TickBatchRequest),
    response: {
      200: described(api.ref(api.TickBatch), 'An answer for each tick, once all are stored.'),
    },
    problems: [409],
    async handle({ request, client, address, body: { ticks } }) {
      const results = await committer.applyAtomically(client, address.id, ticks);
      logTicks(request, ticks, results);
      return { results };
    },
    log: false,
    slices: { field: 'results', size: 1000 },
  });
}

function addSingleTickRoute(app: FastifyInstance, services: Services, target: TickTarget): void {
  const route = routeGroup(app, services, 'Sessions');
  route('POST /search/sessions/:id', {
    operationId: 'sendTick',
    summary: 'Send a price',
    description:
      'Answers once the tick is stored. Sent as `application/x-ndjson`, the body is a stream with a `Tick` on each ' +
      'line, and the answer a stream with a `TickAnswer`, or `{error, line}`, for each.',
    body: api.ref(api.Tick),
    response: { 200: described(api.ref(api.TickAnswer), 'What to trade.') },
    problems: [409],
    log: false,
    fastify: { validatorCompiler: bodyCheckedByHandler },
    async handle({ request, reply, client, body }) {
      if (isNdjson(body)) return serveNdjson(services.streams, target, reply);
      const [answer] = await target.apply(request, client, [checkTick(body)]);
      if (answer instanceof Problem) throw answer;
      return answer!;
    },
  });
}

/** Logs each tick as the single request that would repeat it, whatever its transport. */
function logTicks(
  http: FastifyRequest,
  ticks: api.Tick[],
  answers: (api.TickAnswer | Problem)[],
): void {
  const logLine = lineWriter(http, 'POST', '/search/sessions/:id');
  if (!logLine) return;
  answers.forEach((answer, at) => {
    if (answer instanceof Problem) return;
    const { seq, price, amount, filled, replayed, status } = answer;
    const { final, advice, time } = ticks[at]!;
    const hasOptions = (final ?? advice ?? time) !== undefined;
    const options = hasOptions ? `,${jsonFields({ final, advice, time })}` : '';
    const closing = status === 'closed' ? ',"status":"closed"' : '';
    // Stringifying the whole line would take a tenth of a stream's time.
    logLine(
      `"request":{"price":${price},"seq":${seq}${options}},"answer":{"amount":${amount},"filled":${filled},"replayed":${replayed}${closing}}`,
    );
  });
}
