/** What a guard costs a stream of durable ticks, and how long a schedule takes to make. */
import { seededRandom } from '../dist/src/core/random.js';
import { runTask } from '../dist/src/core/task.js';
import { scheduleTasks } from '../dist/src/problems/search/maths/schedule/task.js';
import { guardedOrder, scheduleTask } from '../dist/src/problems/search/sessions/plans.js';
import { startServer } from '../test/support/binary.js';
import { market } from '../test/support/market.js';
import { full, median, printTable, streamRate } from './tools.js';

const TICKS = 10_000;
const random = seededRandom(1);
const pathsOf = (count: number, ticks: number) =>
  Array.from({ length: count }, () =>
    Array.from({ length: ticks }, (_, tick) => 70 + 10 * Math.sin(tick / 40) + 10 * random()),
  );

export async function plans(folder: string) {
  const bounds = { minPrice: 50, maxPrice: 100, objective: 'shortfall', maxShortfall: 22 } as const;
  const kinds = {
    Ladder: market,
    'Advice, guarded': { ...bounds, advised: true },
    'Schedule, guarded': { ...bounds, prediction: { paths: pathsOf(5, TICKS) } },
    'Schedule, guarded, 8 full trades': {
      ...bounds,
      maxPerTick: 125,
      prediction: { paths: pathsOf(5, TICKS) },
    },
  };
  const server = await startServer({
    DATABASE_URL: `sqlite:${folder}/plans.db`,
    LOG_LEVEL: 'warn',
  });
  const rates = Object.values(kinds).map((): number[] => []);
  try {
    for (let round = 0; round < full(15, 1); round++) {
      for (const [at, terms] of Object.values(kinds).entries()) {
        rates[at]!.push(await streamRate(server, TICKS, { ...terms, ticks: TICKS }));
      }
    }
  } finally {
    await server.stop();
  }
  printTable(
    ['Plan', 'Streamed ticks/s', "Cost against a ladder's"],
    ...Object.keys(kinds).map((name, at) => [
      name,
      median(rates[at]!),
      median(rates[0]!) / median(rates[at]!),
    ]),
  );

  const { order } = guardedOrder({ ...bounds, quantity: 24, maxPerTick: 1, ticks: 288 });
  const times = Array.from({ length: 15 }, () => {
    const paths = pathsOf(100, 288);
    const started = performance.now();
    runTask(scheduleTasks, scheduleTask(order, { paths }, 288));
    return performance.now() - started;
  });
  printTable(
    ['Schedule', 'First, ms', 'Median, ms'],
    ['100 paths, 288 ticks, 24 full trades', times[0]!, median(times)],
  );
}
