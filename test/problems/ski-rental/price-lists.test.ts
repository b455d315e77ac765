/** Every figure and cap of a price list, by brute force over horizons and draws. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { Problem, skiRentalDecision, skiRentalPolicy } from '../../../src/index.js';
import { assertAtMost, assertNear, property } from '../../support/checks.js';
import { byDefinition, drawsOf, priceLists } from './rentals.js';

const LAST = 320;

/** Raises each cap that is refused to its `lowestPossible`, which must then be accepted. */
async function policyWithin(request: any, mended?: string) {
  const answer = await skiRentalPolicy(request).catch((error: Problem) => error);
  if (!(answer instanceof Problem)) return { request, policy: answer };
  assert.equal(answer.status, 422, answer.message);
  const field = answer.errors[0]!.pointer.slice(1);
  const lowest = answer.lowestPossible;
  assert.notEqual(field, mended, answer.message);
  if (lowest === null) return policyWithin({ ...request, [field]: undefined });
  assert.ok(lowest! > request[field], answer.message);
  return policyWithin({ ...request, [field]: lowest }, field);
}

async function checkFigures(sent: any) {
  const { request, policy } = await policyWithin(sent);
  const { distribution, guarantee, shortfall, ranges, curve } = policy;
  fc.pre((distribution.at(-1)?.day ?? 0) < LAST - 20);
  const { cost, best, tiers } = byDefinition(request, LAST);
  const draws = drawsOf(distribution, tiers);
  const first = (request.daysRented ?? 0) + 1;
  assert.ok(draws.every(({ draw }) => draw.every((day, at) => day >= (draw[at - 1] ?? first))));
  const expected = Array.from({ length: LAST + 1 }, (_, days) =>
    draws.reduce((total, { draw, probability }) => total + probability * cost(draw, days), 0),
  );
  const money = 1e-8 * tiers.at(-1).buyCost;
  const worst = (lower: number, upper: number | null, loss: (days: number) => number) =>
    Math.max(...Array.from({ length: (upper ?? LAST) - lower + 1 }, (_, at) => loss(lower + at)));
  const ratio = (days: number) => expected[days]! / best(days);
  const gap = (days: number) => expected[days]! - best(days);

  // A draw that ends in another state than hindsight's is worst only in the limit.
  const dailyOf = (paid: (days: number) => number) => (paid(LAST) - paid(LAST - 210)) / 210;
  const limits = draws.map(({ draw }) => {
    const late = draw.map((day) => (day < Infinity ? 1 : day));
    return dailyOf((days) => cost(late, days));
  });
  const lasting = Math.min(
    tiers.at(-1).ownCost ?? 0,
    ...[{ days: 1, cost: request.rentCost }, ...(request.rentRates ?? [])].map(
      (r) => r.cost / r.days,
    ),
  );
  const limitOf = (daily: number) => (daily > lasting + 1e-9 ? daily / lasting : 1);
  const limit = limitOf(
    draws.reduce((total, { probability }, at) => total + probability * limits[at]!, 0),
  );
  const isBounded = limits.every((daily) => limitOf(daily) === 1);

  let [drcr, mean] = [0, 0];
  for (const { lower, upper, weight, ratio: stated } of ranges) {
    const highest = Math.max(worst(lower, upper, ratio), upper === null ? limit : 1);
    assertNear(stated!, highest, 1e-8, `the ratio from ${lower} to ${upper}:`);
    drcr += weight * highest;
    mean += weight && weight * (upper === null && !isBounded ? Infinity : worst(lower, upper, gap));
  }
  const abandoned = request.abandonChance ?? 0;
  if (abandoned) {
    const wasted = draws.reduce(
      (total, { draw, probability }) => total + probability * cost(draw, draw[0]! - 1),
      0,
    );
    mean += abandoned * (wasted - mean);
  }
  assertNear(guarantee.drcr!, drcr, 1e-8, 'drcr');
  if (mean === Infinity) assert.equal(shortfall.expected, null);
  else assertNear(shortfall.expected!, mean, money, 'shortfall.expected');
  if (isBounded) assertNear(shortfall.worst!, worst(first, null, gap), money, 'shortfall.worst');
  else assert.equal(shortfall.worst, null);
  assert.equal(guarantee.robustness, ranges.at(-1)!.ratio);
  const worstDraw = Math.max(
    ...limits.map(limitOf),
    ...draws.map(({ draw }) => worst(first, null, (days) => cost(draw, days) / best(days))),
  );
  assertNear(guarantee.worstDraw!, worstDraw, 1e-8, 'worstDraw');
  for (const point of curve) {
    if (point.days <= LAST) assertNear(point.ratio!, ratio(point.days), 1e-8);
  }

  assertAtMost(guarantee.robustness!, request.maxRobustness ?? Infinity, 1e-8);
  assertAtMost(worstDraw, request.maxDrawRatio ?? Infinity);
  assertAtMost(shortfall.worst ?? Infinity, (request.maxShortfall ?? Infinity) + money);
  assertAtMost(guarantee.withoutPrediction, guarantee.robustness!, 1e-7);

  const { switches, buyDay } = await skiRentalDecision({ ...request, seed: 'any' });
  const drawn = switches?.map(({ day }) => day) ?? (buyDay ? [buyDay] : []);
  assert.ok(draws.some(({ draw }) => `${draw.filter(Number.isFinite).join()}` === drawn.join()));
}

const RUNS = 300;
property(t, 'every figure is true, and every cap is kept', priceLists, checkFigures, RUNS);

property(
  t,
  'so they are when owning costs about as much as renting, or more',
  fc.tuple(priceLists, fc.constantFrom(0.9, 1, 1.5), fc.constantFrom(0.5, 2)),
  ([request, own, price]) => {
    const { rentCost } = request;
    const rentRates = [{ days: 7, cost: 3 * rentCost }];
    const prices = { buyCost: price * rentCost, ownCost: own * rentCost, rentRates };
    const without = { tiers: undefined, abandonChance: undefined };
    return checkFigures({
      ...request,
      ...without,
      ...prices,
      rentCredit: request.rentCredit && 0.5,
    });
  },
  RUNS / 5,
);

property(
  t,
  'the unit of money changes nothing',
  fc.tuple(priceLists, fc.constantFrom(2 ** -30, 2 ** 40)),
  async ([sent, unit]) => {
    const { request, policy } = await policyWithin(sent);
    const scaled = JSON.parse(JSON.stringify(request), (name, value) =>
      /cost$|maxShortfall/i.test(name) ? value * unit : value,
    );
    const { distribution, guarantee, shortfall } = await skiRentalPolicy(scaled);
    assert.deepEqual([distribution, guarantee], [policy.distribution, policy.guarantee]);
    assert.equal(shortfall.worst, policy.shortfall.worst && policy.shortfall.worst * unit);
  },
  40,
);

t.test('known values', async (t) => {
  const solve = (request: object) => skiRentalPolicy({ buyCost: 900, ...request });
  const running = await solve({ ownCost: 0.2, buyCost: 720 });
  assertNear(running.guarantee.drcr!, Math.E / (Math.E - 1 + 0.2), 1e-3);
  t.equal(running.shortfall.worst, null, 'it may never buy');
  assertNear((await solve({ objective: 'shortfall' })).shortfall.worst!, 900 / Math.E, 0.5);

  const rental = {
    buyCost: 350,
    rentCost: 25,
    prediction: { lower: 20, upper: 45, confidence: 0.9 },
  };
  const figures = async (request: object) => {
    const { drcr, worstDraw } = (await solve(request)).guarantee;
    return [drcr!.toFixed(3), worstDraw!.toFixed(2)];
  };
  t.strictSame(await figures(rental), ['1.353', '14.00']);
  t.strictSame(await figures({ ...rental, maxDrawRatio: 4 }), ['1.457', '3.60']);
});

t.test('rates that settle only after a year are followed to the end', async (t) => {
  const rentRates = [7, 28, 30].map((days, at) => ({ days, cost: [3, 8, 8.55][at] }));
  const request = { buyCost: 4, ownCost: 0.27, rentRates };
  const { distribution, guarantee } = await skiRentalPolicy({ ...request, objective: 'shortfall' });
  const { cost, best, tiers } = byDefinition(request, 900);
  const draws = drawsOf(distribution, tiers);
  const ratios = Array.from({ length: 900 }, (_, at) =>
    draws.reduce(
      (total, { draw, probability }) => total + (probability * cost(draw, at + 1)) / best(at + 1),
      0,
    ),
  );
  t.doesNotThrow(() => assertNear(guarantee.robustness!, Math.max(...ratios), 1e-9));
});

t.test('of days with the same shortfall, the one with the lowest ratio is taken', async (t) => {
  const request = {
    buyCost: 350,
    rentCost: 25,
    algorithm: 'deterministic',
    objective: 'shortfall',
  } as const;
  const { buyDay, guarantee, shortfall } = await skiRentalDecision(request);
  t.strictSame([buyDay, shortfall.worst, guarantee.robustness!.toFixed(2)], [14, 325, '1.93']);
});

t.test('a price that can never apply gets a warning with its cause', async (t) => {
  const warned = async (request: object) => {
    const { warnings } = await skiRentalDecision(request);
    return warnings
      .filter(({ code }) => code === 'price_never_applies')
      .map(({ detail }) => detail)
      .join();
  };
  const weekly = { buyCost: 4200, algorithm: 'deterministic', rentRates: [{ days: 7, cost: 450 }] };
  t.match(await warned(weekly), /rate for 7 days never applies.*rentCost was not sent/);
  t.equal(await warned({ ...weekly, rentCost: 450 }), '', 'the advice works');
  t.match(await warned({ ...weekly, rentCost: 60 }), /never applies.*unit/);
  t.match(await warned({ ...weekly, rentCost: 500 }), /rentCost never applies.*all of its days/);
  const tiers = [
    { name: 'sleep', buyCost: 5, ownCost: 3 },
    { name: 'off', buyCost: 20 },
  ];
  t.match(await warned({ tiers }), /"sleep" never pays.*rentCost was not sent/);
});

t.test('if buying can never pay, the answer is never', async (t) => {
  for (const prices of [
    { ownCost: 25 },
    { ownCost: 30, rentCredit: 1 },
    { ownCost: 20, rentRates: [{ days: 7, cost: 100 }] },
  ]) {
    for (const algorithm of ['randomized', 'deterministic'] as const) {
      const request = { buyCost: 350, rentCost: 25, algorithm, ...prices };
      t.hasStrict(
        await skiRentalDecision({ ...request, prediction: { lower: 90, confidence: 0.9 } }),
        {
          buyDay: null,
          guarantee: { drcr: 1, worstDraw: 1 },
          shortfall: { worst: 0 },
          warnings: [{ code: 'buying_never_pays' }],
        },
      );
    }
  }
});
