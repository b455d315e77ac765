import t, { type Test } from 'tap';
import { curveTasks } from '../../src/problems/search/maths/ladder/task.js';
import { readSearch } from '../../src/problems/search/read.js';
import { rentalTasks } from '../../src/problems/ski-rental/maths/task.js';
import { readSkiRental } from '../../src/problems/ski-rental/read.js';
import { SharedSolver } from '../../src/solve/solver.js';

const small = (buyCost: number) => readSkiRental({ buyCost, solver: 'highs' }).task;
const slow = (maxPrice: number) =>
  readSearch({ minPrice: 1, maxPrice, solver: 'highs', epsilon: 0.0004 }).task;
const clientOf = (owner: string) => {
  const client = { owner, waits: true, isWaiting: (): boolean => client.waits };
  return client;
};

function newSolver(t: Test, settings = {}) {
  const solver = new SharedSolver({ solverThreads: 1, ...settings });
  t.teardown(() => solver.close());
  return solver;
}

const solver = newSolver(t, { solverQueue: 12 });

t.test('first come, first served', async (t) => {
  const costs = Array.from({ length: 12 }, (_, at) => 10 + at);
  const answered: number[] = [];
  await Promise.all(
    costs.map((cost) => solver.solve(rentalTasks, small(cost)).then(() => answered.push(cost))),
  );
  t.strictSame(answered, costs);
});

t.test("a key that has filled the queue neither shuts out nor holds up another's", async (t) => {
  const events: string[] = [];
  const solve = (owner: string, cost: number) =>
    solver
      .for(clientOf(owner))
      .solve(rentalTasks, small(cost))
      .then(
        () => events.push(owner),
        ({ code }) => events.push(`${owner} ${cost} ${code}`),
      );
  const heavy = Array.from({ length: 13 }, (_, at) => solve('heavy', 100 + at));
  await Promise.all([...heavy, solve('other', 5)]);
  t.strictSame(events.slice(0, 3), ['heavy 112 overloaded', 'heavy', 'other']);
});

t.test('a solve stops when nobody waits, and goes on while anybody does', async (t) => {
  const [leaver, stayer] = [clientOf('a'), clientOf('b')];
  const abandoned = [slow(5), slow(5.1)].map((task) => solver.for(leaver).solve(curveTasks, task));
  const shared = [leaver, stayer].map((client) => solver.for(client).solve(rentalTasks, small(77)));
  leaver.waits = false;
  await Promise.all(abandoned.map((solving) => t.rejects(solving, { message: /client left/ })));
  t.equal((await Promise.all(shared))[1]!.result.solver, 'highs');
  t.equal(solver.pool.pending, 0);
});

t.test('the solve behind one that runs out of time gets a fresh worker', async (t) => {
  let time = 0;
  const solver = newSolver(t, { solveSeconds: 20, now: () => time });
  const overdue = solver.solve(curveTasks, slow(5.2));
  const behind = solver.solve(rentalTasks, small(78));
  time += 20_001;
  await t.rejects(overdue, { message: /did not finish/ });
  await t.resolves(behind);
});
