import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { sum } from '../../../src/core/numbers.js';
import { fleetDecision } from '../../../src/index.js';
import { startApp } from '../../support/app.js';
import { assertNear, property } from '../../support/checks.js';
import { madeUp } from './definitions.js';

const api = await startApp(t);
const decide = (request: object) => api.ok('/fleet/decision', request);
const sure = { point: 1, confidence: 1 };
const offers = [
  { name: 'one year', term: 365, ownCost: 0.73 },
  { name: 'three years', term: 1095, buyCost: 219, ownCost: 0.3 },
];

/** The calendar played period by period, by the definitions, with none of the product's code. */
function play(request: any, purchases: any[], ranges: { lower: number; weight: number }[]) {
  const { usage, rentCost, owned = 0, expiring = [], changes = [] } = request;
  const all = request.offers ?? [{ ...request, name: null }];
  const horizon = Math.max(...all.map(({ term }: any) => term));
  let saved = 0;
  let price = 0;
  for (let now = 0; now < horizon; now++) {
    const left = owned - sum(expiring.map(({ units, after }: any) => (after <= now ? units : 0)));
    const change = changes.findLast(({ after }: any) => after <= now)?.growth ?? 1;
    let added = 0;
    for (const { after, offer, units } of purchases) {
      const { term, buyCost = 0, ownCost = 0 } = all.find(({ name }: any) => name === offer);
      if (now < after || now >= after + term) continue;
      added += units;
      price += units * (buyCost / term + ownCost);
    }
    for (const { lower, weight } of ranges) {
      for (const used of usage) {
        const covered = Math.min(added, Math.max(0, used * change * lower - left));
        saved += (weight * rentCost * covered) / usage.length;
      }
    }
  }
  return { saving: saved - price, price };
}

t.test('calendars save what an independent solver does', async (t) => {
  const vectors = JSON.parse(readFileSync('test/fixtures/vectors/fleet-calendar.json', 'utf8'));
  for (const { request, best } of vectors) {
    const { purchases, saving, buy } = await decide(request);
    const { lower, confidence } = request.prediction;
    const savingAt = (growth: number, weight = 1) =>
      play(request, purchases, [{ lower: growth, weight }]).saving;
    assertNear(savingAt(lower, confidence), best, 1e-5);
    assertNear(saving.expected, best, 1e-5);
    assertNear(saving.ifRight, savingAt(lower), 1e-7);
    assertNear(saving.ifSame, savingAt(1), 1e-7);
    const today = purchases.filter(({ after }: any) => after === 0);
    assertNear(saving.worst, -play(request, today, []).price, 1e-7);
    assert.equal(buy, sum(today.map(({ units }: any) => units)));
  }
  t.equal(vectors.length, 60);
});

property(
  t,
  'under maxLoss, no other calendar on the same dates saves more',
  fc.record({
    usage: fc.array(fc.nat(3), { minLength: 4, maxLength: 4 }),
    shortCost: fc.integer({ min: 3, max: 8 }),
    longCost: fc.integer({ min: 2, max: 7 }),
    growth: fc.constantFrom(0, 0.5, 1),
    maxLoss: fc.nat(70),
  }),
  async ({ shortCost, longCost, growth, ...rest }) => {
    const request = {
      ...rest,
      recent: 4,
      rentCost: 10,
      prediction: sure,
      offers: [
        { name: 'short', term: 2, ownCost: shortCost },
        { name: 'long', term: 6, ownCost: longCost },
      ],
      changes: [{ after: 4, growth }],
    };
    const ranges = [{ lower: 1, weight: 1 }];
    const candidates = [0, 2, 4].flatMap((after) =>
      request.offers.map(({ name }) => ({ after, offer: name })),
    );
    const others = Array.from({ length: 4 ** candidates.length }, (_, code) => {
      const calendar = candidates.map((each, at) => ({ ...each, units: (code >> (2 * at)) & 3 }));
      return play(request, calendar, ranges);
    });
    const best = Math.max(
      ...others.map(({ saving, price }) => (price <= rest.maxLoss ? saving : 0)),
    );
    const { saving, price } = play(request, (await fleetDecision(request)).purchases, ranges);
    assert.ok(price <= rest.maxLoss);
    assertNear(saving, best, 1e-7);
  },
  80,
);

t.test('maxLoss caps a large calendar', async (t) => {
  const request = {
    usage: madeUp(28, 1, () => 500),
    recent: 28,
    rentCost: 1,
    lotSize: 0.01,
    prediction: sure,
    offers,
    owned: 400,
    expiring: Array.from({ length: 20 }, (_, at) => ({ units: 20, after: 7 + 53 * at })),
  };
  const { purchases, warnings } = await decide({ ...request, maxLoss: 50_000 });
  const { price } = play(request, purchases, []);
  t.ok(price <= 50_000 && price > 49_990, `${price}`);
  t.match(warnings, [{ code: 'max_loss_reached' }]);
});

t.test('one offer and empty lists are the plain request', async (t) => {
  const { name, ...offer } = offers[0]!;
  const request = { usage: madeUp(200, 2, () => 50), rentCost: 1, owned: 9 };
  const plain = await decide({ ...request, ...offer });
  t.strictSame(plain.purchases, [{ after: 0, offer: null, units: plain.buy }]);
  t.strictSame(await decide({ ...request, offers: [offers[0]], expiring: [], changes: [] }), {
    ...plain,
    purchases: [{ after: 0, offer: name, units: plain.buy }],
  });
});

t.test('a migration halfway through is worth what the purchase saves', async (t) => {
  const decision = await decide({
    usage: Array(60).fill(90),
    term: 360,
    rentCost: 1,
    ownCost: 0.73,
    prediction: sure,
    changes: [{ after: 180, growth: 2 / 3 }],
  });
  t.match(decision, { buy: 60, breakEvenGrowth: null, utilization: null });
  t.strictSame(decision.curve, []);
  assertNear(decision.saving.ifRight, 60 * 360 * 0.27, 1e-6);
});

t.test('learned doubt grows with time, so falling demand takes the shorter term', async (t) => {
  const closeOffers = [offers[0], { ...offers[1], ownCost: 0.45 }];
  const today = async (yearly: number) => {
    const usage = madeUp(700, 3, (day) => 500 * yearly ** (day / 365));
    const { purchases } = await decide({ usage, rentCost: 1, offers: closeOffers });
    return purchases.filter(({ after }: any) => after === 0).map(({ offer }: any) => offer);
  };
  t.ok((await today(0.6)).includes('one year'));
  t.strictSame(await today(1.2), ['three years']);
});

t.test(
  'the explanation gives the price of today, what follows, and the most to lose',
  async (t) => {
    const request = {
      usage: Array(60).fill(100),
      rentCost: 1,
      offers,
      owned: 30,
      expiring: [{ units: 30, after: 700 }],
      changes: [{ after: 365, growth: 0.6 }],
      prediction: sure,
      explain: true,
      labels: { period: 'day', unit: 'server', currency: '$' },
    };
    t.equal(
      (await decide(request)).explanation.summary,
      'Buy 40 servers on "one year" and 30 servers on "three years", for 100 in all. ' +
        '"one year" costs $29.2 per day for 365 days. ' +
        '"three years" costs $15 per day for 1,095 days, counting $6,570 that is paid at once. ' +
        'The plan is then to add 30 servers on "three years" after 700 days, but ask again before each purchase. ' +
        'Later purchases owe another $10,500 beyond the first 1,095 days, which the savings leave out. ' +
        'If demand stays as in the last 60 days, apart from the changes that you sent, the plan saves $26,292 over 1,095 days, ' +
        'or 44.3% of the rent that you would otherwise pay. ' +
        'If the forecast is as reliable as it says, expect to save at least $26,292. ' +
        "If demand vanishes, today's purchase loses $27,083, which is the most that it can lose.",
    );
    const later = await decide({ ...request, owned: 100, changes: [] });
    t.match(
      later.explanation.summary,
      /^Add nothing now\. The plan is then.*Nothing is at risk today\.$/,
    );
  },
);
