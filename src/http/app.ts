import Fastify, { type FastifyInstance } from 'fastify';
import type { Settings } from '../config.js';
import { limits } from '../limits.js';
import { guardAccess } from './access.js';
import { boundConnections, connectionsOf } from './connections.js';
import { readInputStrictly } from './input.js';
import { acceptJsonBodies } from './json-body.js';
import { LogSink } from './log-sink.js';
import { describeApi } from './openapi.js';
import { boundPipelining } from './pipelining.js';
import { servePlayground } from './playground.js';
import { shedUnderPressure } from './pressure.js';
import { sendNotFound, sendProblem } from './problems.js';
import { learnerRoutes } from './routes/learners.js';
import { predictionRoutes } from './routes/predictions.js';
import type { Router } from './routes/route.js';
import { searchRoutes } from './routes/search.js';
import { healthRoutes, metricsRoute } from './routes/service.js';
import { sessionRoutes } from './routes/sessions.js';
import { skiRentalRoutes } from './routes/ski-rental.js';
import { tickRoutes } from './routes/ticks.js';
import { serverOptions } from './server-options.js';
import { openServices, type Services } from './services.js';
import { drainOnClose } from './shutdown.js';
import { acceptWebSockets } from './streams/websocket.js';
import { boundUnreadAnswers } from './unread-answers.js';

/** The whole service, with its database open and migrated, but not yet listening. */
export async function buildApp(settings: Settings = {}): Promise<FastifyInstance> {
  const logSink = new LogSink();
  const app = Fastify(serverOptions(settings, logSink));
  app.decorate('logSink', logSink).addHook('onClose', () => logSink.close());
  // A client that has closed its sending side still gets the answers to what it sent.
  Object.assign(app.server, { httpAllowHalfOpen: true });
  const services = await openServices(app, settings);
  app.setErrorHandler(sendProblem).setNotFoundHandler(sendNotFound);
  readInputStrictly(app);
  observeRequests(app, services);
  const sockets = connectionsOf(app.server);
  boundConnections(app, sockets, services.streams);
  boundPipelining(app);
  boundUnreadAnswers(app, sockets, settings.requestSeconds ?? limits.requestSeconds);
  drainOnClose(app, sockets, services.streams);

  await acceptWebSockets(app);
  await describeApi(app);
  await servePlayground(app);
  healthRoutes(app.withTypeProvider(), services);
  await app.register((api) => guardedRoutes(api.withTypeProvider(), settings, services));
  return app;
}

async function guardedRoutes(api: Router, settings: Settings, services: Services): Promise<void> {
  await guardAccess(api, settings);
  acceptJsonBodies(api);
  metricsRoute(api, services);
  await shedUnderPressure(api);
  skiRentalRoutes(api, services);
  searchRoutes(api, services);
  sessionRoutes(api, services);
  tickRoutes(api, services);
  predictionRoutes(api);
  learnerRoutes(api, services);
}

function observeRequests(app: FastifyInstance, { metrics }: Services): void {
  app.addHook('onRequest', (request, reply, done) => {
    reply.header('x-request-id', request.id);
    done();
  });
  app.addHook('onResponse', (request, reply, done) => {
    const route = request.routeOptions.url ?? 'unknown';
    metrics.answered(request.method, route, reply.statusCode, reply.elapsedTime / 1000);
    done();
  });
}
