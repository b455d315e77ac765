import { setTimeout as sleep } from 'node:timers/promises';
import Fastify, { type FastifyInstance } from 'fastify';
import { backtestRoutes } from './backtest/routes.js';
import { backtests } from './cli/backtest.js';
import { type Limits, limitsFor, type Settings } from './config.js';
import { guardAccess } from './http/access/keys.js';
import { acceptJsonBodies } from './http/bodies/json-body.js';
import { readInputStrictly } from './http/bodies/validation.js';
import { manageConnections } from './http/connections/plugin.js';
import { shedUnderPressure } from './http/connections/pressure.js';
import { servePlayground } from './http/playground.js';
import { describeApi } from './http/reference/openapi.js';
import { predictionRoutes } from './http/routes/predictions.js';
import { healthRoutes, metricsRoute } from './http/routes/service.js';
import { sendError, sendNotFound } from './http/send-error.js';
import { passOnIds, serverOptions } from './http/server-options.js';
import { acceptWebSockets } from './http/streams/websocket.js';
import { LogSink } from './http/telemetry/log-sink.js';
import { Metrics } from './http/telemetry/metrics.js';
import { batteryRoutes } from './problems/battery/routes.js';
import { fleetRoutes } from './problems/fleet/routes.js';
import { searchRoutes } from './problems/search/routes.js';
import { skiRentalRoutes } from './problems/ski-rental/routes.js';
import { openServices, type Services } from './services.js';

declare module 'fastify' {
  interface FastifyInstance {
    /** Fails `/readyz` for `drainSeconds` while all else is served. Await it before `close`. */
    drain(): Promise<void>;
  }
}

const PROBLEMS = [skiRentalRoutes, searchRoutes, fleetRoutes, batteryRoutes];

/** The whole service, with its database open and migrated, but not yet listening. */
export async function buildApp(
  settings: Settings = {},
  limits: Limits = limitsFor(settings),
): Promise<FastifyInstance> {
  const logSink = new LogSink();
  const metrics = new Metrics();
  // This checks the keys, so a bad one is refused before the database is opened.
  const app = Fastify(serverOptions(settings, limits, logSink, metrics));
  app.addHook('onClose', () => logSink.close());
  const services = await openServices(app, settings, limits, metrics);
  app.setErrorHandler(sendError).setNotFoundHandler(sendNotFound);
  readInputStrictly(app);
  observeRequests(app, services, logSink);
  await app.register(manageConnections, services);
  app.decorate('drain', () => {
    services.isDraining = true;
    return sleep(1000 * (settings.drainSeconds ?? 0));
  });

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
  acceptJsonBodies(api, services.limits);
  await api.register(metricsRoute, services);
  await shedUnderPressure(api, services.limits.eventLoopDelayMs);
  for (const routes of [...PROBLEMS, predictionRoutes]) await routes(api, services);
  await api.register(backtestRoutes, { ...services, backtests });
}

function observeRequests(app: FastifyInstance, { metrics }: Services, log: LogSink): void {
  metrics.gauge('dropped_log_lines', 'Log lines that could not be written.', () => log.dropped);
  app.addHook('onRequest', (request, reply, done) => {
    passOnIds(request, reply);
    done();
  });
  app.addHook('onResponse', (request, reply, done) => {
    const route = request.routeOptions.url ?? 'unknown';
    metrics.answered(request.method, route, reply.statusCode, reply.elapsedTime / 1000);
    done();
  });
}
