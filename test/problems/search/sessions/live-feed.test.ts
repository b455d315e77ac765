/** Sessions on a feed as feeds are: wrong quotes, resent ticks, thin bids and a time to finish by. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { startApp } from '../../../support/app.js';
import { share } from '../../../support/cases.js';
import { assertAtMost, assertNear, refused, runs } from '../../../support/checks.js';
import { transports } from '../../../support/streams.js';

const api = await startApp(t);
const bounds = { minPrice: 152, maxPrice: 162, quantity: 1000 };
const sized = { ...bounds, objective: 'shortfall', sized: true };
const DEADLINE = '2025-03-03T16:00:00+01:00';

async function open(request: object) {
  const session = await api.ok('/search/sessions', request);
  const path = `/search/sessions/${session.id}`;
  return {
    session,
    path,
    tick: (tick: object) => api.ok(path, tick),
    post: (tick: object) => api.post(path, tick),
    read: () => api.ok(path),
  };
}

t.test('a lone price beyond the bounds trades nothing, and a second one confirms it', async (t) => {
  for (const [side, wild] of [
    ['sell', 1570.4],
    ['buy', 15.7],
  ] as const) {
    const { tick, post, read } = await open({ ...bounds, side });
    refused(t, await post({ price: wild }), 400, 'price_out_of_bounds', /seq/, '/seq');
    const doubted = { amount: 0, warnings: [{ code: 'price_out_of_bounds' }] };
    t.hasStrict(await tick({ seq: 1, price: wild }), doubted);
    t.hasStrict(await tick({ seq: 1, price: wild }), { amount: 0, filled: 0, replayed: true });
    t.hasStrict(await read(), { guaranteeHolds: false, bestPrice: null, onOutOfBounds: 'confirm' });
    const { remaining } = await tick({ seq: 2, price: 157 });
    t.hasStrict(await tick({ seq: 3, price: wild }), doubted);
    t.equal((await read()).bestPrice, 157);
    t.hasStrict(await tick({ seq: 4, price: wild }), { amount: remaining, remaining: 0 });
    t.equal((await read()).bestPrice, wild);
  }
});

t.test('an unconfirmed price still trades what the deadline forces', async (t) => {
  const { tick, read } = await open({
    ...bounds,
    objective: 'shortfall',
    ticks: 3,
    maxPerTick: 400,
  });
  t.equal((await tick({ seq: 1, price: 1570.4 })).amount, 200);
  await tick({ seq: 2, price: 152 });
  t.hasStrict(await tick({ seq: 3, price: 1570.4 }), { amount: 400, status: 'closed' });
  t.hasStrict(await read(), { bestPrice: 152, realizedShortfall: null });
});

t.test('with no session, nothing can confirm a wild price', async (t) => {
  const decide = (more: object) => api.post('/search/decision', { ...bounds, ...more });
  refused(t, await decide({ price: 1570.4 }), 400, 'price_out_of_bounds', /"accept"/, '/price');
  t.equal((await decide({ price: 1570.4, onOutOfBounds: 'accept' })).body.amount, 1000);
  t.equal((await decide({ price: 15.7 })).body.amount, 0);
  refused(t, await decide({ price: 15.7, onOutOfBounds: 'reject' }), 400, 'price_out_of_bounds');
});

t.test('seq is required wherever a repeat could trade again', async (t) => {
  for (const [request, more] of [
    [{ ...bounds, ticks: 3 }, {}],
    [{ ...bounds, deadline: DEADLINE }, {}],
    [{ ...bounds, advised: true, maxShortfall: 5 }, { advice: 1 }],
    [sized, { size: 5 }],
  ] as const) {
    const { post, read } = await open(request);
    refused(t, await post({ price: 160, ...more }), 400, 'invalid_request', /needs a seq/, '/seq');
    t.equal((await read()).filled, 0);
  }
});

t.test('a seq past the last tick is a conflict, unless it is final', async (t) => {
  const { tick, post } = await open({ ...bounds, ticks: 3 });
  refused(t, await post({ seq: 11, price: 153 }), 409, 'seq_conflict', /"final"/, '/seq');
  t.hasStrict(await tick({ seq: 1, price: 153 }), { status: 'open', replayed: false });
  t.hasStrict(await tick({ seq: 4, price: 160, final: true }), { status: 'closed', amount: 0 });
});

t.test('another prediction under the present revision is a conflict', async (t) => {
  const { path } = await open({ ...bounds, ticks: 2 });
  const revise = (revision: number, prediction: object) =>
    api.send('PUT', `${path}/prediction`, { revision, prediction });
  const forms = [
    { lower: 158, upper: 160, confidence: 0.8 },
    { lower: 158, upper: 161, confidence: 0.8 },
    { paths: [[155, 160]] },
    { paths: [[155, 161]] },
  ];
  for (const [revision, prediction] of forms.entries()) {
    t.equal((await revise(revision + 1, prediction)).status, 200);
    for (const other of forms) {
      t.equal((await revise(revision + 1, other)).status, other === prediction ? 200 : 409);
      t.equal((await revise(revision, other)).body.revision, revision + 1);
    }
  }
});

t.test('a deadline', async (t) => {
  await t.test('makes the first tick at or after it final', async (t) => {
    const { tick, path } = await open({ ...bounds, deadline: DEADLINE });
    t.hasStrict(await tick({ seq: 1, price: 152, time: '2025-03-03T14:59:59Z' }), { amount: 0 });
    const last = { seq: 9, price: 153, time: '2025-03-03 10:00-05' };
    t.hasStrict(await tick(last), { amount: 1000, status: 'closed' });
    t.hasStrict((await api.ok(`${path}/trades`)).trades, [{ time: last.time }]);
  });
  await t.test('goes by the arrival of a tick with no time', async (t) => {
    const future = await open({ ...bounds, deadline: '2999-01-01T00:00Z' });
    t.equal((await future.tick({ seq: 1, price: 152 })).status, 'open');
    const past = await open({ ...bounds, deadline: DEADLINE });
    t.equal((await past.tick({ seq: 1, price: 152 })).status, 'closed');
    const [{ time, at }] = (await api.ok(`${past.path}/trades`)).trades;
    t.equal(time, at);
  });
  await t.test('is not reached by a mistyped time', async (t) => {
    const { tick, post } = await open({ ...bounds, deadline: '2999-01-01T12:00Z' });
    await tick({ seq: 1, price: 152, time: '2999-01-01T11:30Z' });
    const mistyped = { seq: 2, price: 152, time: '2999-01-10T11:31Z' };
    refused(t, await post(mistyped), 409, 'seq_conflict', /over an hour/, '/time');
    t.equal((await tick({ ...mistyped, time: '2999-01-01T12:30Z' })).status, 'closed');
    const other = await open({ ...bounds, deadline: '2999-01-01T12:00Z' });
    t.equal((await other.tick({ ...mistyped, final: true })).status, 'closed');
  });
  await t.test('and its times must be instants', async (t) => {
    const { post } = await open({ ...bounds, deadline: DEADLINE });
    for (const time of ['2025-03-03T16:00', '2025-03-03', '2025-02-30T16:00Z', 'noon']) {
      refused(
        t,
        await post({ seq: 1, price: 152, time }),
        400,
        'invalid_request',
        /2025-03-01T22/,
        '/time',
      );
      const created = await api.post('/search/sessions', { ...bounds, deadline: time });
      refused(t, created, 400, 'invalid_request', /2025-03-01T22/, '/deadline');
    }
    const both = await api.post('/search/sessions', { ...bounds, deadline: DEADLINE, ticks: 5 });
    refused(t, both, 400, 'unsupported_option', /only one/, '/deadline');
  });
});

t.test('what sizes leave over waits for a price that is good enough', async (t) => {
  const wanted = (await (await open({ ...sized, sized: false })).tick({ price: 160 })).amount;
  const prediction = { lower: 158, upper: 160, confidence: 0.8 };
  const { shortfall, guarantee } = (await open({ ...sized, prediction })).session;
  t.strictSame(new Set(Object.values(shortfall)), new Set([shortfall.worst]));
  t.equal(guarantee.drcr, null);

  const { tick } = await open(sized);
  t.equal((await tick({ seq: 1, price: 160, size: 40 })).amount, 40);
  t.equal((await tick({ seq: 2, price: 153, size: 5000 })).amount, 0);
  assertNear((await tick({ seq: 3, price: 160, size: 5000 })).filled, wanted, 1e-9);
  const final = { seq: 4, price: 152, size: 0, final: true };
  t.hasStrict(await tick(final), { amount: 0, status: 'open' });
  t.hasStrict(await tick(final), { replayed: true });
  t.hasStrict(await tick({ seq: 5, price: 152, size: 7 }), { amount: 7, status: 'open' });
  t.hasStrict(await tick({ seq: 6, price: 152, size: 5000 }), { remaining: 0, status: 'closed' });
});

t.test('what does not go with sizes is refused with its reason', async (t) => {
  for (const [more, pointer] of [
    [{ ticks: 5 }, '/ticks'],
    [{ maxPerTick: 5 }, '/maxPerTick'],
    [{ prediction: { paths: [[155]] } }, '/prediction/paths'],
    [{ advised: true }, '/advised'],
    [{ maxShortfall: 5 }, '/maxShortfall'],
    [{ maxRobustness: 2 }, '/maxRobustness'],
    [{ learnerId: 'pupil' }, '/learnerId'],
    [{ objective: 'ratio' }, '/objective'],
  ] as const) {
    const answer = await api.post('/search/sessions', { ...sized, ...more });
    refused(t, answer, 400, 'unsupported_option', /size/, pointer);
  }
  const { path, post } = await open(sized);
  const revision = { prediction: { lower: 158, confidence: 0.8 } };
  refused(
    t,
    await api.send('PUT', `${path}/prediction`, revision),
    400,
    'unsupported_option',
    /sized/,
  );
  refused(t, await post({ seq: 1, price: 160 }), 400, 'invalid_request', /Add size/, '/size');
  const plain = await open(bounds);
  refused(
    t,
    await plain.post({ price: 160, size: 1 }),
    400,
    'unsupported_option',
    /"sized"/,
    '/size',
  );
});

const senders: ((id: string, ticks: object[]) => Promise<any[]>)[] = [
  async (id, ticks) => {
    const answers = [];
    for (const tick of ticks) answers.push(await api.ok(`/search/sessions/${id}`, tick));
    return answers;
  },
  async (id, ticks) => (await api.ok(`/search/sessions/${id}/ticks`, { ticks })).results,
  ...Object.values(transports).map((connect) => async (id: string, ticks: object[]) => {
    const stream = await connect(api.url, id);
    ticks.forEach(stream.send);
    return stream.take(ticks.length).finally(stream.close);
  }),
];
const sender = fc.noBias(fc.constantFrom(...senders));
const side = fc.constantFrom('sell', 'buy');
const interval = fc.tuple(share, share, share).map(([a, b, confidence]) => ({
  lower: 152 + 10 * Math.min(a, b),
  upper: 152 + 10 * Math.max(a, b),
  confidence,
}));

/** The best average on these offers, with what they leave over at the worst bound. */
function hindsight(offers: { price: number; size: number }[], sign: number) {
  let left = bounds.quantity;
  let value = 0;
  for (const { price, size } of offers.toSorted((a, b) => sign * (b.price - a.price))) {
    const amount = Math.min(left, size);
    value += amount * price;
    left -= amount;
  }
  return (value + left * (sign > 0 ? bounds.minPrice : bounds.maxPrice)) / bounds.quantity;
}

t.test('on hostile prices and sizes, a sized session keeps every promise', async (t) => {
  const size = fc.oneof(
    fc.constantFrom(0, 1e-8, 1, 999.9999995, 1000, 1e6),
    share.map((x) => 300 * x ** 2),
  );
  const offer = fc.record({ place: fc.oneof(share, fc.constantFrom(0, 1)), size });
  const cases = fc.record({
    side,
    sender,
    prediction: fc.option(interval, { nil: undefined }),
    lotSize: fc.constantFrom(undefined, undefined, 0.1, 25),
    offers: fc.array(offer, { minLength: 1, maxLength: 30, size: 'max' }),
    // The worst case for a ladder is a price that creeps up, and then crashes.
    creeps: fc.boolean(),
    afterwards: fc.array(size, { maxLength: 4 }),
  });
  const check = async ({ side, sender, prediction, lotSize, offers, creeps, afterwards }: any) => {
    const sign = side === 'sell' ? 1 : -1;
    const priceAt = (place: number) => 157 + sign * (10 * place - 5);
    if (creeps) {
      offers = [...offers.toSorted((a: any, b: any) => a.place - b.place), { place: 0, size: 0 }];
    }
    const crash = [...afterwards, 1e6].map((size) => ({ place: 0, size }));
    const all = [...offers, ...crash].map(({ place, size }, at) => {
      const time = new Date(Date.parse(DEADLINE) + 1000 * (at + 1 - offers.length)).toISOString();
      const usable = lotSize ? Math.floor(size / lotSize + 1e-9) * lotSize : size;
      return { tick: { seq: at + 1, price: priceAt(place), size, time }, usable };
    });
    const { session, read } = await open({
      ...sized,
      side,
      prediction,
      lotSize,
      seed: 's',
      deadline: DEADLINE,
    });

    const answers = await sender(
      session.id,
      all.slice(0, offers.length).map(({ tick }) => tick),
    );
    while (answers.at(-1).status === 'open') {
      answers.push(...(await sender(session.id, [all[answers.length]!.tick])));
    }
    let left = bounds.quantity;
    answers.forEach(({ amount, remaining }: any, at: number) => {
      const { tick, usable } = all[at]!;
      assert.ok(amount >= 0 && amount <= tick.size, `${amount} of ${tick.size}`);
      if (lotSize) assertNear(amount / lotSize, Math.round(amount / lotSize), 1e-6);
      if (at >= offers.length - 1) assertNear(amount, Math.min(left, usable), 2e-6);
      left = remaining;
    });
    const closed = await read();
    assert.deepEqual([closed.filled, closed.guaranteeHolds], [bounds.quantity, true]);

    const seen = all
      .slice(0, offers.length)
      .map(({ tick, usable }) => ({ price: tick.price, size: usable }));
    const gap = sign * (hindsight(seen, sign) - closed.value / bounds.quantity);
    assertNear(closed.realizedShortfall, Math.max(0, gap), 1e-6);
    // The rounding to lots can cost one lot's worth of the range.
    assertAtMost(gap, closed.shortfall.worst + 1e-6 + (10 * (lotSize ?? 0)) / bounds.quantity);
  };
  await t.resolves(fc.assert(fc.asyncProperty(cases, check), { seed: 1, numRuns: runs(400) }));
});

t.test('hindsight on thousands of prices stays small, and close to exact', async (t) => {
  const ticks = Array.from({ length: 5000 }, (_, at) => ({
    seq: at + 1,
    price: 157 + 4.9 * Math.sin(at * at) * (at / 5000),
    size: 1,
    final: at === 4999,
  }));
  const { path, read } = await open(sized);
  await api.ok(`${path}/ticks`, { ticks });
  await api.ok(path, { seq: 5001, price: 152, size: 1000 });
  const { realizedShortfall, value } = await read();
  assertNear(realizedShortfall, hindsight(ticks, 1) - value / 1000, 1e-4);
  t.ok(realizedShortfall > 0);
});

t.test('under the defaults, resending any tick never changes the trades', async (t) => {
  const kinds = [
    bounds,
    { ...bounds, lotSize: 10, seed: 's' },
    { ...bounds, ticks: 12 },
    { ...bounds, ticks: 12, maxPerTick: 150, objective: 'shortfall' },
    { ...bounds, advised: true, maxShortfall: 6 },
    { ...bounds, deadline: '2999-01-01T00:00Z' },
    sized,
  ];
  const price = fc.oneof(
    { arbitrary: share.map((x) => 152 + 10 * x), weight: 3 },
    fc.constantFrom(15.7, 1570.4),
  );
  const cases = fc.record({
    kind: fc.noBias(fc.constantFrom<any>(...kinds)),
    side,
    isNumbered: fc.noBias(fc.integer({ min: 0, max: 3 })),
    // With each price come the ticks that are sent again after it, counted back from it.
    feed: fc.array(fc.tuple(price, fc.array(fc.nat(11), { maxLength: 3 })), {
      minLength: 12,
      maxLength: 12,
    }),
  });
  const check = async ({ kind, side, isNumbered, feed }: any) => {
    const ticks = feed.map(([price]: number[], at: number) => ({
      price,
      ...(isNumbered && { seq: at + 1 }),
      ...(kind.advised && { advice: 50 }),
      ...(kind.sized && { size: 120 }),
      final: at === 11,
    }));
    const tradesOf = async (sent: object[]) => {
      const { session, path } = await open({ ...kind, side });
      await senders[2]!(session.id, sent);
      return (await api.ok(`${path}/trades`)).trades.map(({ price, amount }: any) => [
        price,
        amount,
      ]);
    };
    const withRepeats = ticks.flatMap((tick: object, at: number) => [
      tick,
      ...feed[at][1].map((back: number) => ticks[at - (back % (at + 1))]),
    ]);
    assert.deepEqual(await tradesOf(withRepeats), await tradesOf(ticks));
  };
  await t.resolves(fc.assert(fc.asyncProperty(cases, check), { seed: 2, numRuns: runs(200) }));
});
