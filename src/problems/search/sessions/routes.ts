import type { FastifyInstance } from 'fastify';
import * as api from '../../../../schemas/index.js';
import {
  answerCached,
  answerCreated,
  cached,
  described,
  noContent,
  withLocation,
} from '../../../http/routes/responses.js';
import { type Call, routeGroup } from '../../../http/routes/route.js';
import { webSocketOptions } from '../../../http/streams/websocket.js';
import type { Services } from '../../../services.js';
import { GroupCommit } from '../../../store/group-commit.js';
import { sweepSessions } from './expiry.js';
import { Sessions } from './lifecycle.js';
import type { Planner } from './plans.js';
import { TickIntake } from './ticks/intake.js';
import { addTickRoutes, tickStreamTarget } from './ticks/routes.js';
import { SessionAccess } from './ticks/session-access.js';

export function addSessionRoutes(
  app: FastifyInstance,
  services: Services,
  plannerFor: (call: Call) => Planner,
): void {
  const route = routeGroup(app, services, 'Sessions');
  const access = new SessionAccess((error) => services.reportFault('lesson', error));
  const commits = new GroupCommit(services.store, access);
  const sessions = new Sessions(services.store, commits);
  const intake = new TickIntake(commits, services.metrics);
  const streamTarget = tickStreamTarget(sessions, intake);
  sweepSessions(app, services);

  route('POST /search/sessions', {
    operationId: 'createSession',
    summary: 'Start selling or buying a quantity',
    description:
      'It follows a ladder of prices, a schedule from `paths`, or your own advice. Creating it again with the same id and body is harmless.',
    body: api.ref(api.SessionRequest),
    response: {
      200: cached(api.ref(api.Session), 'It existed already, with the same body.'),
      201: withLocation(api.ref(api.Session), 'The new session.'),
    },
    problems: [404, 409, 422],
    async handle(call) {
      const creation = await sessions.create(call.address.owner, call.body, plannerFor(call));
      answerCached(call.reply, creation);
      return answerCreated(call.reply, creation);
    },
    log: { figures: ['guarantee'], drawn: ['id', 'seed'] },
  });

  route('GET /search/sessions', {
    operationId: 'listSessions',
    summary: 'List sessions',
    description: "The sessions of the key's name, in order of id.",
    querystring: api.SessionsQuery,
    response: { 200: described(api.ref(api.SessionPage), 'A page.') },
    async handle({ address, query, reply }) {
      await reply.waitForTurn();
      return sessions.list(address.owner, query);
    },
  });

  route('GET /search/sessions/:id', {
    operationId: 'getSession',
    summary: 'Read a session',
    description:
      'With a WebSocket upgrade, this takes a `Tick` in each message and sends a `TickAnswer`, or `{error, line}`, for each.',
    response: { 200: described(api.ref(api.Session), 'The session.') },
    fastify: webSocketOptions(services.streams, streamTarget),
    handle: ({ address }) => sessions.get(address),
  });

  route('PUT /search/sessions/:id/prediction', {
    operationId: 'reviseSession',
    summary: "Revise a session's prediction",
    description:
      'The plan follows it from the next tick. An interval is of the best price still to come, and `paths` end at the last tick. ' +
      'A guard keeps the caps and the worst case that the session was born with, which is then all that is promised.',
    body: api.ref(api.RevisionRequest),
    response: {
      200: described(api.ref(api.Session), 'The session, once the revision is stored.'),
    },
    problems: [409],
    handle: (call) => sessions.revise(call.address, call.body, plannerFor(call)),
    log: { figures: ['revision', 'lastSeq', 'guarantee'] },
  });

  route('GET /search/sessions/:id/trades', {
    operationId: 'listTrades',
    summary: "List a session's trades",
    description: 'Every tick that traded, by rising `seq`.',
    querystring: api.TradesQuery,
    response: { 200: described(api.ref(api.TradePage), 'A page.') },
    handle: ({ address, query }) => sessions.trades(address, query),
  });

  route('GET /search/sessions/:id/revisions', {
    operationId: 'listRevisions',
    summary: "List a session's revisions",
    description: 'Every revised prediction that took effect, by rising `revision`.',
    querystring: api.RevisionsQuery,
    response: { 200: described(api.ref(api.RevisionPage), 'A page.') },
    async handle({ address, query, reply }) {
      await reply.waitForTurn();
      return sessions.revisions(address, query);
    },
  });

  route('DELETE /search/sessions/:id', {
    operationId: 'deleteSession',
    summary: 'Delete a session',
    description: 'Its trades and revisions go with it, and its id becomes free.',
    response: { 204: noContent },
    async handle({ address, reply }) {
      await sessions.delete(address);
      reply.code(204);
    },
    log: 'change',
  });

  addTickRoutes(app, services, intake, streamTarget);
}
