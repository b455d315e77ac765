/** Past rentals as a prediction, and the answer in money and in words. */
import { readFileSync } from 'node:fs';
import t from 'tap';
import { limits } from '../../../src/limits.js';
import { startApp } from '../../support/app.js';
import { assertNear, refused } from '../../support/checks.js';
import { market } from '../../support/market.js';

const api = await startApp(t);
const decide = (request: object) =>
  api.ok('/ski-rental/decision', { buyCost: 10, seed: 'a', ...request });
const rangesOf = ({ ranges }: any) =>
  ranges.map(({ lower, upper, weight }: any) => [lower, upper, Number(weight.toFixed(9))]);
const codes = ({ warnings }: any) => warnings.map(({ code }: any) => code);

t.test('open rentals are weighted as the reference does', async (t) => {
  const vectors = JSON.parse(readFileSync('test/fixtures/vectors/price-lists.json', 'utf8'));
  for (const { request, ranges } of vectors.filter(
    ({ request }: any) => request.prediction?.stillOpen,
  )) {
    const read = await decide({ prediction: request.prediction });
    const expected = ranges.map(([lower, upper, weight]: number[]) => ({
      lower: lower || 1,
      upper,
      weight,
    }));
    t.strictSame(rangesOf(read), rangesOf({ ranges: expected }));
  }
});

t.test('samples that a rental has outlasted are dropped before weighting', async (t) => {
  const prediction = { samples: [2, 5, 5.5, 9], stillOpen: [3, 20] };
  const answer = await decide({ prediction, daysRented: 5 });

  t.strictSame(rangesOf(answer), [
    [6, 6, 0.25],
    [9, 9, 0.25],
    [20, null, 0.25],
    [6, null, 0.25],
  ]);
  t.strictSame(codes(answer).slice(0, 2), ['prediction_rounded', 'few_samples']);
  const outlived = await decide({ prediction: { samples: [2, 5] }, daysRented: 5 });
  t.strictSame([rangesOf(outlived), codes(outlived)], [[[6, null, 1]], ['prediction_outlived']]);
});

t.test('open rentals count for only what they say', async (t) => {
  const request = { buyCost: 1400, rentCost: 100, objective: 'shortfall' };
  const ask = async (prediction: object, daysRented = 0) => {
    const answer = await decide({ ...request, daysRented, prediction });
    return [answer.buyDay, answer.shortfall.expected.toFixed(6), rangesOf(answer), codes(answer)];
  };
  const young = (days: number) => Array(200).fill(days);
  t.match(await ask({ samples: [40] }), [Number, /^467\./, Array, ['few_samples']]);
  t.strictSame(await ask({ samples: [40], stillOpen: young(1) }), await ask({ samples: [40] }));
  t.strictSame(
    await ask({ samples: [40], stillOpen: young(3) }, 5),
    await ask({ samples: [40] }, 5),
  );
  t.strictSame(await ask({ stillOpen: [...young(1), 40] }), await ask({ stillOpen: [40] }));
  t.strictSame(await ask({ stillOpen: young(3) }, 5), await ask({ samples: [] }, 5));
  const { warnings } = await decide({ prediction: { samples: [2, 9, 9], stillOpen: [5] } });
  t.match(warnings[0].detail, /these 4 count as only 2\.9\./, '1 / (1/4² + 2 × 3/8²)');
});

t.test('many samples are merged for display, and cached in any order', async (t) => {
  const samples = Array.from({ length: limits.samples }, (_, at) => 1 + ((at * 7919) % 5000));
  const answer = await decide({ buyCost: 900, prediction: { samples } });
  t.strictSame(
    [answer.ranges.length, codes(answer), answer.solver],
    [limits.shownRanges + 1, [], 'highs'],
  );
  assertNear(
    answer.ranges.reduce((total: number, { weight }: any) => total + weight, 0),
    1,
    1e-9,
  );
  const post = (sent: number[]) =>
    api.post('/ski-rental/decision', { buyCost: 900, prediction: { samples: sent } });
  t.equal((await post(samples.toReversed())).headers.get('x-cache'), 'hit');
  t.equal((await post(samples.with(0, 2))).headers.get('x-cache'), 'miss');
  refused(t, await post([...samples, 1]), 400, 'invalid_request', /limit of 100000/);
  refused(t, await post([3, -1]), 400, 'invalid_request', /at least 0/, '/prediction/samples/1');
});

t.test('samples are refused where they mean nothing', async (t) => {
  const prediction = { samples: [60] };
  refused(
    t,
    await api.post('/search/policy', { ...market, prediction }),
    400,
    'unsupported_option',
  );
  const post = (request: object) => api.post('/ski-rental/decision', { buyCost: 9, ...request });
  refused(
    t,
    await post({ prediction, algorithm: 'continuous' }),
    400,
    'unsupported_option',
    /samples/,
  );
  refused(
    t,
    await post({ prediction: { stillOpen: [3], lower: 1 } }),
    400,
    'invalid_request',
    /mixes/,
  );
});

t.test('an explanation compares the policy with the simple rules, in money', async (t) => {
  const samples = [...Array(60).fill(2), ...Array(40).fill(30)];
  const request = { buyCost: 1000, rentCost: 100, objective: 'shortfall', explain: true };
  const { explanation } = await decide({
    ...request,
    algorithm: 'deterministic',
    prediction: { samples },
  });
  t.equal(explanation.breakEvenDay, 10);
  t.strictSame(
    explanation.costs.map(({ rule, expectedCost }: any) => [rule, Number(expectedCost.toFixed(6))]),
    [
      ['whento', 600],
      ['always-rent', 1320],
      ['buy-at-once', 1000],
      ['break-even', 880],
      ['hindsight', 520],
    ],
  );
  // Each of the 100 saves 0 or 700, and t is 1.6604 with 99 degrees of freedom.
  const margin = 1.6604 * 700 * Math.sqrt((0.6 * 0.4) / 99);
  t.hasStrict(explanation.saving, { against: 'break-even' });
  assertNear(explanation.saving.low, 280 - margin, 0.01);
  assertNear(explanation.saving.high, 280 + margin, 0.01);
  t.equal(
    explanation.summary,
    'If it is still needed, buy on day 3. On cases like your samples this costs 600 on average, 280 less than ' +
      'buying at the break-even, the best simple rule. With 90% confidence the saving is on average at least 222 and at most 338. ' +
      'However long it lasts, you pay at most 900 more than the best choice in hindsight.',
  );
  t.notOk('explanation' in (await decide({ prediction: { samples } })));
});

t.test('every kind of answer can be explained', async (t) => {
  await api.ok('/ski-rental/learners', { id: 'lifts', buyCost: 10, maxDays: 50 });
  const prediction = { lower: 2, upper: 6, confidence: 0.8 };
  const tiers = [
    { name: 'idle', buyCost: 2, ownCost: 0.5 },
    { name: 'off', buyCost: 9 },
  ];
  const cases: [string, object, RegExp][] = [
    [
      'policy',
      { buyCost: 10 },
      /drawn from 1 to 10\. With no forecast.*unluckiest draw costs at most 900% more/,
    ],
    ['policy', { buyCost: 10, ownCost: 0.3 }, /% of draws.*ever more.*at most [\d.]+% more/],
    [
      'decision',
      { tiers, seed: 'a' },
      /move to "idle" on day \d+, then move to "off" on day \d+; that was drawn/,
    ],
    ['decision', { buyCost: 10, ownCost: 1 }, /never buy/],
    ['decision', { buyCost: 10, prediction, algorithm: 'continuous' }, /^Rent for 10 days/],
    ['decision', { buyCost: 10, prediction, algorithm: 'follow-prediction' }, /no bound/],
    [
      'decision',
      { buyCost: 10, prediction: { samples: [1, 4] }, objective: 'shortfall', abandonChance: 0.5 },
      /abandoned/,
    ],
    ['learners/lifts/decision', { prediction: { samples: [3, 30] } }, /like your samples/],
  ];
  for (const [route, request, words] of cases) {
    const { summary } = (await api.ok(`/ski-rental/${route}`, { ...request, explain: true }))
      .explanation;
    t.match(summary, words);
    t.notMatch(summary, /NaN|∞|undefined/);
  }
});

t.test('"at most" holds for the draw that was served', async (t) => {
  const tiers = [
    { name: 'sleep', buyCost: 5, ownCost: 0.1 },
    { name: 'off', buyCost: 20 },
  ];
  const request = {
    tiers,
    objective: 'shortfall',
    prediction: { samples: [12, 15, 15] },
    seed: 's25',
    explain: true,
  };
  const { summary } = (await api.ok('/ski-rental/decision', request)).explanation;
  t.match(
    summary,
    /this draw costs at most 14\.9 more.* On average over the draw, you pay at most 6\.0[89] more/,
  );
});

t.test('no rule is called best while the longest rentals are still open', async (t) => {
  const prediction = { samples: [2, 3, 5], stillOpen: Array(20).fill(6) };
  const { summary, saving } = (await decide({ prediction, explain: true })).explanation;
  t.match(summary, /up to day 6.* 87% are still open .* cannot tell them apart/);
  t.notMatch(summary, /best simple rule/);
  t.hasStrict(saving, { against: 'always-rent', high: null });
  const rare = { samples: Array(5000).fill(3), stillOpen: [6] };
  t.match(await decide({ prediction: rare, explain: true }), {
    explanation: { summary: /under 0\.1% are still open/ },
  });
});

t.test("labels put the sentences in the caller's words", async (t) => {
  const labels = { period: 'minute', action: 'power down', currency: '€' };
  await api.ok('/ski-rental/learners', { id: 'hosts', buyCost: 10, maxDays: 50 });
  const prediction = { samples: [2, 2, 2, 3, 30, 40], stillOpen: [50] };
  for (const [route, request] of [
    ['decision', { buyCost: 10, prediction }],
    ['policy', { buyCost: 10 }],
    ['decision', { buyCost: 10, algorithm: 'continuous' }],
    ['decision', { buyCost: 10, ownCost: 1 }],
    ['learners/hosts/decision', { prediction }],
  ] as const) {
    const { summary } = (
      await api.ok(`/ski-rental/${route}`, { ...request, explain: true, labels })
    ).explanation;
    t.match(summary, /power down.*€\d/);
    t.notMatch(summary, /\b(day|buy|rent)/i);
  }
  const long = { buyCost: 10, labels: { unit: 'x'.repeat(limits.labelLength + 1) } };
  refused(
    t,
    await api.post('/ski-rental/decision', long),
    400,
    'invalid_request',
    /at most 40/,
    '/labels/unit',
  );
});

t.test('with samples, the default objective is the bill', async (t) => {
  const samples = [...Array<number>(70).fill(2), ...Array<number>(130).fill(400)];
  const policyFor = async (objective?: 'ratio' | 'shortfall') =>
    (await api.ok('/ski-rental/policy', { buyCost: 4, objective, prediction: { samples } }))
      .distribution;
  t.strictSame(await policyFor(), await policyFor('shortfall'));
  t.notSame(await policyFor(), await policyFor('ratio'));
});
