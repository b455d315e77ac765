/** The direct solvers and HiGHS share no algebra, so each checks the other. */
import t from 'tap';
import { readSkiRental } from '../../src/decisions/read-ski-rental.js';
import { readSearch } from '../../src/decisions/search.js';
import { loadHighs } from '../../src/solve/highs.js';
import { runTask, type Task } from '../../src/solve/tasks.js';
import { limitedMarkets, limitedRentals } from '../support/cases.js';
import { assertAtMost, assertNear, property } from '../support/checks.js';

const highs = await loadHighs();
const both = (task: Task) => ({
  direct: runTask({ ...task, solver: 'direct' }).guarantee,
  programme: runTask({ ...task, solver: 'highs' }, highs).guarantee,
});

function agreeExactly(request: any) {
  const { direct, programme } = both(readSkiRental(request).task);
  for (const ratio of ['drcr', 'robustness', 'consistency'] as const) {
    assertNear(programme[ratio], direct[ratio], 1e-7, ratio);
  }
}

property(
  t,
  'rent or buy, ties included, at small break-evens',
  limitedRentals(30),
  agreeExactly,
  1500,
);
t.test('a slope that cancels to a trace does not derail the direct solver', async (t) => {
  const request = { buyCost: 6, daysRented: 1, prediction: { lower: 6, upper: 7, delta: 0 } };
  t.doesNotThrow(() => agreeExactly({ ...request, maxRobustness: 1.5254750294266015 }));
});

property(t, 'and up to 1,000', limitedRentals(1000), agreeExactly, 250);

property(
  t,
  'thinned days lose under 0.5%, and keep any possible cap',
  limitedRentals(100_000).filter(({ buyCost }) => buyCost > 1000),
  (request) => {
    const { direct, programme } = both(readSkiRental(request).task);
    assertAtMost(direct.drcr, programme.drcr, 1e-8);
    assertAtMost(programme.drcr, direct.drcr, 0.005);
    assertAtMost(programme.robustness, request.maxRobustness ?? Infinity, 1e-8);
  },
  25,
);

for (const [name, epsilon, loss] of [
  ['the default grid loses under 0.1%', undefined, 0.001],
  ["the paper's grid loses under ε", 0.02, 0.02],
] as const) {
  property(
    t,
    `search: ${name}`,
    limitedMarkets,
    (request) => {
      const { direct, programme } = both(readSearch({ ...request, solver: 'highs', epsilon }).task);
      assertAtMost(direct.drcr, programme.drcr, 1e-8);
      assertAtMost(programme.drcr, direct.drcr, loss);
      assertAtMost(programme.robustness, request.maxRobustness ?? Infinity);
    },
    150,
  );
}
