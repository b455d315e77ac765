/** Prometheus metrics. No label holds anything that a client chose, so their number is bounded. */
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { version } from '../../manifest.js';
import type { StoreObserver } from '../../store/store.js';

const BUCKETS = [0.0001, 0.0005, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10];

export class Metrics implements StoreObserver {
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
  private readonly cacheReads = this.counter('cache_reads_total', 'Looks in the policy cache.', [
    'hit',
    'miss',
  ]);

  constructor() {
    collectDefaultMetrics({ register: this.registry });
    const about = this.named('build_info', 'Always 1, with the version as a label.');
    new Gauge({ ...about, labelNames: ['version'] }).set({ version }, 1);
  }

  answered(method: string, route: string, status: number, seconds: number): void {
    this.requests.observe({ method, route, status }, seconds);
  }

  cacheRead(hit: boolean): void {
    this.cacheReads.inc({ result: hit ? 'hit' : 'miss' });
  }

  solved(problem: string, solver: string, seconds: number): void {
    this.solves.observe({ problem, solver }, seconds);
  }

  committed(succeeded: boolean, seconds: number): void {
    this.commits.observe({ result: succeeded ? 'ok' : 'failed' }, seconds);
  }

  /** Adds a gauge whose value is read whenever the metrics are. */
  gauge(name: string, help: string, read: () => number): void {
    const collect = (): void => gauge.set(read());
    const gauge: Gauge = new Gauge({ ...this.named(name, help), collect });
  }

  /** Adds a counter. `values` are those of its label, if it has one, and each starts at 0. */
  counter(name: string, help: string, values: readonly string[] = [], label = 'result'): Counter {
    const labelNames = values.length > 0 ? [label] : [];
    const counter = new Counter({ ...this.named(name, help), labelNames });
    for (const value of values) counter.inc({ [label]: value }, 0);
    return counter;
  }

  private histogram(name: string, help: string, labelNames: string[]): Histogram {
    return new Histogram({ ...this.named(name, help), labelNames, buckets: BUCKETS });
  }

  private named(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name: `whento_${name}`, help, registers: [this.registry] };
  }
}
