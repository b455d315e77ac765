import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { sum } from '../../../src/core/numbers.js';
import { normal, seededRandom } from '../../../src/core/random.js';
import { fleetDecision } from '../../../src/index.js';
import { assertNear, property } from '../../support/checks.js';
import { madeUp } from './definitions.js';

const series = (length: number, level: (period: number) => number) =>
  Array.from({ length }, (_, period) => level(period));
const decide = (usage: number[], changes: object = {}) =>
  fleetDecision({ usage, term: 365, rentCost: 1, ownCost: 0.73, ...changes });
const season = (day: number) => ((day + 215) % 365 < 120 ? 100 : 20);
const week = (day: number) => (day % 7 > 4 ? 10 : 64);
const office = (hour: number) =>
  (1 + 0.3 * Math.sin((2 * Math.PI * hour) / 24)) * (hour % 168 < 120 ? 1 : 0.7);

t.test('on any day of the year, the off-season sets the count', async () => {
  for (let days = 730; days < 1400; days += 11) {
    const { buy, recent, pattern } = await decide(series(days, season));
    assert.deepEqual([buy, recent, pattern.cycles, pattern.level], [20, 365, [365], 1], `${days}`);
  }
});

t.test('on any day of the week, the weekend sets the count, and is no fall', async () => {
  for (let days = 14; days < 70; days++) {
    const usage = series(days, week);
    const { buy, recent, pattern } = await decide(usage, { term: 60 });
    assert.deepEqual([buy, recent], [10, 7], `${days}`);
    assert.match(pattern.reason, /repeats every 7 periods/);
    assert.equal((await decide(usage, { term: 60, ownCost: 0.5 })).buy, 64);
  }
});

t.test('a term much shorter than the season is bought only while the season lasts', async (t) => {
  const early = await decide(series(730 + 160, season), { term: 60 });
  const late = await decide(series(730 + 250, season), { term: 60 });
  t.strictSame([early.buy, late.buy], [100, 20]);
  t.match(late.pattern.reason, 'lower after this point of its last cycle');
});

t.test('cycles are found under noise and growth, and not in their absence', async (t) => {
  const random = seededRandom(1);
  const cyclesOf = async (length: number, level: (period: number) => number) => {
    const usage = series(length, (at) => level(at) * (1 + 0.05 * normal(random)));
    return (await decide(usage, { term: 8760 })).pattern.cycles;
  };
  t.strictSame(await cyclesOf(5000, (hour) => office(hour) * (100 + hour / 50)), [24, 168]);
  t.strictSame(await cyclesOf(900, (day) => season(day) * week(day)), [7, 364]);
  t.strictSame(await cyclesOf(900, () => 50), []);
  t.strictSame(await cyclesOf(900, (day) => 1.003 ** day), []);
  t.strictSame(await cyclesOf(900, (day) => (day < 450 ? 100 : 20)), []);
});

t.test('a collapse counts at once, however long the term', async (t) => {
  for (const hours of [24, 144, 400]) {
    const usage = series(12_000, (hour) => office(hour) * (hour < 12_000 - hours ? 390 : 18));
    for (const prediction of [undefined, { point: 1, confidence: 1 }]) {
      const { buy, saving, pattern } = await decide(usage, {
        term: 26_280,
        ownCost: 0.5,
        prediction,
      });
      t.ok(buy > 10 && buy <= 18 && saving.ifSame <= 18 * 26_280 * 0.5, `${buy}`);
      t.match(pattern.reason, 'has fallen');
    }
  }
});

t.test('after a fall, the figures are those of the new level', async () => {
  const usage = series(300, (day) => (day < 294 ? 100 : 20));
  const { buy, saving, breakEvenGrowth } = await decide(usage);
  assert.equal(buy, 20);
  assertNear(saving.ifSame, 20 * 365 * 0.27, 1e-6);
  assertNear(breakEvenGrowth!, 0.73, 1e-9);
});

t.test('a dip that also came one `recent` earlier is no fall', async (t) => {
  const usage = series(120, (day) => (day % 100 >= 10 && day % 100 < 20 ? 20 : 100));
  t.match(await decide(usage, { recent: 100, term: 20 }), { pattern: { level: 1 } });
});

property(
  t,
  'a longer term never looks safer',
  fc.record({
    days: fc.integer({ min: 5, max: 400 }),
    swing: fc.integer({ min: 5, max: 200 }),
    yearly: fc.constantFrom(0.5, 0.9, 1, 1.5),
    term: fc.integer({ min: 1, max: 500 }),
    extra: fc.integer({ min: 1, max: 2000 }),
  }),
  async ({ days, swing, yearly, term, extra }) => {
    const level = (day: number) => yearly ** (day / 365) * (100 + 30 * Math.sin(day / swing));
    const usage = madeUp(days, swing, level);
    const short = (await decide(usage, { term })).ranges;
    const long = (await decide(usage, { term: term + extra })).ranges;
    const chanceUpTo = (ranges: typeof short, growth: number) =>
      sum(ranges.filter(({ lower }) => lower <= growth).map(({ weight }) => weight));
    for (const { lower } of short) {
      assert.ok(chanceUpTo(long, lower) >= chanceUpTo(short, lower) - 1e-12);
    }
  },
  100,
);
