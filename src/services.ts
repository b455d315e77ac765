/** Wires up everything that the routes call. */
import type { FastifyInstance } from 'fastify';
import { defaults, type Settings } from './config.js';
import { OpenStreams } from './http/streams/open-streams.js';
import { Metrics } from './http/telemetry/metrics.js';
import { Learners } from './learners/learners.js';
import { planSearch, type SearchLearnerSettings } from './problems/search/learner.js';
import { Sessions } from './problems/search/sessions/lifecycle.js';
import type { Planner } from './problems/search/sessions/plans.js';
import { TickCommitter } from './problems/search/sessions/ticks/committer.js';
import type { RentalLearnerSettings } from './problems/ski-rental/learner.js';
import { PolicyLister } from './problems/ski-rental/policy-lister.js';
import type { Client } from './scheduling/client.js';
import { SharedSolver } from './solve/solver.js';
import { Store } from './store/store.js';
import { startSweeper } from './store/sweeper.js';

export interface Services {
  store: Store;
  solver: SharedSolver;
  plannerFor: (client: Client) => Planner;
  lister: PolicyLister;
  sessions: Sessions;
  committer: TickCommitter;
  streams: OpenStreams;
  skiRentalLearners: Learners<RentalLearnerSettings>;
  searchLearners: Learners<SearchLearnerSettings>;
  metrics: Metrics;
}

/** They are closed with the app. */
export async function openServices(app: FastifyInstance, settings: Settings): Promise<Services> {
  const metrics = new Metrics();
  const store = await Store.open(settings.databaseUrl ?? defaults.databaseUrl, metrics);
  const solver = new SharedSolver(settings, metrics);
  const searchLearners = new Learners<SearchLearnerSettings>(store, 'search');
  const plannerFor = (client: Client): Planner => {
    const own = solver.for(client);
    return {
      solver: own,
      curveFor: (request) => planSearch(own, searchLearners, client.owner, request),
    };
  };
  const committer = new TickCommitter(store, (answers) => metrics.ticked(answers));
  const sessions = new Sessions(store, committer);
  const streams = new OpenStreams(committer, settings);
  const lister = new PolicyLister();
  metrics.watch(solver, streams, app.logSink);

  const onError = (err: unknown): void => app.log.warn({ err }, 'could not finish deleting');
  const stopSweeper = startSweeper(store, settings.retainClosedDays, onError);
  app.addHook('onClose', async () => {
    await stopSweeper();
    await Promise.all([solver.close(), lister.close(), store.close()]);
  });
  const skiRentalLearners = new Learners<RentalLearnerSettings>(store, 'ski-rental');
  return {
    store,
    solver,
    plannerFor,
    lister,
    sessions,
    committer,
    streams,
    skiRentalLearners,
    searchLearners,
    metrics,
  };
}
