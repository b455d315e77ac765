/** The direct solver answers these by itself: nothing here lets HiGHS take over. */
import assert from 'node:assert/strict';
import t from 'tap';
import { runTask } from '../../../src/core/task.js';
import { decideSearch } from '../../../src/problems/search/answer.js';
import { curveTasks } from '../../../src/problems/search/maths/ladder/task.js';
import { readSearch } from '../../../src/problems/search/read.js';
import type { Solver } from '../../../src/solve/solver.js';
import { positions } from '../../support/cases.js';
import { assertAtMost, assertNear, property } from '../../support/checks.js';

const directOnly: Solver = {
  solve: async (kind, task) => ({ result: runTask(kind, task), hit: false }),
};

property(
  t,
  'a request from any position gets an answer that keeps its caps, or says that it cannot',
  positions,
  async (request) => {
    const { amount, guarantee, shortfall, warnings } = (await decideSearch(directOnly, request))
      .result;
    assert.ok(amount >= 0 && amount <= 1 - request.filled, `${amount}`);
    if (warnings.some(({ code }) => code === 'cap_out_of_reach')) return;
    assertAtMost(guarantee.robustness!, request.maxRobustness ?? Infinity, 2e-8);
    assertAtMost(shortfall.worst!, request.maxShortfall ?? Infinity, 2e-8);
  },
  250,
);

t.test('many quantiles under a tight cap, where forgotten cuts would zigzag', async (t) => {
  const quantiles = [
    122, 149.4, 168, 182.7, 195.3, 206.7, 217.2, 227.2, 236.8, 246.4, 255.9, 265.5, 275.5, 286,
    297.4, 310, 324.7, 343.3, 370.7,
  ].map((value, at) => ({ level: (at + 1) / 20, value }));
  const { result } = await decideSearch(directOnly, {
    minPrice: 20,
    maxPrice: 400,
    prediction: { quantiles },
    maxShortfall: 152,
    value: 0,
    bestPrice: 192.9,
    price: 234.8,
  });
  t.ok(result.amount > 0);
  assertAtMost(result.shortfall.worst!, 152);
});

t.test('99 close bands, where a round finds one deep cut and many shallow ones', async (t) => {
  const intervals = Array.from({ length: 99 }, (_, at) => ({
    lower: 12 - (at + 1) / 100,
    upper: 12 + (at + 1) / 100,
    confidence: (at + 1) / 100,
  }));
  const { task } = readSearch({
    minPrice: 1,
    maxPrice: 20,
    maxRobustness: 2.7,
    prediction: { intervals },
  });
  const { guarantee } = runTask(curveTasks, task);
  assertNear(guarantee.robustness, 2.7, 1e-6);
  t.ok(guarantee.drcr < 2, `${guarantee.drcr}`);
});
