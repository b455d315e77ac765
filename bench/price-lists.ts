/** New requests with a history or a price list, from the request to the checked policy, in process. */
import { normal, seededRandom } from '../dist/src/core/random.js';
import { runTask } from '../dist/src/core/task.js';
import { limits } from '../dist/src/limits.js';
import { rentalTasks } from '../dist/src/problems/ski-rental/maths/task.js';
import { readSkiRental } from '../dist/src/problems/ski-rental/read.js';
import { loadHighs } from '../dist/src/solve/highs.js';
import { full, median, printTable } from './tools.js';

const random = seededRandom(1);
const samples = (count: number, typical: number) => ({
  samples: Array.from({ length: count }, () => Math.ceil(typical * Math.exp(normal(random)))),
});
const quantiles = (typical: number) => ({
  quantiles: Array.from({ length: limits.bands }, (_, at) => ({
    level: (at + 0.5) / limits.bands,
    value: (typical * (at + random())) / 40,
  })),
});
const rates = (...days: number[]) => days.map((each) => ({ days: each, cost: each ** 0.75 }));
/** Hindsight enters them at even steps up to `days`. */
function tiers(count: number, days: number) {
  let buyCost = 0;
  return Array.from({ length: count }, (_, at) => ({
    name: `${at}`,
    buyCost: (buyCost += (days * (at + 1)) / count / count),
    ownCost: (count - 1 - at) / count,
  }));
}

const fullList = { buyCost: 140, rentRates: rates(7, 28), rentCredit: 0.5, ownCost: 0.05 };
const largest = limits.priceListDays - 500;
const longList = {
  buyCost: largest / 9,
  rentRates: rates(2, 3, 7, 14, 28, 30, 91, 365),
  ownCost: 0.1,
};
const caps = { maxRobustness: 2, maxShortfall: largest };
const cases: [string, number, () => object][] = [
  ['1,000 samples, break-even 365', 40, () => ({ buyCost: 365, prediction: samples(1000, 250) })],
  [
    'and rates, credit and a running cost',
    20,
    () => ({ ...fullList, prediction: samples(1000, 250) }),
  ],
  ['and three tiers', 20, () => ({ tiers: tiers(3, 365), prediction: samples(1000, 250) })],
  [
    'Three tiers, one interval',
    20,
    () => ({
      tiers: tiers(3, 365),
      prediction: { lower: 300 * random(), upper: 500, confidence: 0.9 },
    }),
  ],
  [
    '100,000 samples, break-even 100,000, caps',
    3,
    () => ({ buyCost: 1e5, maxRobustness: 2, maxDrawRatio: 9, prediction: samples(1e5, 7e4) }),
  ],
  [
    'Longest list, 100,000 samples, caps',
    3,
    () => ({ ...longList, ...caps, prediction: samples(1e5, largest) }),
  ],
  [
    'Longest list, 100 quantiles, caps',
    3,
    () => ({ ...longList, ...caps, prediction: quantiles(largest) }),
  ],
  [
    'The same, deterministic',
    3,
    () => ({ ...longList, algorithm: 'deterministic', prediction: quantiles(largest) }),
  ],
  [
    'Eight tiers, 100,000 samples, caps',
    3,
    () => ({ tiers: tiers(8, largest), ...caps, prediction: samples(1e5, largest) }),
  ],
  [
    'Eight tiers, 100 quantiles, caps',
    3,
    () => ({ tiers: tiers(8, largest), ...caps, prediction: quantiles(largest) }),
  ],
];

export async function priceLists() {
  const highs = await loadHighs();
  const milliseconds = (request: object) => {
    const started = performance.now();
    runTask(rentalTasks, readSkiRental(request).task, highs);
    return performance.now() - started;
  };
  // Warms the compilers, and is not counted.
  for (let round = 0; round < full(30, 0); round++) milliseconds(cases[round % 3]![2]());
  const rows = cases
    .slice(0, full(Infinity, 4))
    .map(([name, count, make]) => [
      name,
      ...['ratio', 'shortfall'].map((objective) =>
        median(
          Array.from({ length: full(count, 1) }, () => milliseconds({ ...make(), objective })),
        ),
      ),
    ]);
  printTable(['A new request, median ms', 'By ratio', 'By shortfall'], ...rows);
}
