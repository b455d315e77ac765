/** What every problem's routes are given. A problem builds anything else that it needs from these. */
import type { FastifyInstance } from 'fastify';
import type { Config } from './config.js';
import { OpenStreams } from './http/streams/open-streams.js';
import type { Metrics } from './http/telemetry/metrics.js';
import { SharedSolver } from './solve/solver.js';
import type { Schema } from './store/migrate.js';
import { openAndMigrate } from './store/open.js';
import { Store } from './store/store.js';

const FAULT_KINDS = ['solver', 'lesson'] as const;

export interface Services {
  config: Config;
  store: Store;
  solver: SharedSolver;
  streams: OpenStreams;
  metrics: Metrics;
  /** Logs and counts a fault in whento that did not fail its request. */
  reportFault: (kind: (typeof FAULT_KINDS)[number], error: unknown) => void;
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
  const faults = metrics.counter(
    'recovered_faults_total',
    'Faults that failed no request.',
    FAULT_KINDS,
    'kind',
  );
  const reportFault: Services['reportFault'] = (kind, err) => {
    faults.inc({ kind });
    app.log.error({ kind, err }, 'recovered from a fault');
  };
  const solver = new SharedSolver(config, {
    cacheRead: (hit): void => metrics.cacheRead(hit),
    solved: (...solve): void => metrics.solved(...solve),
    recovered: (problem, failure): void =>
      reportFault('solver', new Error(`${problem}: ${failure}`)),
  });
  const streams = new OpenStreams(config);
  app.addHook('onClose', () => Promise.all([solver.close(), store.close()]));

  const services = { config, store, solver, streams, metrics, reportFault, isDraining: false };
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
