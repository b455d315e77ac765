import t from 'tap';
import { meanInterval, seriesInterval } from '../../src/core/statistics.js';
import { assertNear } from '../support/checks.js';

t.test("the margin of a mean is Student's quantile from the tables", async () => {
  const table = [
    [1, 6.313752],
    [2, 2.919986],
    [7, 1.894579],
    [30, 1.697261],
    [1e6, 1.644855],
  ] as const;
  for (const [degrees, quantile] of table) {
    assertNear(meanInterval(0, 1, degrees).high, quantile, 1e-4);
  }
  const { low, high } = meanInterval(10, 2, 7);
  assertNear(low, 10 - 2 * 1.894579, 1e-4);
  assertNear(high, 10 + 2 * 1.894579, 1e-4);
});

t.test('a short series has no interval, and a constant one has no doubt', async (t) => {
  t.equal(seriesInterval(new Float64Array(9).fill(3)), undefined);
  t.strictSame(seriesInterval(new Float64Array(47).fill(3)), { low: 3, high: 3 });
});

t.test('the interval is wider on the side of the longer tail', async (t) => {
  const { low, high } = seriesInterval(new Float64Array(50).fill(1).fill(-49, 20, 21))!;
  t.ok(-low > 1.5 * high && high > 0);
});
