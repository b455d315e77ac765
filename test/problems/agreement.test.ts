/** The direct solvers and HiGHS share no algebra, so each checks the other. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { figuresIn } from '../../src/core/guarantee.js';
import { runTask, type TaskKind } from '../../src/core/task.js';
import { attempt, Problem } from '../../src/errors.js';
import { curveTasks, type SearchTask } from '../../src/problems/search/maths/ladder/task.js';
import { readSearch } from '../../src/problems/search/read.js';
import { rentalTasks, type SkiRentalTask } from '../../src/problems/ski-rental/maths/task.js';
import { readSkiRental } from '../../src/problems/ski-rental/read.js';
import { loadHighs } from '../../src/solve/highs.js';
import {
  goals,
  limitedMarkets,
  limitedRentals,
  manyRanges,
  markets,
  positions,
  share,
} from '../support/cases.js';
import { assertAtMost, assertNear, property } from '../support/checks.js';

type Task = SkiRentalTask | SearchTask;

const highs = await loadHighs();
/** Without `solve` there is no fall-back, so a direct solver that fails is seen to. */
const run = (task: Task, solve?: typeof highs) =>
  runTask(('market' in task ? curveTasks : rentalTasks) as TaskKind<Task, any>, task, solve);
const both = (task: Task) => ({
  direct: run({ ...task, solver: 'direct' }).guarantee,
  program: run({ ...task, solver: 'highs' }, highs).guarantee,
});

function agreeExactly(request: any) {
  const { direct, program } = both(readSkiRental(request).task);
  for (const ratio of ['drcr', 'robustness', 'consistency'] as const) {
    assertNear(program[ratio], direct[ratio], 1e-7, ratio);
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
    const { direct, program } = both(readSkiRental(request).task);
    assertAtMost(direct.drcr, program.drcr, 1e-8);
    assertAtMost(program.drcr, direct.drcr, 0.005);
    assertAtMost(program.robustness, request.maxRobustness ?? Infinity, 1e-8);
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
      const { direct, program } = both(readSearch({ ...request, solver: 'highs', epsilon }).task);
      assertAtMost(direct.drcr, program.drcr, 1e-8);
      assertAtMost(program.drcr, direct.drcr, loss);
      assertAtMost(program.robustness, request.maxRobustness ?? Infinity);
    },
    150,
  );
}

/** Turns multiples of the lowest possible caps into caps, by asking for impossible ones. */
function withCaps(read: (request: any) => { task: Task }, request: any, goal: any) {
  const capped = { ...request, objective: goal.objective };
  for (const field of ['maxRobustness', 'maxShortfall']) {
    if (goal[field] === undefined) continue;
    const refusal = attempt(() => run(read({ ...capped, [field]: 0 }).task));
    const lowest =
      refusal instanceof Problem ? /possible is (\S+)\.$/.exec(refusal.message)![1] : 0;
    capped[field] = Number(lowest) * goal[field];
  }
  return read(capped).task;
}

/** The expected loss by each solver, as a multiple of the problem's scale if it is money. */
function lossesOf(task: Task) {
  assert.equal(task.solver, 'direct');
  const { objective, scale } = task.goal;
  return (['direct', 'highs'] as const).map((solver) => {
    const { expected } = figuresIn(
      run({ ...task, solver }, solver === 'highs' ? highs : undefined),
      objective,
    );
    return objective === 'ratio' ? expected : expected / scale;
  }) as [number, number];
}

for (const [name, maxBreakEven, most, runs] of [
  ['bands and quantiles', 40, 12, 1500],
  ['at break-evens up to 1,000', 1000, 12, 60],
  ['a hundred ranges', 300, 100, 12],
  ['at break-evens up to 100,000', 100_000, 12, 30],
] as const) {
  property(
    t,
    `rent or buy, any goal: ${name}`,
    fc.tuple(limitedRentals(maxBreakEven), manyRanges(most), goals, fc.option(share)),
    ([{ buyCost, daysRented }, ranges, goal, abandon]) => {
      const prediction = ranges((x) => Math.round(x * 2.5 * buyCost));
      const abandonChance = goal.objective === 'shortfall' && abandon! > 0.5 ? 2 * abandon! - 1 : 0;
      const [direct, program] = lossesOf(
        withCaps(readSkiRental, { buyCost, daysRented, prediction, abandonChance }, goal),
      );
      if (buyCost <= 1000) return assertNear(direct, program, 1e-6);
      assertAtMost(direct, program + 1e-6);
      assertAtMost(program, direct + 1e-6, 0.005);
    },
    runs,
  );
}

for (const [name, most, runs] of [
  ['bands and quantiles', 12, 400],
  ['a hundred ranges', 100, 6],
] as const) {
  property(
    t,
    `search, any goal, is never worse than the grid: ${name}`,
    fc.tuple(markets, manyRanges(most), goals, share),
    ([{ side, minPrice, maxPrice }, ranges, goal, shift]) => {
      // The shortfall also takes prices of any sign.
      const isShifted = goal.objective === 'shortfall' && goal.maxRobustness === undefined;
      const moved = (price: number) => price - (isShifted ? 2 * shift * maxPrice : 0);
      const prediction = ranges((x) =>
        moved(Math.min(maxPrice, minPrice * (maxPrice / minPrice) ** x)),
      );
      const market = { side, minPrice: moved(minPrice), maxPrice: moved(maxPrice), prediction };
      const [direct, program] = lossesOf(withCaps(readSearch, market, goal));
      // Near the lowest possible cap, the optimum moves with the square root of any rounding.
      const isCapped = goal.maxRobustness || goal.maxShortfall;
      assertAtMost(direct, program + 1e-8, isCapped ? 1e-4 : 1e-8);
      assertAtMost(program, direct + 1e-4, isCapped ? 0.02 : 0.002);
    },
    runs,
  );
}

property(
  t,
  'search from a position is never worse than the grid',
  positions,
  (request) => {
    const [direct, program] = lossesOf(readSearch(request, request).task);
    assertAtMost(direct, program + 1e-8, 1e-4);
    assertAtMost(program, direct + 1e-4, 0.002);
  },
  40,
);
