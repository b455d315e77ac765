/** The program for price lists leaves days and horizons out. This one, from the definition, does not. */
import fc from 'fast-check';
import t from 'tap';
import { figuresIn } from '../../../src/core/guarantee.js';
import { LinearProgram, type Term } from '../../../src/core/optimise/linear-program.js';
import { runTask } from '../../../src/core/task.js';
import { attempt, Problem } from '../../../src/errors.js';
import { limits } from '../../../src/limits.js';
import { rentalTasks } from '../../../src/problems/ski-rental/maths/task.js';
import { readSkiRental } from '../../../src/problems/ski-rental/read.js';
import { assertAtMost, assertNear, property } from '../../support/checks.js';
import { byDefinition, highs, priceLists } from './rentals.js';

const [LAST_DAY, LAST_HORIZON] = [90, 130];

function solved(request: any) {
  const evaluation = attempt(() => runTask(rentalTasks, readSkiRental(request).task, highs));
  if (evaluation instanceof Problem && evaluation.status !== 422) throw evaluation;
  fc.pre(!(evaluation instanceof Problem));
  const { task } = readSkiRental(request);
  const unit = request.objective === 'shortfall' ? task.goal.unit : 1;
  const { expected, worst } = figuresIn(evaluation as any, task.goal.objective);
  const { samples, ranges } = task.forecast;
  const points = Array.from(samples?.days ?? [], (day, at) => ({
    lower: day,
    upper: day,
    weight: samples!.weights[at]!,
  }));
  const { robustness } = (evaluation as any).guarantee;
  return {
    task,
    ranges: [...points, ...ranges],
    loss: expected * unit,
    worstLoss: worst * unit,
    robustness,
  };
}

/** One column for every day of every tier, and one row for every horizon. All must end by buying. */
function lowestLoss(request: any, ranges: { lower: number; upper: number; weight: number }[]) {
  const { cost, best, tiers } = byDefinition(request, LAST_HORIZON);
  const first = (request.daysRented ?? 0) + 1;
  const days = Array.from({ length: LAST_DAY - first + 1 }, (_, at) => first + at);
  const program = new LinearProgram();
  const columns: number[][] = tiers.map(() => days.map(() => program.column()));
  columns.forEach((own, tier) => {
    program.exactly(1, ...own.map((column): Term => [column, 1]));
    for (let upTo = 1; tier > 0 && upTo < days.length; upTo++) {
      const sum = (each: number[], sign: number) =>
        each.slice(0, upTo).map((column): Term => [column, sign]);
      program.atMost(0, ...sum(own, 1), ...sum(columns[tier - 1]!, -1));
    }
  });
  // What entering a tier on a day adds to a draw that entered those before it on day 1.
  const added = (tier: number, day: number, horizon: number) =>
    cost([...Array(tier).fill(1), day], horizon) - (tier && cost(Array(tier).fill(1), horizon));
  const levels = ranges.map(() => program.column());
  const isRatio = request.objective === 'ratio';
  for (let horizon = first; horizon <= LAST_HORIZON; horizon++) {
    const terms = columns.flatMap((own, tier) =>
      own.map((column, at): Term => [column, added(tier, days[at]!, horizon) / best(horizon)]),
    );
    const ratio = program.column(
      0,
      Math.min(
        request.maxRobustness ?? Infinity,
        1 + (request.maxShortfall ?? Infinity) / best(horizon),
      ),
    );
    program.exactly(0, ...terms, [ratio, -1]);
    ranges.forEach(({ lower, upper }, at) => {
      if (horizon < lower || horizon > upper) return;
      program.atMost(isRatio ? 0 : 1, [ratio, 1], [levels[at]!, isRatio ? -1 : -1 / best(horizon)]);
    });
  }
  program.objectives.push(ranges.map(({ weight }, at) => [levels[at]!, weight]));
  const values = attempt(() => highs(program));
  fc.pre(!(values instanceof Problem));
  return ranges.reduce((total, { weight }, at) => total + weight * (values as any)[levels[at]!], 0);
}

const RUNS = 40;
const drawn = priceLists.map((request) => ({
  ...request,
  algorithm: undefined,
  maxDrawRatio: undefined,
  abandonChance: undefined,
}));

property(
  t,
  'no policy over all days does better',
  drawn,
  (request) => {
    const { ranges, loss } = solved(request);
    assertAtMost(loss, lowestLoss(request, ranges) + 1e-7 * request.rentCost, 1e-6);
  },
  RUNS,
);

property(
  t,
  'deterministic finds the best of all days',
  priceLists.filter(({ tiers }) => !tiers),
  (sent) => {
    const request = { ...sent, algorithm: 'deterministic', abandonChance: undefined };
    const { task, ranges, loss, worstLoss, robustness } = solved(request);
    const { cost, best } = byDefinition(request, 2 * LAST_HORIZON);
    const worst = (day: number, { lower, upper }: any, objective: string) => {
      let most = 0;
      for (let days = lower; days <= Math.min(upper, 2 * LAST_HORIZON); days++) {
        const paid = cost([day], days);
        most = Math.max(most, objective === 'ratio' ? paid / best(days) : paid - best(days));
      }
      return most;
    };
    const cap = Math.min(request.maxRobustness ?? Infinity, request.maxDrawRatio ?? Infinity);
    for (let day = task.daysRented + 1; day <= LAST_DAY; day++) {
      if (worst(day, ranges.at(-1), 'ratio') > cap) continue;
      if (worst(day, ranges.at(-1), 'shortfall') > (request.maxShortfall ?? Infinity)) continue;
      const losses = ranges.map((range) => range.weight * worst(day, range, request.objective));
      const [expected, noise] = [losses.reduce((a, b) => a + b), 1e-9 * request.rentCost];
      assertAtMost(loss, expected + noise);
      const isTie =
        expected <= loss + noise &&
        worst(day, ranges.at(-1), request.objective) <= worstLoss + noise;
      // A ratio that only an endless horizon reaches is out of this test's sight.
      if (isTie && !request.ownCost) assertAtMost(robustness, worst(day, ranges.at(-1), 'ratio'));
    }
  },
  3 * RUNS,
);

property(
  t,
  'days in blocks lose under 0.5% against single days',
  fc.tuple(drawn, fc.constantFrom(60, 150)),
  ([small, times]) => {
    const request = JSON.parse(JSON.stringify(small), (name, value) =>
      /^(\d+|buyCost|maxShortfall|daysRented|lower|upper|value)$/.test(name) &&
      typeof value === 'number'
        ? value * times
        : value,
    );
    const { loss } = solved(request);
    const { exactDays } = limits;
    try {
      Object.assign(limits, { exactDays: 4000 });
      assertNear(loss, solved(request).loss, 0.005 * loss + 1e-7);
    } finally {
      Object.assign(limits, { exactDays });
    }
  },
  RUNS / 5,
);
