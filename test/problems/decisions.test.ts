import t from 'tap';
import { startApp } from '../support/app.js';
import { refused } from '../support/checks.js';
import { market } from '../support/market.js';

const api = await startApp(t);
const rental = {
  buyCost: 350,
  rentCost: 25,
  prediction: { lower: 20, upper: 45, confidence: 0.9 },
};
const decide = (changes: object) => api.ok('/ski-rental/decision', { ...rental, ...changes });
const codes = ({ warnings }: any) => warnings.map(({ code }: any) => code);

t.test('a decision is repeatable from its seed, and says whether it was cached', async (t) => {
  const first = await api.post('/ski-rental/decision', rental);
  const again = await api.post('/ski-rental/decision', { ...rental, seed: first.body.seed });
  t.strictSame([first.headers.get('x-cache'), again.headers.get('x-cache')], ['miss', 'hit']);
  t.strictSame(again.body, first.body);
  t.not((await decide({})).seed, first.body.seed);
  t.hasStrict(await decide({ seed: 'rental-8841' }), {
    buyDay: 6,
    buyAfter: 5,
    algorithm: 'randomized',
    solver: 'direct',
  });
  t.equal((await decide({ solver: 'highs' })).solver, 'highs');
});

t.test("the paper's other rules", async (t) => {
  const point = (value: number, delta: number) => ({ point: value, delta });
  t.hasStrict(await decide({ algorithm: 'follow-prediction' }), {
    buyDay: 1,
    guarantee: { consistency: 1, robustness: 14 },
  });
  t.hasStrict(await decide({ algorithm: 'follow-prediction', prediction: point(13.5, 0.1) }), {
    buyDay: null,
    buyAfter: null,
    guarantee: { drcr: null, robustness: null },
  });
  t.hasStrict(await decide({ algorithm: 'meta', prediction: point(20, 0.2) }), {
    buyAfter: 7,
    buyDay: 8,
    guarantee: { consistency: 1.5, robustness: 3 },
  });
  t.hasStrict(await decide({ algorithm: 'meta', prediction: point(5, 0.2) }), {
    buyAfter: 28,
    guarantee: { consistency: 1, robustness: 3 },
  });
  t.hasStrict(await decide({ algorithm: 'meta', prediction: point(5, 0) }), {
    buyAfter: null,
    guarantee: { drcr: 1, robustness: null },
  });
  t.hasStrict(await decide({ algorithm: 'continuous', prediction: point(15.5, 0.1) }), {
    buyAfter: 15.5,
    buyDay: 16,
  });
  for (const algorithm of ['continuous', 'meta']) {
    t.hasStrict(await decide({ algorithm, prediction: undefined }), {
      buyAfter: 14,
      guarantee: { drcr: 2 },
    });
  }
  t.hasStrict(
    await decide({ algorithm: 'meta', buyCost: 75, prediction: point(1, 0.1) }),
    { buyAfter: 9, buyDay: 10 },
    'without float noise',
  );
  const { guarantee } = await decide({ algorithm: 'worst-case' });
  t.equal(guarantee.robustness.toFixed(9), (1 / (1 - (13 / 14) ** 14)).toFixed(9));
  const policy = await api.ok('/ski-rental/policy', {
    ...rental,
    algorithm: 'meta',
    prediction: point(20, 0.2),
  });
  t.strictSame(policy.distribution, [{ day: 8, probability: 1, buyAfter: 7 }]);
});

t.test('an option that cannot be honoured is refused', async (t) => {
  const quantiles = [{ level: 0.5, value: 9 }];
  const cases = [
    [{ algorithm: 'continuous', daysRented: 2 }, '/daysRented'],
    [{ algorithm: 'meta', maxRobustness: 3 }, '/maxRobustness'],
    [{ algorithm: 'deterministic', solver: 'highs' }, '/solver'],
    [{ algorithm: 'continuous', prediction: { quantiles } }, '/prediction/quantiles'],
    [{ algorithm: 'follow-prediction', prediction: undefined }, '/prediction'],
    [{ algorithm: 'meta', prediction: { lower: 3, delta: 0.1 } }, '/prediction'],
  ] as const;
  for (const [changes, pointer] of cases) {
    refused(
      t,
      await api.post('/ski-rental/decision', { ...rental, ...changes }),
      400,
      'unsupported_option',
      undefined,
      pointer,
    );
  }
  refused(
    t,
    await api.post('/search/policy', { ...market, epsilon: 0.1 }),
    400,
    'unsupported_option',
    /highs/,
    '/epsilon',
  );
  refused(
    t,
    await api.post('/search/policy', { ...market, context: [1] }),
    400,
    'unsupported_option',
    /learnerId/,
    '/context',
  );
});

t.test('an impossible cap names the lowest possible one, which then works', async (t) => {
  for (const [path, request] of [
    ['/ski-rental/policy', rental],
    ['/ski-rental/policy', { ...rental, algorithm: 'deterministic' }],
    ['/search/policy', market],
  ] as const) {
    const answer = await api.post(path, { ...request, maxRobustness: 1.1 });
    refused(t, answer, 422, 'robustness_unreachable', undefined, '/maxRobustness');
    const lowest = Number(/possible is (\d\.\d+)/.exec(answer.body.detail)![1]);
    t.equal(
      (await api.ok(path, { ...request, maxRobustness: lowest })).guarantee.robustness.toFixed(9),
      lowest.toFixed(9),
    );
  }
  t.ok((await decide({ maxRobustness: 1.7 })).guarantee.robustness <= 1.7);
});

t.test(
  'every 422 has a lowestPossible that succeeds, from a worker and in a batch too',
  async (t) => {
    const listed = { ...rental, ownCost: 2, rentRates: [{ days: 7, cost: 100 }] };
    for (const [path, request, field] of [
      ['/ski-rental/decision', rental, 'maxRobustness'],
      ['/ski-rental/decision', rental, 'maxShortfall'],
      ['/ski-rental/decision', rental, 'maxDrawRatio'],
      ['/ski-rental/policy', listed, 'maxRobustness'],
      ['/ski-rental/policy', { ...listed, algorithm: 'deterministic' }, 'maxShortfall'],
      ['/ski-rental/learners', { buyCost: 14, maxDays: 50 }, 'maxRobustness'],
      ['/search/policy', market, 'maxRobustness'],
      ['/search/decision', { ...market, price: market.minPrice }, 'maxShortfall'],
    ] as const) {
      const send = (cap: number) => api.post(path, { ...request, [field]: cap });
      const { lowestPossible } = (await send(1.01)).body;
      const statuses = [
        (await send(lowestPossible)).status,
        (await send(lowestPossible * (1 - 2e-6))).status,
      ];
      t.match(statuses.join(), /^20[01],422$/, `${path} ${field} ${lowestPossible}`);
    }
    const requests = [rental, listed].map((request) => ({ ...request, maxDrawRatio: 1.01 }));
    const { results } = await api.ok('/ski-rental/decisions', { requests });
    const raised = requests.map((request, at) => ({
      ...request,
      maxDrawRatio: results[at].error.lowestPossible,
    }));
    t.match(raised, [{ maxDrawRatio: 1.928572 }, { maxDrawRatio: Number }]);
    t.match((await api.ok('/ski-rental/decisions', { requests: raised })).results, [
      { decision: {} },
      { decision: {} },
    ]);
  },
);

t.test('an answer names the solver that ran', async (t) => {
  t.equal((await decide({ buyCost: 0.5, rentCost: 1, solver: 'highs' })).solver, 'direct');
  t.equal(
    (await decide({ buyCost: 1, rentCost: 1, prediction: { samples: [3] } })).solver,
    'direct',
  );
  t.equal((await decide({ buyCost: 1.5, rentCost: 1, solver: 'highs' })).solver, 'highs');
});

t.test('the lowest possible cap is kept at large break-evens too', async (t) => {
  const quantiles = [1, 817, 8858].map((value, at) => ({ level: (at + 1) / 4, value }));
  const cases = [
    { buyCost: 3600, prediction: { quantiles } },
    { buyCost: 100_000, prediction: { point: 263.4, confidence: 1 }, solver: 'highs' },
    { buyCost: 100_000, prediction: { upper: 362_600, confidence: 1.875e-8 }, solver: 'highs' },
    { buyCost: 100_000, prediction: { point: 100_001, confidence: 1 } },
    { buyCost: 100_000, prediction: { lower: 1e5, upper: 2e5, delta: 3e-11 }, daysRented: 99_998 },
  ];
  for (const request of cases) {
    const lowest = (await api.ok('/ski-rental/decision', request)).guarantee.withoutPrediction;
    const { guarantee } = await api.ok('/ski-rental/decision', {
      ...request,
      maxRobustness: lowest,
    });
    t.ok(Math.abs(guarantee.robustness - lowest) < 1e-9, JSON.stringify(request));
  }
});

t.test('confidence and delta mean the same, even side by side', async (t) => {
  const intervals = [
    { lower: 1, upper: 50, confidence: 0.3 },
    { lower: 2, upper: 6, delta: 0.7 },
  ];
  t.strictSame(
    (await decide({ prediction: { intervals } })).ranges.map(({ weight }: any) => weight),
    [0.3, 0, 0.7],
  );
});

t.test('warnings', async (t) => {
  t.strictSame(codes(await decide({})), []);
  t.strictSame(codes(await decide({ prediction: undefined })), []);
  t.strictSame(codes(await decide({ prediction: { lower: 2, upper: 500, confidence: 0.5 } })), [
    'prediction_unhelpful',
  ]);
  t.strictSame(codes(await decide({ daysRented: 45 })), ['prediction_outlived']);
  t.strictSame(codes(await api.ok('/search/policy', { ...market, maxRobustness: 1.3, steps: 3 })), [
    'ladder_exceeds_max_robustness',
  ]);
  t.strictSame(codes(await api.ok('/search/decision', { ...market, price: -3 })), [
    'price_out_of_bounds',
  ]);
});

t.test('float noise and the unit of money change nothing', async (t) => {
  const plain = await decide({ buyCost: 7, rentCost: 1, seed: 'a' });
  for (const [buyCost, rentCost] of [
    [2.1, 0.3],
    [7e-8, 1e-8],
    [7e15, 1e15],
  ]) {
    const { shortfall, ...rest } = await decide({ buyCost, rentCost, seed: 'a' });
    t.strictSame({ ...rest, shortfall: plain.shortfall }, plain);
    t.equal(shortfall.worst, plain.shortfall.worst * rentCost!);
  }
});

t.test('one bad item does not fail a batch', async (t) => {
  const requests = [
    { ...rental, seed: 'a' },
    { buyCost: -1 },
    7,
    { ...rental, maxRobustness: 1 },
    { buyCost: 0.5 },
  ];
  const { results } = await api.ok('/ski-rental/decisions', { requests });
  t.strictSame(results[0], { decision: await decide({ seed: 'a' }) });
  t.strictSame(
    results.map(({ error }: any) => error?.status),
    [undefined, 400, 400, 422, undefined],
  );
  t.equal(results[4].decision.buyDay, 1);
  refused(
    t,
    await api.post('/ski-rental/decisions', { requests: Array(1001).fill(rental) }),
    400,
    'invalid_request',
    /limit of 1000/,
    '/requests',
  );
});

t.test('a stateless trade goes on from what the caller has filled', async (t) => {
  const trade = (changes: object) =>
    api.ok('/search/decision', { ...market, quantity: 1000, ...changes });
  const { filled } = await trade({ price: 75 });
  t.ok(filled > 0 && filled < 1000);
  t.hasStrict(await trade({ price: 72, filled }), { amount: 0, filled });
  t.hasStrict(await trade({ price: 55, filled, final: true }), {
    amount: 1000 - filled,
    filled: 1000,
    remaining: 0,
  });
  t.hasStrict(await trade({ price: 120, onOutOfBounds: 'accept' }), { amount: 1000 });
  t.hasStrict(await trade({ price: 120, side: 'buy' }), { amount: 0 });
  refused(
    t,
    await api.post('/search/decision', { ...market, price: 70, filled: 2 }),
    400,
    'invalid_request',
    /quantity/,
    '/filled',
  );
});

t.test('a made prediction can be sent on as it is', async (t) => {
  const short = await api.ok('/predictions/conformal', { history: [], point: 30, confidence: 0.9 });
  t.strictSame(
    [short.prediction, codes(short)],
    [{ lower: null, upper: null, confidence: 0.9 }, ['history_too_short']],
  );
  t.equal((await decide({ prediction: short.prediction })).ranges[0].upper, null);
  const { prediction } = await api.ok('/predictions/paths', {
    paths: [
      [70, 61],
      [70, 66],
      [64, 90],
    ],
    side: 'buy',
    confidence: 0.5,
  });
  t.strictSame(prediction, { lower: 61, upper: 66, confidence: 0.5 });
});
