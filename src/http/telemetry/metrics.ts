/** Prometheus metrics. No label holds anything that a client chose, so their number is bounded. */
import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import type { TickAnswer } from '../../../schemas/index.js';
import { Refusal } from '../../errors.js';
import type { SharedSolver, SolveObserver } from '../../solve/solver.js';
import type { StoreObserver } from '../../store/store.js';
import type { OpenStreams } from '../streams/open-streams.js';
import type { LogSink } from './log-sink.js';
import { Timings } from './timings.js';

export class Metrics implements SolveObserver, StoreObserver {
  readonly registry = new Registry();
  private readonly requests = this.histogram('request_seconds', 'Requests.', [
    'method',
    'route',
    'status',
  ]);
  private readonly solves = this.histogram('solve_seconds', 'Solves, with any wait for a worker.', [
    'problem',
    'solver',
  ]);
  private readonly commits = this.histogram('store_commit_seconds', 'Transactions.', ['result']);
  private readonly reads = this.counter('cache_reads_total', 'Looks in the policy cache.', {
    hit: 0,
    miss: 0,
  });
  private readonly ticks = this.counter('ticks_total', 'Ticks answered by the store.', {
    traded: 0,
    held: 0,
    replayed: 0,
    refused: 0,
  });

  constructor() {
    collectDefaultMetrics({ register: this.registry });
  }

  watch(solver: SharedSolver, streams: OpenStreams, log: LogSink): void {
    this.gauge('dropped_log_lines', 'Log lines that could not be written.', () => log.dropped);
    this.gauge('solver_queue', 'HiGHS solves running or waiting.', () => solver.pool.pending);
    this.gauge('cache_bytes', 'The estimated size of the policy cache.', () => solver.cache.bytes);
    this.gauge('open_streams', 'NDJSON and WebSocket streams.', () => streams.count);
  }

  answered(method: string, route: string, status: number, seconds: number): void {
    this.requests.observe(seconds, method, route, status);
  }

  cacheRead(hit: boolean): void {
    this.reads[hit ? 'hit' : 'miss']++;
  }

  solved(problem: string, solver: string, seconds: number): void {
    this.solves.observe(seconds, problem, solver);
  }

  committed(succeeded: boolean, seconds: number): void {
    this.commits.observe(seconds, succeeded ? 'ok' : 'failed');
  }

  ticked(answers: readonly (TickAnswer | Refusal)[]): void {
    const counts = this.ticks;
    for (const answer of answers) {
      if (answer instanceof Refusal) counts.refused++;
      else if (answer.replayed) counts.replayed++;
      else counts[answer.amount > 0 ? 'traded' : 'held']++;
    }
  }

  private histogram(name: string, help: string, labelNames: string[]): Timings {
    return new Timings(this.registry, `whento_${name}`, help, labelNames);
  }

  /** Counting in a plain object is many times cheaper. It is read when the metrics are. */
  private counter<Counts extends Record<string, number>>(
    name: string,
    help: string,
    counts: Counts,
  ): Counts {
    const counter: Counter = new Counter({
      name: `whento_${name}`,
      help,
      labelNames: ['result'],
      registers: [this.registry],
      collect(): void {
        counter.reset();
        for (const [result, count] of Object.entries(counts)) counter.inc({ result }, count);
      },
    });
    return counts;
  }

  private gauge(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({
      name: `whento_${name}`,
      help,
      registers: [],
      collect: () => gauge.set(read()),
    });
    this.registry.registerMetric(gauge);
  }
}
