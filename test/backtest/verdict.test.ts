import t from 'tap';
import { compareRules } from '../../src/backtest/compare.js';
import { judge } from '../../src/backtest/verdict.js';
import { normal, seededRandom } from '../../src/core/random.js';
import { assertNear } from '../support/checks.js';

const random = seededRandom(5);
const gaussian = () => normal(random);
/** Student's t with two degrees of freedom, which has no variance. */
const heavy = () => gaussian() / Math.sqrt(-Math.log(1 - random()));

function autoregression(rho: number, noise = gaussian) {
  return (length: number) => {
    let value = 0;
    return Array.from({ length: length + 100 }, () => (value = rho * value + noise())).slice(100);
  };
}

function judged(savings: number[], bill: number | number[] = 100, isSelling = false) {
  const costs = Float64Array.from(savings, (_, at) =>
    Array.isArray(bill) ? bill[at % bill.length]! : bill,
  );
  const own = { name: 'history', costs: costs.map((cost, at) => cost - savings[at]!) };
  return judge(
    own,
    [{ name: 'always-rent', baselineDescription: 'renting', costs }],
    costs.map(() => NaN),
    { isSelling },
  );
}

function shareBetter(savings: () => number[], bills?: number[]) {
  const outcomes = Array.from({ length: 500 }, () => judged(savings(), bills).verdict.outcome);
  return outcomes.filter((outcome) => outcome === 'better').length / outcomes.length;
}

t.test('between equally good rules, the verdict is better about one time in twenty', async (t) => {
  const worlds = [
    ['independent', 200, autoregression(0)],
    ['few', 12, autoregression(0)],
    ['few and alike', 20, autoregression(0.6)],
    ['much alike', 100, autoregression(0.9)],
    ['nearly a random walk', 400, autoregression(0.97)],
    ['heavy tails', 40, autoregression(0, heavy)],
    ['heavy tails, much alike', 100, autoregression(0.9, heavy)],
    ['small gains and rare losses', 100, autoregression(0, () => (random() < 0.1 ? -9 : 1))],
  ] as const;
  for (const [name, cases, world] of worlds) {
    const share = shareBetter(() => world(cases));
    t.ok(share > 0.02 && share < 0.085, `${name}: ${share}`);
  }
});

t.test('a saving of four standard errors is found', async (t) => {
  t.ok(shareBetter(() => autoregression(0)(100).map((noise) => noise + 0.4)) > 0.9);
});

t.test(
  'a steady share of a growing bill is found, and a share that only wanders is not',
  async (t) => {
    const bills = Array.from({ length: 200 }, (_, at) => Math.exp(at / 100));
    const around = (share: number) => () =>
      autoregression(0.8)(200).map((noise, at) => bills[at]! * (share + 0.02 * noise));
    t.ok(shareBetter(around(0.19), bills) > 0.6);
    t.ok(shareBetter(around(0), bills) < 0.085);
  },
);

t.test('the sentence says what to do, for bills, profits and totals near zero', async (t) => {
  const steady = (saving: number, cases = 20) => Array<number>(cases).fill(saving);
  const sentences = [
    [
      judged(steady(11)),
      'Deploy it: whento would have saved 11% of the bill (11 to 11%), against renting.',
      0.11,
    ],
    [judged(steady(-3)), 'Keep renting: whento would have added 3% to the bill (3 to 3%).', -0.03],
    [
      judged(steady(5), -50),
      'Deploy it: whento would have added 10% to the profit (10 to 10%), against renting.',
      0.1,
    ],
    [
      judged(steady(-5), -50, true),
      'Keep renting: whento would have lost 10% of the proceeds (10 to 10%).',
      -0.1,
    ],
    [
      judged(steady(5), 0),
      'Deploy it: whento would have gained 100 (100 to 100), against renting.',
      null,
    ],
    [
      judged(steady(5), [50, -49]),
      'Deploy it: whento would have gained 100 (100 to 100), against renting.',
      null,
    ],
    [
      judged(steady(50, 9)),
      'Keep renting: a verdict needs cases from 10 different times, and this file has 9.',
      0.5,
    ],
  ] as const;
  for (const [{ summary, verdict }, sentence, share] of sentences) {
    t.strictSame([summary, verdict.shareOfBill], [sentence, share]);
  }
  t.match(judged(steady(1e-9)), { summary: /the same total/, verdict: { outcome: 'unclear' } });
  t.match(
    judged([...steady(4, 11), ...steady(-4, 9)]).summary,
    /^Keep renting: this file cannot tell the two apart\. On it, whento would have saved 0\.4% of the bill \(-\d+ to \d+%\)\.$/,
  );
});

t.test('each group has its own rival, and the saving adds up over time', async (t) => {
  const cases = Array.from({ length: 1001 }, (_, at) => ({
    best: 1,
    time: at * 86_400_000,
    group: 'ab'[at % 2],
  }));
  const costing = (name: string, a: number, b: number, baselineDescription?: string) => ({
    name,
    baselineDescription,
    play: ({ group }: (typeof cases)[number]) => ({ cost: group === 'a' ? a : b }),
  });
  const rules = [costing('own', 2, 3), costing('x', 4, 4, 'x'), costing('y', 9, 2, 'y')];
  const results = compareRules({ own: 'own', rules, cases, count: 2000, quantity: 10 }, () => {});
  t.hasStrict(results.verdict, {
    rule: 'own',
    against: 'best-by-group',
    saving: 5020,
    outcome: 'better',
  });
  t.hasStrict(results.rules, [
    { saving: 5020 },
    { saving: -10_000 },
    {},
    { rule: 'best-by-group', total: 30_040 },
  ]);
  t.hasStrict(results.groups, [
    { name: 'a', verdict: { against: 'x', saving: 10_020, shareOfBill: 0.5, outcome: 'better' } },
    { name: 'b', verdict: { against: 'y', saving: -5000, shareOfBill: -0.5, outcome: 'worse' } },
  ]);
  t.equal(results.cumulative.length, 200);
  t.strictSame(results.cumulative.at(-1), {
    cases: 1001,
    time: '1972-09-27T00:00:00.000Z',
    saving: 5020,
  });
  for (const { cases, saving } of results.cumulative) {
    assertNear(saving, 5 * cases + 15 * (cases % 2), 1e-9);
  }
});

t.test('cases that began together count as one', async (t) => {
  const cases = Array.from({ length: 300 }, (_, at) => ({ best: 1, time: Math.floor(at / 100) }));
  const rules = [
    { name: 'own', play: () => ({ cost: 1 }) },
    { name: 'rent', baselineDescription: 'renting', play: () => ({ cost: 2 }) },
  ];
  const { verdict } = compareRules({ own: 'own', rules, cases, count: 300 }, () => {});
  t.hasStrict(verdict, { saving: 300, low: null, high: null, outcome: 'unclear' });
});

t.test('the figures of the ratios are those of their sorted list', async (t) => {
  for (const length of [1, 19, 20, 21, 100, 1234]) {
    const ratios = Array.from({ length }, () => 1 + Math.round(200 * random()) / 64);
    // Some cases have no ratio, and there may be fewer cases than were announced.
    const cases = [null, ...ratios, null].map((ratio) => ({ best: 1, ratio }));
    const rules = [
      { name: 'own', baselineDescription: 'it', play: ({ ratio }: any) => ({ cost: 1, ratio }) },
    ];
    const sorted = ratios.toSorted((a, b) => a - b);
    for (const count of [cases.length, 3 * cases.length]) {
      t.hasStrict(compareRules({ rules, own: 'own', cases, count }, () => {}).rules[0], {
        meanRatio: sorted.reduce((a, b) => a + b) / length,
        p95Ratio: sorted[Math.ceil(0.95 * length) - 1],
        worstRatio: sorted.at(-1),
      });
    }
  }
});
