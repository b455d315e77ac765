import Fastify, { type FastifyInstance } from 'fastify';
import type { Settings } from './config.js';
import { guardAccess } from './http/access/keys.js';
import { acceptJsonBodies } from './http/bodies/json-body.js';
import { readInputStrictly } from './http/bodies/validation.js';
import { boundConnections, connectionsOf } from './http/connections/connections.js';
import { boundPipelining } from './http/connections/pipelining.js';
import { shedUnderPressure } from './http/connections/pressure.js';
import { drainOnClose } from './http/connections/shutdown.js';
import { boundUnreadAnswers } from './http/connections/unread-answers.js';
import { servePlayground } from './http/playground.js';
import { describeApi } from './http/reference/openapi.js';
import { predictionRoutes } from './http/routes/predictions.js';
import { healthRoutes, metricsRoute } from './http/routes/service.js';
import { sendError, sendNotFound } from './http/send-error.js';
import { serverOptions } from './http/server-options.js';
import { acceptWebSockets } from './http/streams/websocket.js';
import { LogSink } from './http/telemetry/log-sink.js';
import { limits } from './limits.js';
import { searchRoutes } from './problems/search/routes.js';
import { skiRentalRoutes } from './problems/ski-rental/routes.js';
import { openServices, type Services } from './services.js';

const PROBLEMS = [skiRentalRoutes, searchRoutes];

/** The whole service, with its database open and migrated, but not yet listening. */
export async function buildApp(settings: Settings = {}): Promise<FastifyInstance> {
  const logSink = new LogSink();
  const app = Fastify(serverOptions(settings, logSink));
  app.decorate('logSink', logSink).addHook('onClose', () => logSink.close());
  // A client that has closed its sending side still gets the answers to what it sent.
  Object.assign(app.server, { httpAllowHalfOpen: true });
  const services = await openServices(app, settings);
  app.setErrorHandler(sendError).setNotFoundHandler(sendNotFound);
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
  await app.register(healthRoutes, services);
  await app.register((api) => guardedRoutes(api, settings, services));
  return app;
}

async function guardedRoutes(
  api: FastifyInstance,
  settings: Settings,
  services: Services,
): Promise<void> {
  await guardAccess(api, settings);
  acceptJsonBodies(api);
  await api.register(metricsRoute, services);
  await shedUnderPressure(api);
  for (const routes of [...PROBLEMS, predictionRoutes]) await api.register(routes, services);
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
