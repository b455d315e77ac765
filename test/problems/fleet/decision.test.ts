import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { sum } from '../../../src/core/numbers.js';
import {
  type FleetDecision,
  fleetDecision,
  type FleetDecisionRequest,
} from '../../../src/index.js';
import { limits } from '../../../src/limits.js';
import { startApp } from '../../support/app.js';
import { assertNear, property, refused } from '../../support/checks.js';
import { madeUp, priceOf, savingOf } from './definitions.js';

const PATH = '/fleet/decision';
const FIGURE_TOLERANCE = 1e-7;
const api = await startApp(t);
const plan = { usage: Array<number>(60).fill(10), term: 360, rentCost: 1, ownCost: 0.73 };
const decide = (changes: object): Promise<FleetDecision> => api.ok(PATH, { ...plan, ...changes });
const codesOf = ({ warnings }: FleetDecision) => warnings.map(({ code }) => code);
const sure = (point: number) => ({ point, confidence: 1 });

t.test('answers match those from trying every count', async (t) => {
  const vectors = JSON.parse(readFileSync('test/fixtures/vectors/fleet.json', 'utf8'));
  for (const { request, ...figures } of vectors) {
    const { buy, saving } = await api.ok(PATH, request);
    for (const name in figures) assertNear({ buy, ...saving }[name], figures[name], 1e-6, name);
  }
  t.equal(vectors.length, 72);
});

const tenths = (min: number, max: number) => fc.integer({ min, max }).map((each) => each / 10);
const predictions = fc
  .tuple(tenths(0, 15), tenths(1, 5), tenths(1, 5), tenths(5, 9))
  .chain(([low, step, width, confidence]) =>
    fc.constantFrom<object | undefined>(
      undefined,
      { lower: low, upper: low + width, confidence },
      { point: low + step, margin: width, delta: 0.02 },
      {
        intervals: [
          { lower: low + step, upper: low + step + width, confidence },
          { lower: low, confidence: 0.97 },
        ],
      },
      { quantiles: [0.05, 0.4, 0.9].map((level, at) => ({ level, value: low + at * step })) },
    ),
  );
const requests = fc
  .record({
    usage: fc.array(fc.nat(8), { minLength: 1, maxLength: 24, size: 'max' }),
    term: fc.integer({ min: 1, max: 200 }),
    buyCost: fc.nat(100),
    ownCost: tenths(1, 70),
    rentRates: fc.array(
      fc.record({ days: fc.integer({ min: 2, max: 9 }), cost: fc.integer({ min: 8, max: 60 }) }),
      { maxLength: 2 },
    ),
    owned: fc.constantFrom(0, 0, 1, 2.5),
    lotSize: fc.constantFrom(1, 0.5, 3),
    recent: fc.option(fc.integer({ min: 1, max: 20 }), { nil: undefined }),
    maxLoss: fc.option(fc.nat(3000), { nil: undefined, freq: 2 }),
    prediction: predictions,
  })
  .map(({ usage, ...rest }) => ({
    ...rest,
    rentCost: 10,
    explain: true,
    usage: rest.rentRates.length > 0 ? usage : usage.map((used) => used * 0.7),
  }));

/** The answer, and the request with the periods that it used. A fall has its tests in pattern.test.ts. */
async function decideAsSent<Request extends FleetDecisionRequest>(sent: Request) {
  const decision = await fleetDecision(sent);
  fc.pre(decision.pattern.level === 1);
  return { request: { ...sent, recent: decision.recent }, decision };
}

property(t, 'no growth inside a range saves less than the answer says', requests, async (sent) => {
  const { request, decision } = await decideAsSent(sent);
  const { buy, saving, ranges, breakEvenGrowth } = decision;
  const leastIn = ({ lower, upper }: { lower: number; upper: number | null }) => {
    const growths = [0, 0.01, 0.2, 0.5, 1].map((share) => lower + share * ((upper ?? 4) - lower));
    return Math.min(...growths.map((growth) => savingOf(request, buy, growth)));
  };
  assertNear(sum(ranges.map(({ weight }) => weight)), 1, FIGURE_TOLERANCE);
  assertNear(
    saving.expected,
    sum(ranges.map((range) => range.weight * leastIn(range))),
    FIGURE_TOLERANCE,
  );
  assertNear(
    saving.ifRight,
    Math.min(...statedRanges(request, ranges).map(leastIn)),
    FIGURE_TOLERANCE,
  );
  assertNear(saving.ifSame, savingOf(request, buy, 1), FIGURE_TOLERANCE);
  assertNear(saving.worst, leastIn(ranges.at(-1)!), FIGURE_TOLERANCE);
  assert.ok(-saving.worst <= (request.maxLoss ?? Infinity));
  if (breakEvenGrowth === null) return assert.equal(buy, 0);
  assertNear(savingOf(request, buy, breakEvenGrowth), 0, FIGURE_TOLERANCE);
  assert.ok(savingOf(request, buy, breakEvenGrowth * 0.999) < 0);
});

/** All but the last range, which is everything, and the tails beyond the outer quantiles. */
function statedRanges(
  { prediction = {} }: { prediction?: object },
  ranges: FleetDecision['ranges'],
) {
  return 'quantiles' in prediction ? ranges.slice(1, -2) : ranges.slice(0, -1);
}

property(
  t,
  'no other count is better, and the curve is true',
  requests,
  async (sent) => {
    const { request, decision } = await decideAsSent(sent);
    const { buy, ranges, curve } = decision;
    const expected = (units: number) =>
      sum(ranges.map(({ lower, weight }) => weight * savingOf(request, units, lower)));
    const best = expected(buy);
    const most = Math.min(22, (request.maxLoss ?? Infinity) / priceOf(request));
    for (let units = 0; units <= most; units += request.lotSize) {
      assert.ok(
        expected(units) < best + (units < buy ? -FIGURE_TOLERANCE : FIGURE_TOLERANCE),
        `${units} beats ${buy}`,
      );
    }
    assert.ok(curve[0]!.buy === 0 && curve.some((point) => point.buy === buy));
    for (const point of curve) assertNear(point.expected, expected(point.buy), FIGURE_TOLERANCE);
  },
  100,
);

property(t, 'every number in the explanation is true', requests, async (sent) => {
  const { request, decision } = await decideAsSent(sent);
  const { buy, saving, explanation } = decision;
  const read = (before: string) =>
    Number(
      new RegExp(`${before} ([\\d,.]*\\d)`).exec(explanation!.summary)?.[1]!.replaceAll(',', ''),
    );
  const assertRounded = (said: number, value: number) =>
    assertNear(said, value, value / 99 + FIGURE_TOLERANCE);
  const saves = (growth: number) => savingOf(request, buy, growth);
  assert.equal(read('over'), request.term);
  if (buy === 0) return assertRounded(read('costs'), request.lotSize * priceOf(request));

  assert.equal(read('Buy'), buy);
  assertRounded(read('That costs'), (buy * priceOf(request)) / request.term);
  if (request.owned > 0) assert.equal(read(', for'), request.owned + buy);
  assertRounded(read('that (?:saves|loses)'), Math.abs(saves(1)));
  const bill = savingOf({ ...request, buyCost: 0, ownCost: 0 }, 100, 1);
  if (saving.ifSame >= 0) assertNear(read(', or'), (100 * saves(1)) / bill, 0.051);
  assertRounded(read(request.prediction ? 'at least' : 'estimated at'), saving.expected);
  assert.ok(!(read('at least') > saving.expected + FIGURE_TOLERANCE));
  const change = (read('grow by') || -read('falls by more than') || 0) / 100;
  assert.ok(saves(1 + change) > -FIGURE_TOLERANCE && saves(1 + change - 0.0011) < 0);
  assertRounded(read('vanishes, it loses'), -saves(0));
  assert.ok(read('vanishes, it loses') > -saves(0) - FIGURE_TOLERANCE);
});

t.test('an explanation uses the labels', async (t) => {
  const { explanation, utilization, total } = await decide({
    usage: [4, 6, 8, 10],
    recent: 4,
    term: 100,
    rentCost: 100,
    ownCost: 40,
    owned: 2,
    prediction: { lower: 0.9, confidence: 0.9 },
    explain: true,
    labels: { period: 'day', unit: 'lift', action: 'lease', currency: '€' },
  });
  t.strictSame([total, utilization], [7, 0.8]);
  t.equal(
    explanation!.summary,
    'Lease 5 lifts, for 7 in all. That costs €200 per day for 100 days. ' +
      'If demand stays as in the last 4 days, that saves €20,000 over 100 days, or 40% of the ' +
      'rent that you would otherwise pay. If the forecast is as reliable as it says, expect to save at least ' +
      '€13,750. It loses money only if demand falls by more than 42.8%. If demand vanishes, it loses €20,000, ' +
      'which is the most that it can lose.',
  );
});

t.test('odd but valid requests get a sensible answer, with the reason', async (t) => {
  const answers = async (changes: object, buy: number, ...codes: string[]) => {
    const decision = await decide({ ...changes, explain: true });
    t.strictSame([decision.buy, codesOf(decision)], [buy, codes], decision.explanation!.summary);
    assert.doesNotMatch(JSON.stringify(decision), /NaN|Infinity|∞|undefined/);
    return decision;
  };
  const idle = await answers({ usage: Array(60).fill(0) }, 0, 'growth_learned');
  t.match(idle, { breakEvenGrowth: null, utilization: null, saving: { expected: 0, worst: 0 } });
  await answers({ usage: [5] }, 5, 'history_too_short', 'growth_learned');
  await answers(
    { usage: Array(90).fill(0.3), lotSize: 0.1, term: 1e9, recent: 9 },
    0.3,
    'growth_learned',
  );
  await answers({ ownCost: 1, prediction: sure(1) }, 0, 'buying_never_pays');
  await answers({ owned: 12, prediction: sure(1) }, 0);
  await answers({ prediction: sure(1.5) }, 15);
  await answers({ prediction: sure(0) }, 0);
  await answers({ prediction: { lower: -1, upper: 1, confidence: 1 } }, 0, 'prediction_clipped');
  await answers({ maxLoss: 788.4, prediction: sure(1) }, 3, 'max_loss_reached');
  await answers({ maxLoss: 0, prediction: sure(1) }, 0, 'max_loss_reached');
  await answers({ ownCost: 0.97 }, 0, 'confidence_too_low', 'growth_learned');
  const unsure = await answers(
    { prediction: { point: 1, confidence: 0.7 } },
    0,
    'confidence_too_low',
  );
  t.match(unsure.warnings[0]!.detail, 'more than 73%');
  await answers({ prediction: { point: 1, confidence: 0.73 } }, 0, 'confidence_too_low');
  await answers({ prediction: { point: 1, confidence: 0.731 } }, 10);
  const monthly = { rentRates: [{ days: 28, cost: 14 }], prediction: sure(1) };
  await answers({ ...monthly, ownCost: 0.3 }, 10, 'history_too_short');
  await answers({ ...monthly, ownCost: 0.52 }, 10, 'buying_never_pays', 'history_too_short');
});

t.test('learned growth follows a fall, and not a rise or a weekend', async (t) => {
  const ratioToLookBack = async (usage: number[], recent = 30) => {
    const [learned, lookBack] = [
      await decide({ usage, recent }),
      await decide({ usage, recent, prediction: sure(1) }),
    ];
    return learned.buy / lookBack.buy;
  };
  t.ok((await ratioToLookBack(madeUp(400, 1, (day) => 1000 - day))) < 0.85, 'a slow fall');
  const rising = await ratioToLookBack(madeUp(400, 3, (day) => 600 + day));
  t.ok(rising > 0.95 && rising <= 1, 'a rise');
  const weeks = Array.from({ length: 70 }, (_, day) => (day % 7 > 4 ? 2 : 10));
  t.equal((await decide({ usage: weeks, recent: 7, ownCost: 0.5 })).buy, 10, 'a weekend');
  const dropped = [...Array(392).fill(10), ...Array(8).fill(4)];
  t.equal(
    (await decide({ usage: dropped, ownCost: 0.5, prediction: sure(1), recent: 30 })).buy,
    10,
  );
  t.ok((await decide({ usage: dropped, ownCost: 0.5 })).buy <= 5, 'a drop in the last week');
});

t.test('with no history, the answer says so', async (t) => {
  const { explanation, warnings } = await decide({ usage: [9], explain: true });
  for (const text of [explanation!.summary, warnings.at(-1)!.detail]) t.match(text, 'no history');
  t.notMatch(explanation!.summary, 'your history');
});

t.test('a growth that looks like a count of units is questioned', async (t) => {
  const asUnits = await decide({ prediction: { lower: 8, upper: 12, confidence: 0.9 } });
  t.match(asUnits.warnings, [{ code: 'growth_looks_like_units', detail: /a growth of 0\.8\./ }]);
  const change = await decide({ changes: [{ after: 30, growth: 12 }] });
  t.ok(codesOf(change).includes('growth_looks_like_units'));
  t.strictSame(codesOf(await decide({ prediction: sure(2) })), []);
});

t.test('bad input is refused with the field and the fix', async (t) => {
  const refuses = async (
    changes: object,
    pointer: string,
    detail: RegExp,
    code = 'invalid_request',
  ) => refused(t, await api.post(PATH, { ...plan, ...changes }), 400, code, detail, pointer);
  const rentRates = [{ days: 7, cost: 5 }];
  const long = Array.from({ length: limits.usagePeriods }, (_, at) => at);
  await refuses({ usage: [] }, '/usage', /not be empty/);
  await refuses({ usage: [1, -2] }, '/usage/1', /at least 0/);
  await refuses({ usage: [...long, 1] }, '/usage', /limit of 100000/);
  await refuses({ rentCost: null }, '/rentCost', /required|must be/);
  await refuses({ term: null }, '/term', /required.*offers/);
  const offer = { name: 'year', term: 360, ownCost: 0.7 };
  const onlyOffers = { term: null, ownCost: null };
  await refuses({ offers: [offer] }, '/term', /in each offer/);
  await refuses({ offers: [offer], term: null }, '/ownCost', /in each offer/);
  await refuses({ ...onlyOffers, offers: [offer, offer] }, '/offers/1/name', /name of its own/);
  await refuses(
    { ...onlyOffers, offers: [{ ...offer, ownCost: 0 }] },
    '/offers/0/buyCost',
    /no price/,
  );
  await refuses({ ...onlyOffers, offers: Array(5).fill(offer) }, '/offers', /limit of 4/);
  const coprime = [
    { ...offer, term: 1e6 },
    { ...offer, name: 'odd', term: 7 },
  ];
  await refuses({ ...onlyOffers, offers: coprime }, '/offers', /Round the terms/);
  const expiring = [
    { units: 2, after: 9 },
    { units: 2, after: 5 },
  ];
  await refuses({ owned: 3, expiring }, '/expiring', /add up to 4, but owned is 3/);
  const changes = [
    { after: 9, growth: 1 },
    { after: 9, growth: 2 },
  ];
  await refuses({ changes }, '/changes/1/after', /in order of time/);
  await refuses({ changes: [{ after: 9, growth: 70 }] }, '/changes/0/growth', /at most 20/);
  await refuses({ ownCost: 0 }, '/buyCost', /buyCost .* or an ownCost/);
  await refuses({ usage: [1, 2.5], rentRates }, '/usage/1', /Round the usage up/);
  await refuses({ lotSize: 1e-20 }, '/lotSize', /larger lotSize/);
  await refuses({ usage: long, recent: long.length, rentRates }, '/recent', /lower recent/);
  await refuses(
    { prediction: { lower: 70, upper: 130, confidence: 0.9 } },
    '/prediction',
    /0.7 for a fall/,
  );
  await refuses({ prediction: sure(-0.2) }, '/prediction', /multiple of the recent usage/);
  await refuses(
    { prediction: { samples: [1] } },
    '/prediction/samples',
    /quantiles/,
    'unsupported_option',
  );
});

t.test('a long history is solved in a worker, cached, and counted', async (t) => {
  const request = { ...plan, usage: madeUp(26_280, 4, () => 40), term: 8760, lotSize: 0.01 };
  const [first, second] = [await api.post(PATH, request), await api.post(PATH, request)];
  t.strictSame(
    [first, second].map(({ headers }) => headers.get('x-cache')),
    ['miss', 'hit'],
  );
  t.strictSame(second.body, first.body);
  t.ok(first.body.curve.length <= limits.fleetCounts && first.body.buy > 30);
  const other = await api.post(PATH, { ...request, usage: request.usage.with(0, 1) });
  t.equal(other.headers.get('x-cache'), 'miss');
  t.match((await api.get('/metrics')).body, /whento_solve_seconds_count\{problem="fleet"/);
});
