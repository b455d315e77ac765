/** Reads every number out of every kind of explanation, and checks it by brute force. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { learn, newKnowledge, weightsFor } from '../../../src/core/learning/learner.js';
import { meanInterval } from '../../../src/core/statistics.js';
import { runTask } from '../../../src/core/task.js';
import { decideSkiRental, planSkiRental } from '../../../src/problems/ski-rental/answer.js';
import { decideRental } from '../../../src/problems/ski-rental/learner/decide.js';
import { menuMethod } from '../../../src/problems/ski-rental/learner/menu-method.js';
import { readRentalSettings } from '../../../src/problems/ski-rental/learner/settings.js';
import { skiRentalLesson, skiRentalMenu } from '../../../src/problems/ski-rental/maths/menu.js';
import { listDays, mixPolicies } from '../../../src/problems/ski-rental/maths/policy.js';
import { costModel } from '../../../src/problems/ski-rental/maths/prices/costs.js';
import { readPrices } from '../../../src/problems/ski-rental/maths/prices/price-list.js';
import { rentalTasks } from '../../../src/problems/ski-rental/maths/task.js';
import { readSkiRental } from '../../../src/problems/ski-rental/read.js';
import { assertNear, property } from '../../support/checks.js';
import {
  byDefinition,
  type Draw,
  drawsOf,
  highs,
  priceLists,
  solver,
  weighRentals,
} from './rentals.js';

const RUNS = 60;
/** Every generated price list repeats itself every `CYCLE` days, well before `LAST − CYCLE`. */
const [LAST, CYCLE] = [420, 210];
const NAMES: Record<string, string> = {
  'always-rent': 'always renting',
  'buy-at-once': 'buying at once',
  'break-even': 'buying at the break-even',
};

const total = (values: number[]) => values.reduce((a, b) => a + b, 0);
const span = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, at) => from + at);

/** A summary from which each claim is struck out once it is checked. `#` in a pattern is a number. */
class Claims {
  constructor(
    private rest: string,
    private readonly noise: number,
  ) {}

  take(pattern: string): number[] {
    const found = new RegExp(pattern.replaceAll('#', '(-?\\d+(?:,\\d{3})*(?:\\.\\d+)?)')).exec(
      this.rest,
    );
    assert.ok(found, `"${pattern}" is not in: ${this.rest}`);
    this.rest = this.rest.replace(found[0], '');
    return found.slice(1).map((digits) => Number(digits.replaceAll(',', '')));
  }

  /** The number is within its last digit of the truth, and a bound is on the safe side of it. */
  check(pattern: string, truth: number, lastDigit = Math.min(1, Math.abs(truth) / 100)) {
    const [said] = this.take(pattern);
    assertNear(said!, truth, lastDigit + this.noise, pattern);
    if (/at most #/.test(pattern)) {
      assert.ok(said! >= truth - this.noise, `${pattern}: ${said} < ${truth}`);
    }
    if (/at least #/.test(pattern)) {
      assert.ok(said! <= truth + this.noise, `${pattern}: ${said} > ${truth}`);
    }
  }

  /** A worst case is given in money if it has such a bound, and otherwise as a share. */
  checkWorst(subject: string, { gap, ratio }: { gap: number; ratio: number }) {
    if (gap < Infinity) this.check(`${subject} at most # more`, gap);
    else if (ratio < Infinity) this.check(`${subject} at most #% more`, 100 * (ratio - 1), 0.1);
    else if (!subject.startsWith('On average')) this.take('There is no bound');
  }

  has(words: string) {
    return this.rest.includes(words);
  }

  assertNoneLeft() {
    assert.doesNotMatch(this.rest, /\d|NaN|∞|undefined/);
  }
}

type Mix = { draw: Draw; probability: number }[];
const only = (draw: Draw): Mix => [{ draw, probability: 1 }];

function bruteForce(request: any) {
  const { cost, best, tiers } = byDefinition(request, LAST);
  const first = (request.daysRented ?? 0) + 1;
  const noise = 1e-7 * Math.max(request.rentCost, tiers.at(-1).buyCost);
  const paid = (mix: Mix, days: number) =>
    total(mix.map(({ draw, probability }) => probability * cost(draw, days)));
  const daily = (of: (days: number) => number) => (of(LAST) - of(LAST - CYCLE)) / CYCLE;
  const worst = (mix: Mix, lower = first, upper: number | null = null) => {
    const losses = span(lower, upper ?? LAST).map((days) => [paid(mix, days), best(days)] as const);
    const gap = Math.max(...losses.map(([own, least]) => own - least));
    const ratio = Math.max(...losses.map(([own, least]) => own / least));
    const [own, least] = [daily((days) => paid(mix, days)), daily(best)];
    if (upper !== null || own - least < noise / 1000) return { gap, ratio };
    return { gap: Infinity, ratio: Math.max(ratio, least < noise / 1000 ? Infinity : own / least) };
  };
  /** With an abandoned case, in which only the rent before buying is paid. */
  const orAbandoned = (mix: Mix, otherwise: number) => {
    const chance = request.abandonChance;
    if (!chance) return otherwise;
    const wasted = total(
      mix.map(({ draw, probability }) => probability * request.rentCost * (draw[0]! - 1)),
    );
    return (1 - chance) * otherwise + chance * wasted;
  };
  const breakEvens: number[] = tiers.map((_: unknown, tier: number) => {
    const pays = (days: number) =>
      span(tier + 1, tiers.length).some((reached) =>
        span(1, days).some(
          (day) => cost(Array(reached).fill(day), days) <= best(days) * (1 + 1e-11),
        ),
      );
    return span(1, LAST).find(pays) ?? Infinity;
  });
  return { best, tiers, first, noise, paid, daily, worst, orAbandoned, breakEvens };
}
type World = ReturnType<typeof bruteForce>;

function checkExplanation(request: any, world: World, distribution: any[], answer: any) {
  const { tiers, worst, noise } = world;
  const { explanation } = answer;
  const claims = new Claims(explanation.summary, noise);
  const mix = drawsOf(distribution, tiers);
  const isDecision = 'buyDay' in answer;
  const served: Draw = answer.switches?.map(({ day }: any) => day) ?? [answer.buyDay ?? Infinity];
  if (served.length === 0) served.push(Infinity);
  assert.equal(explanation.breakEvenDay ?? Infinity, world.breakEvens[0]);

  tiers.forEach(({ name }: any, tier: number) => {
    const verb = name ? `move to "${name}"` : 'buy';
    const own = isDecision
      ? [{ day: served[tier] ?? Infinity, probability: 1 }]
      : distribution.filter((each) => each.tier === name);
    const days = [...new Set([own[0]?.day, own.at(-1)?.day])].filter(Number.isFinite);
    if (days.length === 0) return;
    const chance = total(own.map(({ probability }) => probability));
    const odds = chance < 1 - 1e-9 ? ' \\(in (?:about|under|over) #% of draws\\)' : '';
    const said = claims.take(
      `${verb} on ${days.length > 1 ? 'the day drawn from # to #' : 'day #'}${odds}`,
    );
    if (odds) assertNear(said.pop()!, 100 * chance, 0.1);
    assert.deepEqual(said, days);
  });

  const isRandom = distribution.some(({ probability }) => probability < 1 - 1e-9);
  const average = `on average${isRandom ? ' over the draw' : '(?! over)'}`;
  if (explanation.costs) checkSamples(request, world, mix, explanation, claims, average);
  else {
    const gaps = answer.ranges.map(
      ({ lower, upper, weight }: any) => weight && weight * worst(mix, lower, upper).gap,
    );
    const expected = world.orAbandoned(mix, total(gaps));
    if (expected === Infinity) claims.take('could cost ever more');
    else claims.check(`at most # more than someone who knew the future, ${average}`, expected);
  }

  if (!isRandom) claims.checkWorst('lasts, you pay', worst(mix));
  else {
    const ratio = () => Math.max(...mix.map(({ draw }) => worst(only(draw)).ratio));
    if (isDecision) claims.checkWorst('this draw costs', worst(only(served)));
    else claims.checkWorst('the unluckiest draw costs', { gap: Infinity, ratio: ratio() });
    claims.checkWorst('On average over the draw, you pay', worst(mix));
  }
  claims.assertNoneLeft();
}

function checkSamples(
  request: any,
  world: World,
  mix: Mix,
  { costs, saving }: any,
  claims: Claims,
  average: string,
) {
  const { paid, first, noise } = world;
  const rentals = weighRentals(request.prediction, first);
  const mean = (of: (days: number) => number) =>
    total(rentals.map(({ days, weight }) => weight * of(days)));
  const needed = 1 - (request.abandonChance ?? 0);
  const rules: Record<string, Mix> = {
    whento: mix,
    'always-rent': only([Infinity]),
    'buy-at-once': only(world.tiers.map(() => first)),
    'break-even': only(world.breakEvens.map((day) => Math.max(day, first))),
  };
  const truth = Object.entries(rules).map(
    ([rule, each]) =>
      [
        rule,
        world.orAbandoned(
          each,
          mean((days) => paid(each, days)),
        ),
      ] as const,
  );
  const table = new Map([
    ...truth.filter(([, cost]) => cost < Infinity),
    ['hindsight', needed * mean(world.best)],
  ]);
  assert.deepEqual(
    costs.map(({ rule }: any) => rule),
    [...table.keys()],
  );
  for (const { rule, expectedCost } of costs) {
    assertNear(expectedCost, table.get(rule)!, noise, rule);
  }
  const cheapest = Math.min(...truth.slice(1).map(([, cost]) => cost));
  assertNear(table.get(saving.against)!, cheapest, noise, 'against');
  assertNear(saving.mean, cheapest - table.get('whento')!, noise, 'the saving');

  claims.check(`this costs # ${average}`, table.get('whento')!);
  const name = NAMES[saving.against];
  if (saving.mean === 0) claims.take(`the same as ${name}`);
  else claims.check(`# ${saving.mean > 0 ? 'less' : 'more'} than ${name}`, Math.abs(saving.mean));

  const saved = (days: number) => paid(rules[saving.against]!, days) - paid(mix, days);
  const count = 1 / total(rentals.map(({ weight }) => weight ** 2));
  const centre = mean(saved);
  const squares = total(rentals.map(({ days, weight }) => (weight * (saved(days) - centre)) ** 2));
  const margin =
    count < 2 - 1e-9
      ? Infinity
      : needed * meanInterval(0, 1, count - 1).high * Math.sqrt((squares * count) / (count - 1));
  const longest = Math.max(...rentals.map(({ days, weight }) => (weight > 0 ? days : 0)));
  const farthest = 4 * Math.max(longest, costModel(readPrices(request)).finalDay);
  fc.pre(farthest <= LAST);
  const unseen = span(first, farthest).map(
    (days) => (2 * needed * (saved(days) - centre)) / (count + 1),
  );
  let [low, high] = [
    saving.mean + Math.min(-margin, ...unseen),
    saving.mean + Math.max(margin, ...unseen),
  ];

  const open = rentals.filter(({ isOpen, weight }) => isOpen && weight > 0);
  assert.equal(claims.has('the best simple rule'), open.length === 0);
  if (open[0]) {
    const [{ days }, share] = [open[0], total(open.map(({ weight }) => weight))];
    assert.deepEqual(claims.take('up to day #'), [days]);
    claims.check('(?:about|under|over) #% are still open', 100 * share, 0.1);
    const later = span(days, LAST).map((each) => saved(each) - saved(days));
    const drift = world.daily(saved);
    low += needed && needed * share * (drift < -noise / 1000 ? -Infinity : Math.min(...later));
    high += needed && needed * share * (drift > noise / 1000 ? Infinity : Math.max(...later));
  }
  for (const [words, stated, end] of [
    ['at least', saving.low, low],
    ['at most', saving.high, high],
  ]) {
    assert.equal(stated !== null, Number.isFinite(end), words);
    if (stated === null) continue;
    assertNear(stated, end, 10 * noise, words);
    claims.check(`(?<=saving is on average (?: and )?)${words} #`, stated);
  }
  if (margin < Infinity) claims.take('90% confidence');
  assert.equal(
    claims.has('cannot tell them apart'),
    (saving.low ?? 0) <= 0 && (saving.high ?? 0) >= 0,
  );
}

const seeds = fc.nat(99).map((seed) => `s${seed}`);

async function checkRequest(sent: any, seed: string) {
  const request = { ...sent, explain: true };
  const planned = await planSkiRental(solver, request).catch((error) => {
    fc.pre(error.status !== 422);
    throw error;
  });
  const { distribution } = planned.result;
  fc.pre((distribution.at(-1)?.day ?? 0) < LAST - CYCLE);
  const world = bruteForce(request);
  checkExplanation(request, world, distribution, planned.result);
  const { result } = await decideSkiRental(solver, { ...request, seed });
  checkExplanation(request, world, distribution, result);
}

property(
  t,
  'policies and decisions',
  fc.tuple(priceLists, seeds),
  (each) => checkRequest(...each),
  RUNS,
);

const lengths = (maxLength: number) => fc.array(fc.integer({ min: 1, max: 40 }), { maxLength });
const plain = fc
  .record({ rentCost: fc.constantFrom(1, 150), days: fc.integer({ min: 1, max: 60 }) })
  .map(({ rentCost, days }) => ({ rentCost, buyCost: (rentCost * days) / 4 }));

property(
  t,
  'open and abandoned rentals',
  fc.tuple(plain, lengths(12), lengths(6), fc.constantFrom(0, 0.1, 0.6), fc.nat(3), seeds),
  ([prices, samples, stillOpen, abandonChance, daysRented, seed]) => {
    const prediction = { samples, stillOpen };
    return checkRequest(
      { ...prices, objective: 'shortfall', prediction, abandonChance, daysRented },
      seed,
    );
  },
  RUNS,
);

property(
  t,
  "learners' decisions",
  fc.tuple(plain, priceLists, fc.constantFrom('adaptive', 'static' as const), lengths(20), seeds),
  async ([prices, { prediction }, method, outcomes, seed]) => {
    const settings = await readRentalSettings(solver, {
      ...prices,
      maxDays: 40,
      method,
      objective: 'ratio',
    });
    const knowledge = newKnowledge(method);
    const request = { ...prices, prediction, objective: 'ratio' as const };
    const { task } = readSkiRental(request);
    const menu = skiRentalMenu(task, runTask(rentalTasks, task, highs).policy as any, 40);
    for (const days of outcomes) {
      learn(settings, knowledge, skiRentalLesson(menu, task.prices, days));
    }
    const policy = mixPolicies(menu.options, weightsFor(settings, knowledge, menu.situation));
    const distribution = listDays(policy).map(({ day, probability }) => ({ day, probability }));
    const books: any = { learner: { settings, knowledge }, method: menuMethod, solver };
    const { result } = await decideRental(books, {
      prediction,
      seed,
      explain: true,
    });
    checkExplanation(request, bruteForce(request), distribution, result);
  },
  RUNS / 3,
);

property(
  t,
  'rules in real time',
  fc.tuple(
    plain,
    fc.nat(30),
    fc.nat(30),
    fc.constantFrom(0, 0.6, 0.9, 1),
    fc.constantFrom('continuous', 'meta' as const),
  ),
  async ([{ buyCost, rentCost }, lower, width, confidence, algorithm]) => {
    const prediction = { lower, upper: lower + width, confidence };
    const { result } = await decideSkiRental(solver, {
      buyCost,
      rentCost,
      prediction,
      algorithm,
      explain: true,
    });
    const buyAfter = result.buyAfter ?? Infinity;
    const gapAt = (days: number) =>
      (days > buyAfter ? buyAfter * rentCost + buyCost : days * rentCost) -
      Math.min(days * rentCost, buyCost);
    const times = [...span(0, 100), buyAfter, buyAfter + 1e-9, Infinity];
    const gap = (from: number, to: number) =>
      Math.max(...times.filter((days) => days >= from && days <= to).map(gapAt));
    const worst = gap(0, Infinity);
    const claims = new Claims(result.explanation!.summary, 1e-6);
    if (buyAfter < Infinity) claims.check('Rent for # days?,', buyAfter, buyAfter * 1e-5);
    const expected =
      confidence * gap(lower, lower + width) + (confidence < 1 ? (1 - confidence) * worst : 0);
    claims.check('at most # more than someone', expected);
    claims.checkWorst('you pay', { gap: worst, ratio: Infinity });
    claims.assertNoneLeft();
  },
  RUNS,
);
