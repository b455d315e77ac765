/** What every problem's routes are given. A problem builds anything else that it needs from these. */
import type { FastifyInstance } from 'fastify';
import { defaults, type Limits, type Settings } from './config.js';
import { OpenStreams } from './http/streams/open-streams.js';
import type { Metrics } from './http/telemetry/metrics.js';
import { SharedSolver } from './solve/solver.js';
import { Store } from './store/store.js';
import { startSweeper } from './store/sweeper.js';

export interface Services {
  limits: Limits;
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
  settings: Settings,
  limits: Limits,
  metrics: Metrics,
): Promise<Services> {
  const { databaseUrl = defaults.databaseUrl } = settings;
  const store = await Store.open(databaseUrl, metrics, limits, (message) => app.log.warn(message));
  const solver = new SharedSolver(settings, metrics);
  const streams = new OpenStreams(limits);
  metrics.gauge('solver_queue', 'HiGHS solves running or waiting.', () => solver.pool.pending);
  metrics.gauge(
    'cache_bytes',
    'The estimated size of the policy cache.',
    () => solver.cache.kept.calculatedSize,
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
  const onError = (err: unknown): void => app.log.warn({ err }, 'could not finish deleting');
  const stopSweeper = startSweeper(store, settings.retainClosedDays, onError, ({ owner, id }) =>
    app.log.info({ owner, path: `/search/sessions/${id}` }, 'deleted after RETAIN_CLOSED_DAYS'),
  );
  app.addHook('onClose', async () => {
    await stopSweeper();
    await Promise.all([solver.close(), store.close()]);
  });
  return { limits, store, solver, streams, metrics, isDraining: false };
}
