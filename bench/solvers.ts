/** The built solvers side by side, in process. Each time includes the evaluator's check. */
import { seededRandom } from '../dist/src/core/random.js';
import { readSkiRental } from '../dist/src/decisions/read-ski-rental.js';
import { readSearch } from '../dist/src/decisions/search.js';
import { loadHighs } from '../dist/src/solve/highs.js';
import { runTask, type Task } from '../dist/src/solve/tasks.js';
import { printTable } from './tools.js';

export async function solvers() {
  const highs = await loadHighs();
  const random = seededRandom(1);
  const spread = (count: number, from: number, to: number) =>
    Array.from({ length: count }, () => from + (to - from) * random()).sort((a, b) => a - b);
  const interval = (from: number, to: number) => {
    const [lower, upper] = spread(2, from, to);
    return { lower, upper, confidence: 0.9 };
  };
  const deciles = (from: number, to: number) => ({
    quantiles: spread(9, from, to).map((value, at) => ({ level: (at + 1) / 10, value })),
  });
  const rental = (buyCost: number, form: typeof interval | typeof deciles) => () =>
    readSkiRental({ buyCost, prediction: form(1, 2.5 * buyCost) }).task;
  const search = (form: typeof interval | typeof deciles, epsilon?: number) => () =>
    readSearch({ minPrice: 20, maxPrice: 100, prediction: form(20, 100), solver: 'highs', epsilon })
      .task;

  const row = (name: string, make: () => Task, hasDirect = true) => {
    const tasks = Array.from({ length: 30 }, make);
    const slow = millisecondsEach(tasks, 1, (task) => runTask(task, highs));
    const quick = hasDirect ? millisecondsEach(tasks, 1000, (task) => runTask(task)) : undefined;
    return [name, quick ? quick * 1000 : '-', slow, quick ? slow / quick : '-'];
  };
  printTable(
    ['Problem', 'Direct µs', 'HiGHS ms', 'Times faster'],
    ...[30, 365, 1000, 100_000].map((size) =>
      row(`Rent or buy, break-even ${size}`, rental(size, interval)),
    ),
    row('Rent or buy, 365, nine quantiles', rental(365, deciles), false),
    row('Search, M/m = 5, ε = 0.001', search(interval, 0.001)),
    row('Search, M/m = 5, default grid', search(interval)),
    row('Search, M/m = 5, nine quantiles', search(deciles), false),
  );
}

/** The first pass warms the compiler, and is not counted. */
function millisecondsEach(tasks: Task[], repeats: number, solve: (task: Task) => unknown) {
  const pass = () => {
    const started = performance.now();
    for (let repeat = 0; repeat < repeats; repeat++) tasks.forEach((task) => solve(task));
    return (performance.now() - started) / repeats / tasks.length;
  };
  pass();
  return pass();
}
