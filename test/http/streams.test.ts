import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { seededRandom } from '../../src/core/random.js';
import { startApp } from '../support/app.js';
import type { Client } from '../support/client.js';
import { eventually } from '../support/eventually.js';
import { market } from '../support/market.js';
import { connectNdjson, openWebSocket, transports } from '../support/streams.js';

const api = await startApp(t);
const create = async (on: Client = api) =>
  (await on.ok('/search/sessions', { ...market, quantity: 1000 })).id;
const openStreams = async (on: Client) =>
  Number(/^whento_open_streams (\d+)/m.exec(await on.ok('/metrics'))![1]);

t.test('the same ticks give the same answers over all four transports', async (t) => {
  const random = seededRandom(4);
  const fresh = Array.from({ length: 300 }, (_, at) => ({
    price: 55 + at / 12 + 4 * random(),
    seq: 2 * at + 1,
    final: at === 299,
  }));
  const ticks = fresh.flatMap((tick, at) =>
    at % 7 ? [tick] : [tick, fresh[Math.floor(at * random())]!],
  );
  const single = await create();
  const expected = [];
  for (const tick of ticks) expected.push(await api.ok(`/search/sessions/${single}`, tick));
  t.ok(expected.filter(({ amount, replayed }) => amount > 0 && !replayed).length > 10);

  t.strictSame(
    (await api.ok(`/search/sessions/${await create()}/ticks`, { ticks })).results,
    expected,
    'batch',
  );
  for (const [name, open] of Object.entries(transports)) {
    const stream = await open(api.url, await create());
    ticks.forEach(stream.send);
    t.strictSame(await stream.take(ticks.length), expected, name);
    stream.close();
  }
});

for (const [name, open] of Object.entries(transports)) {
  t.test(name, async (t) => {
    await t.test(
      'answers arrive while it is open, and a bad tick gets its error in its place',
      async (t) => {
        const stream = await open(api.url, await create());
        t.ok(stream.requestId);
        stream.send({ price: 72 });
        t.hasStrict(await stream.next(), { seq: 1 });
        ['', '{"price":', { prize: 1 }, { price: 73, seq: 1 }, '{"price":75}\r'].forEach(
          stream.send,
        );
        const answers = await stream.take(4);
        t.strictSame(
          answers.map(({ error, line, seq }) => seq ?? [line, error.code]),
          [[3, 'invalid_json'], [4, 'invalid_request'], [5, 'seq_conflict'], 2],
        );
        stream.close();
      },
    );

    await t.test('a missing session is a 404, and a deleted one ends the stream', async (t) => {
      await t.rejects(open(api.url, 'missing'), /404/);
      const id = await create();
      const stream = await open(api.url, id);
      await api.delete(`/search/sessions/${id}`);
      stream.send({ price: 72 });
      t.hasStrict(await stream.take(), [{ error: { code: 'not_found' }, line: 1 }]);
    });

    await t.test(
      'the number of streams is bounded, and a dropped one frees its place',
      async (t) => {
        const own = await startApp(t, { maxStreams: 1 });
        const id = await create(own);
        const first = await open(own.url, id);
        await t.rejects(open(own.url, id), /503/);
        first.close();
        (await eventually(() => open(own.url, id))).close();
      },
    );
  });
}

t.test('an idle stream is ended, but a busy one outlives the request time', async (t) => {
  const settings = { streamIdleSeconds: 2, requestSeconds: 0.5 };
  const apps = [await startApp(t, settings), await startApp(t, settings)];
  t.jobs = 2;
  for (const [name, open] of Object.entries(transports)) {
    t.test(name, async (t) => {
      const own = apps.pop()!;
      const stream = await open(own.url, await create(own));
      for (let seq = 1; seq <= 15; seq++) {
        stream.send({ price: 60 });
        await sleep(200);
      }
      const answers = await stream.take();
      t.hasStrict(answers.slice(14), [{ seq: 15 }, { error: { code: 'timed_out' }, line: 16 }]);
      t.equal(await openStreams(own), 0);
    });
  }
});

t.test('NDJSON: an over-long line ends the stream after the answers before it', async (t) => {
  const id = await create();
  const { outgoing, response } = await connectNdjson(api.url, id);
  outgoing.write(`{"price":72}\n${' '.repeat(5000)}\n{"price":80}\n`);
  const answers = (await text(response))
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  t.hasStrict(answers, [{ seq: 1 }, { error: { code: 'too_large' }, line: 2 }]);
  t.equal((await api.ok(`/search/sessions/${id}`)).lastSeq, 1);
});

t.test('NDJSON: only a clean end completes the last line', async (t) => {
  const id = await create();
  const cut = await connectNdjson(api.url, id);
  cut.outgoing.write('\ufeff{"price":60}\n{"price":80}');
  await once(cut.response, 'data');
  cut.outgoing.destroy();
  const clean = await connectNdjson(api.url, id);
  clean.outgoing.end('{"price":61}');
  t.hasStrict(JSON.parse(await text(clean.response)), { seq: 2, filled: 0 });
});

t.test('WebSocket: an over-long message ends it, and a ping is answered', async (t) => {
  const stream = await openWebSocket(api.url, await create());
  stream.socket.ping();
  await once(stream.socket, 'pong');
  [{ price: 72 }, ' '.repeat(5000), { price: 80 }].forEach(stream.send);
  t.hasStrict(await stream.take(), [{ seq: 1 }, { error: { code: 'too_large' }, line: 2 }]);
  t.equal(await stream.closeCode, 1009);
});

/** Waits until the server has stopped taking ticks, and returns how many it took. */
async function stalledAt(id: string) {
  let before = -1;
  return eventually(async () => {
    await sleep(400);
    const { lastSeq } = await api.ok(`/search/sessions/${id}`);
    return before === (before = lastSeq) && lastSeq;
  });
}

t.test('a client that never reads stops the server reading, and loses nothing', async (t) => {
  const total = 300_000;
  const [viaNdjson, viaSocket] = [await create(), await create()];

  const { outgoing, response } = await connectNdjson(api.url, viaNdjson);
  outgoing.end('{"price":60.123456789}\n'.repeat(total));
  t.ok((await stalledAt(viaNdjson)) < total, 'NDJSON');
  t.equal((await text(response)).split('\n').length - 1, total);

  const stream = await openWebSocket(api.url, viaSocket);
  stream.socket.pause();
  for (let sent = 0; sent < total; sent++) {
    stream.send('{"price":60.123456789}');
    if (sent % 5000 === 0) await sleep(0);
  }
  t.ok((await stalledAt(viaSocket)) < total, 'WebSocket');
  stream.socket.resume();
  t.equal((await stream.take(total)).at(-1).seq, total);
  stream.close();
});
