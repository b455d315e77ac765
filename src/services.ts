/** What every problem's routes are given. A problem builds anything else that it needs from these. */
import type { FastifyInstance } from 'fastify';
import type { Config } from './config.js';
import { OpenStreams } from './http/streams/open-streams.js';
import type { Metrics } from './http/telemetry/metrics.js';
import { SharedSolver } from './solve/solver.js';
import type { Schema } from './store/migrate.js';
import { openAndMigrate } from './store/open.js';
import { Store } from './store/store.js';

export interface Services {
  config: Config;
  store: Store;
  solver: SharedSolver;
  streams: OpenStreams;
  metrics: Metrics;
  /** Set once the replica has been told to stop. */
  isDraining: boolean;
}

/** The services are closed with the app. */
export async function openServices(
  app: FastifyInstance,
  config: Config,
  schema: Schema,
  metrics: Metrics,
): Promise<Services> {
  const onWait = (message: string): void => app.log.warn(message);
  const { engine } = await openAndMigrate(config.databaseUrl, schema, onWait);
  const store = new Store(engine, metrics);
  const solver = new SharedSolver(config, metrics);
  const streams = new OpenStreams(config);
  app.addHook('onClose', () => Promise.all([solver.close(), store.close()]));

  const services = { config, store, solver, streams, metrics, isDraining: false };
  addGauges(services);
  return services;
}

function addGauges({ metrics, store, solver, streams }: Services): void {
  const { pool, cache } = solver;
  metrics.gauge('solver_queue', 'Solves running in a worker or waiting.', () => pool.queue.size);
  metrics.gauge(
    'cache_bytes',
    'The estimated size of the policy cache.',
    () => cache.calculatedSize,
  );
  metrics.gauge('open_streams', 'NDJSON and WebSocket streams.', () => streams.count);

  let isStoreReady = true;
  // A probe may take longer than a scrape can wait, so each scrape reports the one before it.
  metrics.gauge('store_ready', 'Whether the database took the last probe of a write.', () => {
    store.assertReady().then(
      () => (isStoreReady = true),
      () => (isStoreReady = false),
    );
    return Number(isStoreReady);
  });
}
