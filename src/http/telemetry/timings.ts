/**
 * A Prometheus histogram of seconds. prom-client's checks and hashes its labels at every observation,
 * which costs a decision a twentieth of its time. This finds its counts through one map for each label.
 */
import type { Metric, Registry } from 'prom-client';

type Label = string | number;

interface Series {
  labels: Record<string, Label>;
  counts: Float64Array;
  sum: number;
}

interface Branch {
  next: Map<Label, Branch>;
  series?: Series;
}

const BOUNDS = [0.0001, 0.0005, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, Infinity];

export class Timings {
  private readonly root: Branch = { next: new Map() };
  private readonly all: Series[] = [];

  constructor(
    registry: Registry,
    name: string,
    help: string,
    private readonly labelNames: readonly string[],
  ) {
    const about = { name, help, type: 'histogram', aggregator: 'sum' };
    const get = (): object => ({
      ...about,
      values: this.all.flatMap((each) => linesOf(name, each)),
    });
    registry.registerMetric({ ...about, get } as unknown as Metric);
  }

  observe(seconds: number, ...labels: Label[]): void {
    let branch = this.root;
    for (const label of labels) {
      branch = branch.next.get(label) ?? branch.next.set(label, { next: new Map() }).get(label)!;
    }
    const series = (branch.series ??= this.newSeries(labels));
    let bucket = 0;
    while (seconds > BOUNDS[bucket]!) bucket++;
    series.counts[bucket]!++;
    series.sum += seconds;
  }

  private newSeries(values: Label[]): Series {
    const labels = Object.fromEntries(this.labelNames.map((name, at) => [name, values[at]!]));
    const series = { labels, counts: new Float64Array(BOUNDS.length), sum: 0 };
    this.all.push(series);
    return series;
  }
}

function linesOf(name: string, { labels, counts, sum }: Series): object[] {
  let count = 0;
  const buckets = BOUNDS.map((bound, at) => ({
    metricName: `${name}_bucket`,
    labels: { le: bound === Infinity ? '+Inf' : bound, ...labels },
    value: (count += counts[at]!),
  }));
  return [
    ...buckets,
    { metricName: `${name}_sum`, labels, value: sum },
    { metricName: `${name}_count`, labels, value: count },
  ];
}
