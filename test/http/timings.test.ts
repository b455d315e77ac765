import { Histogram, Registry } from 'prom-client';
import t from 'tap';
import { Timings } from '../../src/http/telemetry/timings.js';

t.test("the text is that of prom-client's own histogram", async (t) => {
  const [ours, theirs] = [new Registry(), new Registry()];
  const labelNames = ['route', 'status'];
  const timings = new Timings(ours, 'seconds', 'Requests.', labelNames);
  const buckets = [0.0001, 0.0005, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10];
  const histogram = new Histogram({
    name: 'seconds',
    help: 'Requests.',
    labelNames,
    buckets,
    registers: [theirs],
  });
  for (const [at, seconds] of [0, 0.0001, 0.003, 0.1, 7, 10, 99, 0.2].entries()) {
    const [route, status] = [at % 2 ? '/a' : '/"b"', at % 3 ? 200 : 404];
    timings.observe(seconds, route, status);
    histogram.observe({ route, status }, seconds);
  }
  t.equal(await ours.metrics(), await theirs.metrics());
});
