/** The time to find the best ladder of a few orders, with nothing cached. */
import { seededRandom } from '../dist/src/core/random.js';
import { searchPolicy } from '../dist/src/index.js';
import { full, printTable } from './tools.js';

const RUNS = full(21, 1);

export async function ladders() {
  const random = seededRandom(1);
  const spread = (count: number) =>
    Array.from({ length: count }, () => 50 + 50 * random()).sort((a, b) => a - b);
  const forms = {
    'One interval': () => {
      const [lower, upper] = spread(2);
      return { lower, upper, confidence: 0.9 };
    },
    'Nine quantiles': () => ({
      quantiles: spread(9).map((value, at) => ({ level: (at + 1) / 10, value })),
    }),
  };
  const rows = [];
  for (const [name, predict] of Object.entries(forms)) {
    const row: (string | number)[] = [name];
    for (const steps of [3, 10, 50, full(1000, 50)]) {
      const times = [];
      for (let run = 0; run < (steps > 50 ? 3 : RUNS); run++) {
        const started = performance.now();
        await searchPolicy({ minPrice: 50, maxPrice: 100, prediction: predict(), steps });
        times.push(performance.now() - started);
      }
      row.push(times.sort((a, b) => a - b)[times.length >> 1]!);
    }
    rows.push(row);
  }
  printTable(['Forecast', '3 orders, median ms', '10', '50', '1,000'], ...rows);
}
