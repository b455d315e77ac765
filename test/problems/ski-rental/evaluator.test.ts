/** An error that is planted in the solvers' algebra must not reach an answer's figures. */
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t, { type Test } from 'tap';
import { readSkiRental } from '../../../src/problems/ski-rental/read.js';
import { scratchFolder } from '../../support/scratch.js';
import { highs } from './rentals.js';

const BUILT = join(import.meta.dirname, '../../../src');
const MATHS = 'problems/ski-rental/maths';
const request = {
  buyCost: 1400,
  rentCost: 150,
  ownCost: 10,
  rentCredit: 0.2,
  rentRates: [{ days: 7, cost: 450 }],
};

/** Solves the request with a copy of the mathematics, in which one function returns `times` as much. */
async function solveWith(t: Test, name: string, times: number) {
  const folder = scratchFolder(t);
  writeFileSync(join(folder, 'package.json'), '{"type": "module"}');
  for (const part of ['core', MATHS, 'errors.js', 'limits.js']) {
    cpSync(join(BUILT, part), join(folder, part), { recursive: true });
  }
  const file = join(folder, MATHS, 'prices/costs.js');
  const fault =
    name === 'tabulate'
      ? `(costs) => ({ ...costs, netBest: (days) => costs.netBest(days) / ${times} })`
      : `(cost) => cost * ${times}`;
  const planted = `const right = ${name}; ${name} = (...given) => (${fault})(right(...given));`;
  writeFileSync(file, `${readFileSync(file, 'utf8')}\n${planted}`);
  const { rentalTasks } = await import(pathToFileURL(join(folder, MATHS, 'task.js')).href);
  return rentalTasks.run(readSkiRental(request).task, highs);
}

t.test('a copy with no error is served', async (t) => {
  await t.resolves(solveWith(t, 'switchCost', 1));
});

for (const name of ['switchCost', 'runningCost', 'tabulate']) {
  t.test(`a policy that ${name} flatters is withheld`, async (t) => {
    await t.rejects(solveWith(t, name, 0.98), { message: /failed its check/ });
  });
}
