import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { json, text } from 'node:stream/consumers';
import t from 'tap';
import { skiRentalDecision } from '../../src/index.js';
import { limits } from '../../src/limits.js';
import { startApp } from '../support/app.js';
import { refused } from '../support/checks.js';
import { market } from '../support/market.js';

const api = await startApp(t, { requestSeconds: 2 });
const PATH = '/ski-rental/decision';
const band = (lower: number, upper: number, confidence: number) => ({ lower, upper, confidence });

t.test('a wrong field is named, with its fix', async (t) => {
  const cases: [object, string, RegExp][] = [
    [{ buyCost: '350' }, '/buyCost', /must be a number, not "350"/],
    [{ buyCost: true }, '/buyCost', /not true/],
    [{ buyCost: null }, '/buyCost', /required/],
    [
      { rentRates: [{ days: 7, cost: null }] },
      '/rentRates/0/cost',
      /Only an optional field takes null/,
    ],
    [{ seed: null, rentcost: null }, '/rentcost', /Did you mean "rentCost"\?$/],
    [{ discount: 1 }, '/discount', /^Unknown field "discount". The fields here are: /],
    [{ buyCost: 0 }, '/buyCost', /above 0/],
    [{ buyCost: undefined }, '/buyCost', /required/],
    [{ buyCost: undefined, buycost: 3 }, '/buycost', /Did you mean "buyCost"/],
    [{ 'a/b~': 1 }, '/a~1b~0', /Unknown field/],
    [{ buyCost: 100_001 }, '/buyCost', /limit of 100000/],
    [{ daysRented: 1.5 }, '/daysRented', /whole number/],
    [{ algorithm: 'best' }, '/algorithm', /one of randomized/],
    [{ seed: 'x'.repeat(257) }, '/seed', /at most 256/],
    [{ prediction: { lower: 1, detla: 0.1 } }, '/prediction/detla', /Did you mean "delta"/],
    [{ prediction: band(1, 2, 90) }, '/prediction/confidence', /send 0\.9\./],
    [{ prediction: band(45, 20, 0.9) }, '/prediction/lower', /45.*20/],
    [{ prediction: { lower: 1 } }, '/prediction/confidence', /exactly one/],
    [{ prediction: { ...band(1, 2, 0.9), delta: 0.1 } }, '/prediction/confidence', /exactly one/],
    [{ prediction: { ...band(1, 2, 0.9), point: 1 } }, '/prediction/lower', /point and lower/],
    [{ prediction: { margin: 1, delta: 0.1 } }, '/prediction/margin', /no point/],
    [
      { prediction: { intervals: [band(1, 5, 0.5), band(3, 9, 0.9)] } },
      '/prediction/intervals/1',
      /\[1, 5\].*does not nest.*\[3, 9\]/,
    ],
    [
      { prediction: { intervals: [band(3, 5, 0.9), band(1, 9, 0.5)] } },
      '/prediction/intervals/0',
      /\[1, 9\].*wider but has less confidence/,
    ],
    [
      { prediction: { intervals: Array(101).fill(band(1, 2, 0.5)) } },
      '/prediction/intervals',
      /limit of 100/,
    ],
    [
      {
        prediction: {
          quantiles: [
            { level: 0.9, value: 3 },
            { level: 0.1, value: 8 },
          ],
        },
      },
      '/prediction/quantiles/0',
      /cross.*8.*3.*survival.*level = 1 − p/,
    ],
    [{ prediction: { quantiles: [] } }, '/prediction/quantiles', /empty/],
  ];
  for (const [changes, pointer, detail] of cases) {
    refused(
      t,
      await api.post(PATH, { buyCost: 14, ...changes }),
      400,
      'invalid_request',
      detail,
      pointer,
    );
  }
});

t.test('bad or contradictory prices are named, with their fix', async (t) => {
  const tier = (name: string, buyCost: number, ownCost: number) => ({ name, buyCost, ownCost });
  const tiered = { buyCost: undefined, tiers: [tier('idle', 2, 0.5), tier('off', 9, 0)] };
  const week = { days: 7, cost: 4 };
  const wrong: [object, string, RegExp][] = [
    [{ ownCost: -1 }, '/ownCost', /at least 0/],
    [{ ownCost: 1e-9 }, '/ownCost', /Check its unit/],
    [{ ownCost: 0.9999 }, '/rentCost', /20000 days.*longer billing period/],
    [{ rentCredit: 50 }, '/rentCredit', /For 50%, send 0\.5/],
    [{ rentRates: [week, { ...week, cost: 5 }] }, '/rentRates/1/days', /Keep the cheaper/],
    [{ rentRates: [{ days: 1, cost: 1 }] }, '/rentRates/0/days', /at least 2/],
    [{ rentRates: Array(9).fill(week) }, '/rentRates', /limit of 8/],
    [{ ...tiered, buyCost: 3 }, '/buyCost', /Move it into a tier/],
    [{ ...tiered, ownCost: 0.1 }, '/ownCost', /Move it into a tier/],
    [{ ...tiered, tiers: [tier('a', 2, 0.5), tier('a', 3, 0)] }, '/tiers/1/name', /its own name/],
    [
      { ...tiered, tiers: [tier('a', 2, 0.5), tier('b', 2, 0)] },
      '/tiers/1/buyCost',
      /Order the tiers/,
    ],
    [
      { ...tiered, tiers: [tier('a', 2, 0.5), tier('b', 3, 0.5)] },
      '/tiers/1/ownCost',
      /leave it out/,
    ],
  ];
  const unsupported: [object, string, RegExp][] = [
    [{ ...tiered, algorithm: 'deterministic' }, '/algorithm', /several tiers/],
    [{ ...tiered, maxDrawRatio: 3 }, '/maxDrawRatio', /several tiers/],
    [{ ...tiered, rentCredit: 0.5 }, '/rentCredit', /several tiers/],
    [{ abandonChance: 0.1 }, '/abandonChance', /"shortfall"/],
    [{ abandonChance: 0.1, objective: 'shortfall', ownCost: 0.1 }, '/abandonChance', /plain price/],
    [{ algorithm: 'continuous', rentRates: [week] }, '/rentRates', /randomized/],
    [{ algorithm: 'meta', objective: 'shortfall' }, '/objective', /randomized/],
  ];
  for (const [code, cases] of [
    ['invalid_request', wrong],
    ['unsupported_option', unsupported],
  ] as const) {
    for (const [changes, pointer, detail] of cases) {
      refused(t, await api.post(PATH, { buyCost: 14, ...changes }), 400, code, detail, pointer);
    }
  }
});

t.test('null means absent, and an empty prediction means none', async (t) => {
  const plain = await api.ok(PATH, { buyCost: 14, seed: 'a' });
  const unset = { rentCost: null, daysRented: null, algorithm: null, maxRobustness: null };
  for (const prediction of [null, {}, { lower: null, upper: null, confidence: null }]) {
    const request = { buyCost: 14, seed: 'a', ...unset, prediction };
    t.strictSame(await api.ok(PATH, request), plain);
    const { results } = await api.ok(`${PATH}s`, { requests: [request] });
    t.strictSame(results, [{ decision: plain }]);
    t.same(await skiRentalDecision(Object.freeze(request) as any), plain);
  }
  const quantiles = [{ level: 0.5, value: 9 }];
  t.equal(
    (await api.post(PATH, { buyCost: 14, prediction: { lower: null, quantiles } })).status,
    200,
  );

  const session = { id: 'nulls', minPrice: 1, maxPrice: 2 };
  await api.ok('/search/sessions', { ...session, prediction: {}, lotSize: null });
  t.equal((await api.post('/search/sessions', session)).status, 200, 'a retry may leave them out');
  t.hasStrict(await api.ok('/search/sessions/nulls', { price: 1, seq: null, final: null }), {
    seq: 1,
  });
});

t.test('quantiles are sorted only if they cross slightly', async (t) => {
  const send = (...values: number[]) => {
    const quantiles = values.map((value, at) => ({ level: (at + 1) / 4, value }));
    return api.post('/search/policy', { ...market, prediction: { quantiles } });
  };
  const [crossed, sorted] = [await send(60.1, 60, 80), await send(60, 60.1, 80)];
  t.strictSame({ ...crossed.body, warnings: [] }, sorted.body);
  t.hasStrict(crossed.body.warnings, [{ code: 'prediction_sorted' }]);
  refused(
    t,
    await send(61, 60, 80),
    400,
    'invalid_request',
    /sort them/,
    '/prediction/quantiles/1',
  );
});

t.test('a wrong market is named too', async (t) => {
  const cases: [object, string, RegExp][] = [
    [{ minPrice: -5 }, '/minPrice', /above 0/],
    [{ maxPrice: 50 }, '/maxPrice', /above minPrice/],
    [{ maxPrice: 1e9 }, '/maxPrice', /1000000 times/],
    [{ prediction: band(101, 120, 0.9) }, '/prediction', /wholly outside/],
    [{ solver: 'highs', epsilon: 1e-9 }, '/epsilon', /Send at least 0\.00014/],
  ];
  for (const [changes, pointer, detail] of cases) {
    refused(
      t,
      await api.post('/search/policy', { ...market, ...changes }),
      400,
      'invalid_request',
      detail,
      pointer,
    );
  }
});

t.test('bodies that are not what they should be', async (t) => {
  refused(
    t,
    await api.post(PATH, '{"buyCost": 3, "prediction": {"upper": Infinity}}'),
    400,
    'invalid_json',
    /no Infinity\. Send null/,
  );
  refused(t, await api.post(PATH, '{"buyCost": NaN}'), 400, 'invalid_json', /no NaN/);
  refused(t, await api.post(PATH, '{"buyCost": 1e999}'), 400, 'invalid_request', /Infinity/);
  refused(t, await api.post(PATH, '{"buyCost": 3'), 400, 'invalid_json');
  refused(t, await api.post(PATH, '{\0"\0b\0'), 400, 'invalid_json', /UTF-16/);
  refused(t, await api.post(PATH, '['.repeat(1e6)), 400, 'invalid_json', /16 levels/);
  refused(
    t,
    await api.post(PATH, '{"buyCost": 3, "__proto__": {}}'),
    400,
    'invalid_request',
    /Unknown field/,
  );
  refused(t, await api.post(PATH, ''), 400, 'invalid_request', /must be a JSON object/);
  refused(t, await api.post(PATH, undefined), 400, 'invalid_request', /must be a JSON object/);
  for (const type of ['text/plain', 'application/x-www-form-urlencoded', 'application/x-ndjson']) {
    refused(
      t,
      await api.post(PATH, '{"buyCost": 3}', { 'content-type': type }),
      415,
      'unsupported_media_type',
      /application\/json/,
    );
  }
  t.equal(
    (await api.post(PATH, `\ufeff{"buyCost": 3, "seed": "${'[\\"'.repeat(40)}"}`)).status,
    200,
    'a byte-order mark, and brackets in a string',
  );
});

t.test('paths and queries', async (t) => {
  refused(t, await api.get('/nowhere'), 404, 'not_found');
  refused(t, await api.get('/search/sessions/%E0%A4%A'), 400, 'invalid_request');
  refused(t, await api.get('/search/sessions/a%00b'), 400, 'invalid_request', /letters, digits/);
  refused(t, await api.get(`/search/sessions/${'a'.repeat(128)}`), 404, 'not_found');
  refused(t, await api.get(`/search/sessions/${'a'.repeat(5000)}`), 400, 'invalid_request');
  refused(
    t,
    await api.get('/search/sessions?limit=many'),
    400,
    'invalid_request',
    /whole number/,
    '/limit',
  );
  refused(t, await api.get('/search/sessions?staus=open'), 400, 'invalid_request', /"status"/);
});

async function postRaw(headers: object, body: string) {
  const outgoing = request(api.url + PATH, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
  });
  outgoing.on('error', () => {}).write(body);
  const [response] = await once(outgoing, 'response');
  return (json(response) as Promise<any>).finally(() => outgoing.destroy());
}

t.test('a body past the limit is refused before it is read', async (t) => {
  t.hasStrict(await postRaw({ 'content-length': limits.bodyBytes + 1 }, '{'), {
    status: 413,
    code: 'too_large',
  });
});

t.test('a body that never ends is timed out', async (t) => {
  t.hasStrict(await postRaw({ 'content-length': 99 }, '{'), { status: 408, code: 'timed_out' });
});

t.test('an offer to upgrade to h2c is ignored', async (t) => {
  const headers = {
    'content-length': 15,
    connection: 'Upgrade, HTTP2-Settings',
    upgrade: 'h2c',
    'http2-settings': '',
  };
  t.hasStrict(await postRaw(headers, '{"buyCost":0.5}'), { buyDay: 1 });
});

t.test('bytes that are not HTTP get a problem too', async (t) => {
  const socket = connect(Number(new URL(api.url).port), '127.0.0.1');
  socket.write('hello\r\n\r\n');
  t.match(await text(socket), /^HTTP\/1.1 400 .*application\/problem\+json.*"invalid_request"/s);
});
