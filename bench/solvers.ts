/** The built solvers side by side, in process. Each time includes the evaluator's check. */
import { seededRandom } from '../dist/src/core/random.js';
import { runTask, type TaskKind } from '../dist/src/core/task.js';
import { curveTasks } from '../dist/src/problems/search/maths/ladder/task.js';
import { readSearch } from '../dist/src/problems/search/read.js';
import { rentalTasks } from '../dist/src/problems/ski-rental/maths/task.js';
import { readSkiRental } from '../dist/src/problems/ski-rental/read.js';
import { loadHighs } from '../dist/src/solve/highs.js';
import { full, printTable } from './tools.js';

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
  const bands = (from: number, to: number) => {
    const [a, b, c, d] = spread(4, from, to);
    return {
      intervals: [
        { lower: b, upper: c, confidence: 0.8 },
        { lower: a, upper: d, confidence: 0.95 },
      ],
    };
  };
  type Form = (from: number, to: number) => object;
  const rental = (buyCost: number, form: Form) => () =>
    readSkiRental({ buyCost, prediction: form(1, 2.5 * buyCost) }).task;
  const search = (form: Form, epsilon?: number) => () =>
    readSearch({ minPrice: 20, maxPrice: 100, prediction: form(20, 100), solver: 'highs', epsilon })
      .task;

  const row = (name: string, make: () => object) => {
    const tasks = Array.from({ length: full(30, 1) }, make);
    const kind: TaskKind = 'market' in tasks[0]! ? curveTasks : rentalTasks;
    const slow = millisecondsEach(tasks, 1, (task) =>
      runTask(kind, { ...task, solver: 'highs' }, highs),
    );
    const quick = millisecondsEach(tasks, 200, (task) =>
      runTask(kind, { ...task, solver: 'direct' }),
    );
    return [name, quick * 1000, slow, slow / quick];
  };
  printTable(
    ['Problem', 'Direct µs', 'HiGHS ms', 'Times faster'],
    ...[30, 365, 1000, 100_000].map((size) =>
      row(`Rent or buy, break-even ${size}`, rental(size, interval)),
    ),
    row('Rent or buy, 365, two bands', rental(365, bands)),
    row('Rent or buy, 365, nine quantiles', rental(365, deciles)),
    row('Search, M/m = 5, ε = 0.001', search(interval, 0.001)),
    row('Search, M/m = 5, default grid', search(interval)),
    row('Search, M/m = 5, two bands', search(bands)),
    row('Search, M/m = 5, nine quantiles', search(deciles)),
  );
}

/** The first pass warms the compiler, and is not counted. */
function millisecondsEach(tasks: object[], repeats: number, solve: (task: object) => unknown) {
  const pass = () => {
    const started = performance.now();
    for (let repeat = 0; repeat < repeats; repeat++) tasks.forEach((task) => solve(task));
    return (performance.now() - started) / repeats / tasks.length;
  };
  pass();
  return pass();
}
