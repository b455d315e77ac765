import { once } from 'node:events';
import t from 'tap';
import { curveTasks } from '../../src/problems/search/maths/ladder/task.js';
import { readSearch } from '../../src/problems/search/read.js';
import { rentalTasks } from '../../src/problems/ski-rental/maths/task.js';
import { readSkiRental } from '../../src/problems/ski-rental/read.js';
import { newCaller, startSolver } from '../support/solver.js';

const small = (buyCost: number) => readSkiRental({ buyCost, solver: 'highs' }).task;
const slow = (maxPrice: number) =>
  readSearch({ minPrice: 1, maxPrice, solver: 'highs', epsilon: 0.0004 }).task;

const { shared, solve } = startSolver(t, { solverThreads: 1, solverQueue: 12 });

t.test('first come, first served', async (t) => {
  const costs = Array.from({ length: 12 }, (_, at) => 10 + at);
  const answered: number[] = [];
  await Promise.all(
    costs.map((cost) => solve(rentalTasks, small(cost)).then(() => answered.push(cost))),
  );
  t.strictSame(answered, costs);
});

t.test("a key that has filled its queue neither shuts out nor holds up another's", async (t) => {
  const events: string[] = [];
  const solveAs = (owner: string, cost: number) =>
    shared
      .for(newCaller(owner))
      .solve(rentalTasks, small(cost))
      .then(
        () => events.push(owner),
        ({ code }) => events.push(`${owner} ${cost} ${code}`),
      );
  const heavy = Array.from({ length: 14 }, (_, at) => solveAs('heavy', 100 + at));
  await Promise.all([...heavy, solveAs('other', 5)]);
  t.strictSame(events.slice(0, 3), ['heavy 113 overloaded', 'heavy', 'other']);
});

t.test('a solve stops when nobody waits, and goes on while anybody does', async (t) => {
  const leaver = newCaller();
  const abandoned = [slow(5), slow(5.1)].map((task) => shared.for(leaver).solve(curveTasks, task));
  const both = [leaver, newCaller()].map((each) => shared.for(each).solve(rentalTasks, small(77)));
  await new Promise(setImmediate);
  leaver.leave();
  await Promise.all(abandoned.map((solving) => t.rejects(solving, { message: /left/ })));
  t.equal((await Promise.all(both))[1]!.result.solver, 'highs');
  t.equal(shared.pool.queue.size, 0);
});

t.test('a solve past its time is ended, and the next gets a fresh worker', async (t) => {
  const { shared, solve } = startSolver(t, { solverThreads: 1, solveSeconds: 20 });
  const started = once(process, 'worker');
  await solve(rentalTasks, small(5));
  const ended = once((await started)[0], 'exit');

  const timeIsUp = new AbortController();
  const clock = t.capture(AbortSignal, 'timeout', () => timeIsUp.signal);
  const overdue = solve(curveTasks, slow(5.2));
  const behind = solve(rentalTasks, small(78));
  await new Promise(setImmediate);
  t.match(clock(), [{ args: [20_000] }]);
  clock.restore();
  timeIsUp.abort();

  await t.rejects(overdue, { code: 'solver_failed', message: /did not finish within 20 s/ });
  await t.resolves(behind);
  t.equal(shared.cache.size, 2, 'the failure is not cached');
  await t.resolves(ended, 'the first worker has exited');
});
