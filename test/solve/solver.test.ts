import t from 'tap';
import { assertKept } from '../../src/core/guarantee.js';
import { readGoal } from '../../src/core/loss.js';
import type { Cuts } from '../../src/core/optimise/cuts.js';
import { minimiseLevels } from '../../src/core/optimise/cutting-planes.js';
import { buildRangeTree } from '../../src/core/optimise/levels.js';
import { runTask } from '../../src/core/task.js';
import { Problem } from '../../src/errors.js';
import { limits } from '../../src/limits.js';
import { evaluateCurve } from '../../src/problems/search/maths/ladder/evaluate.js';
import { readSearch } from '../../src/problems/search/read.js';
import { evaluateDays } from '../../src/problems/ski-rental/maths/evaluate/evaluate.js';
import { rentalTasks } from '../../src/problems/ski-rental/maths/task.js';
import { readSkiRental } from '../../src/problems/ski-rental/read.js';
import { loadHighs } from '../../src/solve/highs.js';
import { startSolver } from '../support/solver.js';

const highsTask = (buyCost: number) => readSkiRental({ buyCost, solver: 'highs' }).task;

function counted(t: any, settings = {}) {
  const seen = { solves: 0 };
  const solver = startSolver(t, settings, {
    cacheRead() {},
    solved: () => seen.solves++,
    recovered() {},
  });
  return { solver, seen };
}

t.test('the cache is keyed by the problem as read', async (t) => {
  const { solver } = counted(t);
  const hit = async (request: any) =>
    (await solver.solve(rentalTasks, readSkiRental(request).task)).hit;
  t.equal(
    await hit({
      buyCost: 350,
      rentCost: 25,
      prediction: { lower: 20, upper: 45, confidence: 0.9 },
    }),
    false,
  );
  t.equal(await hit({ buyCost: 14, prediction: { lower: 19.5, upper: 45, delta: 0.1 } }), true);
  t.equal(
    await hit({
      buyCost: 4.2,
      rentCost: 0.3,
      prediction: { point: 32.5, margin: 12.5, confidence: 0.9 },
    }),
    true,
  );
  for (const change of [
    { daysRented: 1 },
    { maxRobustness: 2 },
    { algorithm: 'deterministic' },
    { solver: 'highs' },
  ]) {
    t.equal(
      await hit({ buyCost: 14, prediction: { lower: 20, upper: 45, delta: 0.1 }, ...change }),
      false,
      JSON.stringify(change),
    );
  }
});

t.test('the cache is bounded by bytes', async (t) => {
  const { solver } = counted(t);
  for (let lower = 1; lower <= 40_000; lower++) {
    const { task } = readSkiRental({ buyCost: 9, prediction: { lower, delta: 0.1 } });
    await solver.solve(rentalTasks, task);
  }
  t.ok(solver.shared.cache.size > 5000 && solver.shared.cache.size < 20_000);
  t.ok(solver.shared.cache.calculatedSize <= limits.cacheBytes);
});

t.test('identical requests in flight share one solve', async (t) => {
  const { solver, seen } = counted(t, { solverThreads: 1, solverQueue: 0 });
  const answers = await Promise.all(
    Array.from({ length: 20 }, () => solver.solve(rentalTasks, highsTask(50))),
  );
  t.equal(seen.solves, 1);
  t.equal(answers.filter(({ hit }) => !hit).length, 1);
});

t.test('a full queue refuses at once, while direct solves go on', async (t) => {
  const { solver } = counted(t, { solverThreads: 1, solverQueue: 1 });
  const admitted = Promise.all([
    solver.solve(rentalTasks, highsTask(50)),
    solver.solve(rentalTasks, highsTask(51)),
  ]);
  await t.rejects(solver.solve(rentalTasks, highsTask(52)), { code: 'overloaded', status: 503 });
  await solver.solve(rentalTasks, readSkiRental({ buyCost: 52 }).task);
  t.equal(solver.shared.pool.queue.size, 2);
  await admitted;
  await t.resolves(solver.solve(rentalTasks, highsTask(52)));
});

t.test('a policy that fails its check is withheld', async (t) => {
  const failure = { code: 'solver_failed' };
  const rental = readSkiRental({ buyCost: 10 }).task;
  const run = (day: number, probability: number) => ({ tier: 0, day, days: 1, probability });
  for (const runs of [
    [run(1, 0.9)],
    [run(1, 1.1), run(2, -0.1)],
    [run(0, 1)],
    [run(1, NaN)],
    [run(2, 0.5), run(1, 0.5)],
  ]) {
    t.throws(() => evaluateDays({ growth: 1, runs }, rental), failure);
  }
  const search = readSearch({ minPrice: 1, maxPrice: 5 }).task;
  const knot = (price: number, fraction: number, rate = 0) => ({ price, fraction, rate });
  for (const curve of [
    [knot(2, 0.5)],
    [knot(2, 0.6), knot(3, 0.5), knot(5, 1)],
    [knot(2, 0, 9), knot(5, 1)],
    [knot(6, 1)],
  ]) {
    t.throws(() => evaluateCurve(curve, search), failure);
  }
  const guarantee = { drcr: 1.3, consistency: 1.2, robustness: 2, withoutPrediction: 1.5 };
  const evaluation = { guarantee, shortfall: { expected: 3, ifRight: 2, worst: 9 }, ranges: [] };
  const inMoney = readGoal({ objective: 'shortfall' });
  t.doesNotThrow(() => assertKept(evaluation, readGoal({ maxRobustness: 2 }), 1.3));
  t.throws(() => assertKept(evaluation, readGoal(), 1.29), failure);
  t.throws(() => assertKept(evaluation, readGoal({ maxRobustness: 1.99 }), 1.3), failure);
  t.throws(() => assertKept(evaluation, inMoney, 2.99), failure);
  t.throws(
    () => assertKept(evaluation, { ...inMoney, caps: { ratio: 2, shortfall: 8.99 } }, 3),
    failure,
  );
  t.throws(
    () =>
      runTask(rentalTasks, { ...rental, solver: 'highs' }, ({ columns }) =>
        Float64Array.from(columns, (_, at) => 1 / (at + 1)),
      ),
    failure,
    'nonsense from a solver',
  );
});

t.test('HiGHS takes over when a direct solver fails', async (t) => {
  const defeated: typeof rentalTasks = {
    ...rentalTasks,
    run(task, highs) {
      if (task.solver === 'direct') throw new Problem('solver_failed', 'Rounding defeated it.');
      return rentalTasks.run(task, highs);
    },
  };
  const { task } = readSkiRental({ buyCost: 30, prediction: { lower: 40, confidence: 0.8 } });
  const highs = await loadHighs();
  const { solver: name, guarantee, solverFailure }: any = runTask(defeated, task, highs);
  t.strictSame([name, solverFailure], ['highs', 'Rounding defeated it.']);
  t.ok(Math.abs(guarantee.drcr - runTask(rentalTasks, task).guarantee.drcr) < 1e-6);
  let runs = 0;
  const failing = () => {
    runs++;
    throw new Problem('solver_failed', 'It has no other solver.');
  };
  t.throws(() => runTask({ ...defeated, run: failing }, {}, highs), { code: 'solver_failed' });
  t.equal(runs, 1, 'a task that has no choice of solver is not tried again');

  const { solver } = counted(t);
  const solving = solver.solve(defeated, task);
  t.equal(solver.shared.pool.queue.size, 1, 'the thread that serves requests hands it to a worker');
  await t.resolves(solving);
});

t.test('the observer hears of the solver that ran, and of one that failed', async (t) => {
  const heard: unknown[] = [];
  const { solve } = startSolver(
    t,
    {},
    {
      cacheRead() {},
      solved: (problem, solver) => heard.push([problem, solver]),
      recovered: (problem, failure) => heard.push([problem, failure]),
    },
  );
  const result = { solver: 'direct', solverFailure: 'HiGHS stopped.' };
  const kind = {
    name: 'toy',
    key: () => '',
    isHard: () => false,
    run: () => result,
    bytes: () => 1,
  };
  await solve(kind, { solver: 'highs' });
  t.strictSame(heard, [
    ['toy', 'HiGHS stopped.'],
    ['toy', 'direct'],
  ]);
});

t.test(
  'a large problem that will not settle is given up early, to leave HiGHS its time',
  async (t) => {
    const everything = { lower: 1, upper: Infinity };
    let rounds = 0;
    const search = {
      tree: buildRangeTree([{ ...everything, weight: 1 }], everything),
      lowest: Array(300).fill(1),
      precision: 1e-9,
      conditions: {
        findCuts: (_: unknown, cuts: Cuts) => (rounds++, cuts.term(0, 1).addIfViolated(1)),
      },
    };
    t.throws(() => minimiseLevels(search), { code: 'solver_failed' });
    // Every pivot counts against the budget, so a round of 300 columns costs over 50,000 of it.
    t.ok(rounds > 1000 && rounds < 2.5e8 / 50_000, `${rounds} rounds`);
  },
);

t.test('a prediction with many ranges is solved directly, but in a worker', async (t) => {
  const { solver } = counted(t);
  const quantiles = Array.from({ length: limits.bands }, (_, at) => ({
    level: (at + 1) / 101,
    value: 5 * at,
  }));
  const solving = solver.solve(
    rentalTasks,
    readSkiRental({ buyCost: 365, prediction: { quantiles } }).task,
  );
  t.equal(solver.shared.pool.queue.size, 1);
  t.equal((await solving).result.solver, 'direct');
});
