import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { sum } from '../../../src/core/numbers.js';
import { planInHindsight } from '../../../src/problems/fleet/backtest/hindsight.js';
import { billPlan } from '../../../src/problems/fleet/backtest/replay.js';
import type { Purchase } from '../../../src/problems/fleet/maths/terms.js';
import { readTerms } from '../../../src/problems/fleet/read.js';
import { loadHighs } from '../../../src/solve/highs.js';
import { assertNear, property } from '../../support/checks.js';
import { madeUp, priceOf, rentOf } from './definitions.js';

const highs = await loadHighs();
const PEAK = 3;

const cases = (term: fc.Arbitrary<number>, hasRates: boolean) =>
  fc
    .record({
      usage: fc.array(fc.nat(hasRates ? PEAK : 4 * PEAK), { minLength: 8, maxLength: 12 }),
      term,
      review: fc.integer({ min: 3, max: 5 }),
      ownCost: fc.integer({ min: 2, max: 9 }),
      owned: fc.constantFrom(0, 0, 0.5, 1),
      lotSize: fc.constantFrom(1, 1, 0.75, 2),
      rate: fc.record({
        days: fc.integer({ min: 2, max: 6 }),
        cost: fc.integer({ min: 11, max: 30 }),
      }),
    })
    .map(({ usage, rate, ...rest }) => ({
      ...rest,
      rentCost: 10,
      usage: hasRates ? usage : usage.map((used) => used / 4),
      rentRates: hasRates ? [rate] : [],
    }));
type Case = ReturnType<typeof cases> extends fc.Arbitrary<infer Each> ? Each : never;

function billOf(each: Case, plan: number[]) {
  const { usage, term, review, owned, lotSize } = each;
  const added = usage.map((_, now) =>
    sum(
      plan.map((lots, at) => (at * review <= now && now < at * review + term ? lots * lotSize : 0)),
    ),
  );
  const held = added.map((units) => owned + units);
  return rentOf(usage, held, each) + (sum(added) * priceOf(each)) / term;
}

function everyPlan(reviews: number, most: number): number[][] {
  if (reviews === 0) return [[]];
  const counts = Array.from({ length: most + 1 }, (_, lots) => lots);
  return everyPlan(reviews - 1, most).flatMap((plan) => counts.map((lots) => [...plan, lots]));
}

function lotsAt(plan: Purchase[], period: number, lotSize: number) {
  return sum(plan.filter(({ after }) => after === period).map(({ units }) => units / lotSize));
}

function assertCheapest(each: Case) {
  const [usage, terms] = [
    new Float64Array(each.usage),
    { ...readTerms(each), review: each.review },
  ];
  const { plan, exact } = planInHindsight(usage, terms, [], highs);
  const all = everyPlan(Math.ceil(usage.length / each.review), Math.ceil(PEAK / each.lotSize));
  const cheapest = Math.min(...all.map((other) => billOf(each, other)));
  const lots = all[0]!.map((_, at) => lotsAt(plan, at * each.review, each.lotSize));
  assert.ok(exact && lots.every((count) => Number.isInteger(count) && count >= 0));
  assertNear(billOf(each, lots), cheapest, 1e-9);
  assertNear(sum([...billPlan(usage, plan, terms)]), cheapest, 1e-9);
}

const RUNS = 40;
const [short, long] = [fc.integer({ min: 2, max: 7 }), fc.integer({ min: 12, max: 40 })];
property(
  t,
  'no plan beats hindsight at one rent',
  cases(fc.oneof(short, long), false),
  assertCheapest,
  RUNS,
);
property(t, 'nor with rates, where no unit expires', cases(long, true), assertCheapest, RUNS);
property(t, 'nor with rates, where units expire', cases(short, true), assertCheapest, RUNS);

property(
  t,
  'with two offers, no mix of them beats hindsight',
  fc.record({
    usage: fc.array(fc.nat(2), { minLength: 7, maxLength: 9 }),
    terms: fc.constantFrom([2, 6], [3, 7], [4, 20], [10, 30]),
    ownCosts: fc.tuple(fc.integer({ min: 4, max: 9 }), fc.integer({ min: 2, max: 7 })),
    rentRates: fc.constantFrom([], [{ days: 3, cost: 21 }]),
  }),
  ({ usage, terms: lengths, ownCosts, rentRates }) => {
    const offers = lengths.map((term, at) => ({ name: `${term}`, term, ownCost: ownCosts[at]! }));
    const terms = { ...readTerms({ offers, rentCost: 10, rentRates }), review: 3 };
    const bills = everyPlan(6, 2).map((plan) => {
      const held = offers.map(({ term }, offer) =>
        usage.map((_, now) =>
          sum(
            [0, 1, 2].map((at) =>
              3 * at <= now && now < 3 * at + term ? plan[2 * at + offer]! : 0,
            ),
          ),
        ),
      );
      const total = usage.map((_, now) => held[0]![now]! + held[1]![now]!);
      const owning = sum(held.map((units, offer) => sum(units) * ownCosts[offer]!));
      return owning + rentOf(usage, total, { rentCost: 10, rentRates, term: 1 });
    });
    const series = new Float64Array(usage);
    const { plan } = planInHindsight(series, terms, [], highs);
    assertNear(sum(billPlan(series, plan, terms)), Math.min(...bills), 1e-9);
  },
  RUNS,
);

t.test('a search too large to finish is not called exact, and no rival beats it', async (t) => {
  const usage = new Float64Array(madeUp(200, 1, () => 30));
  const prices = { term: 60, rentCost: 10, ownCost: 4, rentRates: [{ days: 7, cost: 35 }] };
  const terms = { ...readTerms(prices), review: 20 };
  const rival = [0, 60, 120, 180].map((after) => ({ after, offer: terms.offers[0]!, units: 30 }));
  const { plan, exact } = planInHindsight(usage, terms, [rival], highs);
  const bill = (each: Purchase[]) => sum([...billPlan(usage, each, terms)]);
  t.equal(exact, false);
  t.ok(bill(plan) <= bill(rival));
});
