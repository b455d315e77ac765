import * as api from '../../../../schemas/index.js';
import { inSlices } from '../../../http/bodies/large-answer.js';
import { HttpClient } from '../../../http/connections/client.js';
import { cached, described, noContent, withLocation } from '../../../http/routes/responses.js';
import { addressOf, type Router, withCacheHeader } from '../../../http/routes/route.js';
import { nameHandshake, serveWebSocket } from '../../../http/streams/websocket.js';
import { logDecision } from '../../../http/telemetry/decision-log.js';
import { nextSlice } from '../../../scheduling/pace.js';
import type { Services } from '../../../services.js';

const tags = ['Sessions'];
const SESSIONS_PER_SLICE = 100;

export function sessionRoutes(router: Router, { sessions, streams, plannerFor }: Services): void {
  router.post(
    '/search/sessions',
    {
      schema: {
        operationId: 'createSession',
        summary: 'Start selling or buying a quantity',
        description:
          'It follows a ladder of prices, a schedule from `paths`, or your own advice. Creating it again with the same id and body is harmless.',
        tags,
        body: api.ref(api.SessionRequest),
        response: {
          200: cached(api.ref(api.Session), 'It existed already, with the same body.'),
          201: withLocation(api.ref(api.Session), 'The new session.'),
        },
        problems: [404, 409, 422],
      },
    },
    async (request, reply) => {
      const client = new HttpClient(reply);
      const { session, created, hit } = await sessions.create(
        request.owner,
        request.body,
        plannerFor(client),
      );
      const { id, seed, guarantee } = session;
      if (request.isLarge) await nextSlice(client);
      logDecision(request, { ...request.body, id, seed }, guarantee);
      reply.code(created ? 201 : 200).header('location', `/search/sessions/${id}`);
      return withCacheHeader(reply, { result: session, hit });
    },
  );

  router.get(
    '/search/sessions',
    {
      schema: {
        operationId: 'listSessions',
        summary: 'List sessions',
        description: "The sessions of the key's name, in order of id.",
        tags,
        querystring: api.SessionsQuery,
        response: { 200: described(api.ref(api.SessionPage), 'A page.') },
      },
    },
    async (request, reply) => {
      const page = await sessions.list(new HttpClient(reply), request.query);
      return inSlices(reply, page, 'sessions', SESSIONS_PER_SLICE);
    },
  );

  router.route({
    method: 'GET',
    url: '/search/sessions/:id',
    schema: {
      operationId: 'getSession',
      summary: 'Read a session',
      description:
        'With a WebSocket upgrade, this takes a `Tick` in each message and sends a `TickAnswer`, or `{error, line}`, for each.',
      tags,
      params: api.IdParams,
      response: { 200: described(api.ref(api.Session), 'The session.') },
      problems: [404],
    },
    // After the upgrade it would be too late for an HTTP status.
    preHandler: async (request) => {
      if (!request.ws) return;
      await sessions.get(addressOf(request));
      streams.makeRoom(request.owner);
      nameHandshake(request);
    },
    handler: (request) => sessions.get(addressOf(request)),
    wsHandler: (socket, request) => serveWebSocket(streams, request, socket),
  });

  router.put(
    '/search/sessions/:id/prediction',
    {
      schema: {
        operationId: 'reviseSession',
        summary: "Revise a session's prediction",
        description:
          'The plan follows it from the next tick. An interval is of the best price still to come, and `paths` end at the last tick. ' +
          'A guard keeps the caps and the worst case that the session was born with, which is then all that is promised.',
        tags,
        params: api.IdParams,
        body: api.ref(api.RevisionRequest),
        response: {
          200: described(api.ref(api.Session), 'The session, once the revision is stored.'),
        },
        problems: [404, 409],
      },
    },
    async (request, reply) => {
      const client = new HttpClient(reply);
      const session = await sessions.revise(
        client,
        request.params.id,
        request.body,
        plannerFor(client),
      );
      if (request.isLarge) await nextSlice(client);
      logDecision(request, request.body, session.guarantee, `"lastSeq":${session.lastSeq},`);
      return session;
    },
  );

  router.get(
    '/search/sessions/:id/trades',
    {
      schema: {
        operationId: 'listTrades',
        summary: "List a session's trades",
        description: 'Every tick that traded, by rising `seq`.',
        tags,
        params: api.IdParams,
        querystring: api.TradesQuery,
        response: { 200: described(api.ref(api.TradePage), 'A page.') },
        problems: [404],
      },
    },
    (request) => sessions.trades(addressOf(request), request.query),
  );

  router.delete(
    '/search/sessions/:id',
    {
      schema: {
        operationId: 'deleteSession',
        summary: 'Delete a session',
        description: 'Its trades go with it, and its id becomes free.',
        tags,
        params: api.IdParams,
        response: { 204: noContent },
        problems: [404],
      },
    },
    async (request, reply) => {
      await sessions.delete(addressOf(request));
      return reply.code(204).send(null);
    },
  );
}
