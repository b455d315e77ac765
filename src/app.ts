import Fastify, { type FastifyInstance } from 'fastify';
import { backtestRoutes } from './backtest/http/routes.js';
import { backtests } from './cli/backtest.js';
import { findExposure, type Settings, withDefaults } from './config.js';
import { guardAccess } from './http/access/keys.js';
import { closeGracefully, limitConnections } from './http/connections.js';
import { sendError, sendNotFound } from './http/errors/send-error.js';
import { servePlayground } from './http/playground.js';
import { describeApi } from './http/reference/openapi.js';
import { limitLargeRequests } from './http/requests/large-requests.js';
import { shedUnderPressure } from './http/requests/pressure.js';
import { acceptJson, readInputStrictly } from './http/requests/strict-input.js';
import { predictionRoutes } from './http/routes/predictions.js';
import { healthRoutes, metricsRoute } from './http/routes/service.js';
import { passOnIds, serverOptions } from './http/server-options.js';
import { acceptWebSockets } from './http/streams/websocket.js';
import { openLog } from './http/telemetry/log.js';
import { Metrics } from './http/telemetry/metrics.js';
import { LEARNERS } from './learners/rows.js';
import { SCHEMA } from './migrations.js';
import { batteryRoutes } from './problems/battery/routes.js';
import { fleetRoutes } from './problems/fleet/routes.js';
import { searchRoutes } from './problems/search/routes.js';
import { skiRentalRoutes } from './problems/ski-rental/routes.js';
import { openServices, type Services } from './services.js';
import { purgeTombstones } from './store/removal.js';
import { sweepInBackground } from './store/sweeper.js';

const PROBLEMS = [skiRentalRoutes, searchRoutes, fleetRoutes, batteryRoutes];

/** The whole service, with its database open and migrated, but not yet listening. */
export async function buildApp(settings: Settings = {}): Promise<FastifyInstance> {
  const config = withDefaults(settings);
  const exposure = findExposure(config, config.host);
  if (exposure) throw new Error(exposure);
  const metrics = new Metrics();
  const droppedLines = metrics.counter('dropped_log_lines', 'Log lines that could not be written.');
  // This checks the keys, so a bad one is refused before the database is opened.
  const log = openLog(config, () => droppedLines.inc());
  const app = Fastify(serverOptions(config, log.logger, metrics));
  app.addHook('onClose', () => log.flush());

  const services = await openServices(app, config, SCHEMA, metrics);
  app.setErrorHandler(sendError).setNotFoundHandler(sendNotFound);
  readInputStrictly(app);
  observeRequests(app, metrics);
  await acceptWebSockets(app);
  limitConnections(app);
  closeGracefully(app, services);

  await describeApi(app);
  await servePlayground(app);
  await app.register(healthRoutes, services);
  await app.register((api) => guardedRoutes(api, services));
  return app;
}

async function guardedRoutes(api: FastifyInstance, services: Services): Promise<void> {
  await guardAccess(api, services.config);
  acceptJson(api);
  limitLargeRequests(api, services.config.requestSeconds);
  await api.register(metricsRoute, services);
  await shedUnderPressure(api);
  for (const routes of [...PROBLEMS, predictionRoutes]) await routes(api, services);
  // The learners of all problems share one table.
  sweepInBackground(api, () => purgeTombstones(services.store, LEARNERS));
  await api.register(backtestRoutes, { ...services, backtests });
}

function observeRequests(app: FastifyInstance, metrics: Metrics): void {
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
