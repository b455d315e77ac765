/** Large bodies and large answers, and clients that leave or do not read. */
import { once } from 'node:events';
import { request } from 'node:http';
import { connect, type Socket } from 'node:net';
import { json, text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import t, { type Test } from 'tap';
import { buildApp } from '../../src/app.js';
import type { Limits } from '../../src/config.js';
import { skiRentalPolicy } from '../../src/index.js';
import { limits } from '../../src/limits.js';
import { startApp, startWithKeys } from '../support/app.js';
import { refused } from '../support/checks.js';
import { eventually } from '../support/eventually.js';
import { market } from '../support/market.js';
import { pipeline } from '../support/streams.js';

const api = await startApp(t);
const PATHS = '/predictions/paths';
const many = <Item>(length: number, item: (at: number) => Item) =>
  Array.from({ length }, (_, at) => item(at));
const headOf = (path: string, length: number, more = '') =>
  `POST ${path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: ${length}\r\n${more}\r\n`;

/** Writes everything before it reads anything, as Python's urllib does. */
async function send(t: Test, url: string, bytes: string) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').pause();
  t.teardown(() => socket.destroy());
  await new Promise((resolve, reject) =>
    socket.on('error', reject).write(bytes, (error) => (error ? reject(error) : resolve(null))),
  );
  return socket;
}

t.test('a client that is still sending reads its refusal', async (t) => {
  const body = ' '.repeat(2 * limits.bodyBytes);
  const sent = await send(t, api.url, headOf(PATHS, body.length, 'Connection: close\r\n') + body);
  t.match(await text(sent), /^HTTP\/1.1 413 .*"too_large"/s);
  const headers = { 'content-type': 'application/json' };
  const fetched = await fetch(api.url + PATHS, { method: 'POST', headers, body });
  const answer = { status: fetched.status, headers: fetched.headers, body: await fetched.json() };
  refused(t, answer, 413, 'too_large');

  const chunked = request(api.url + PATHS, { method: 'POST', headers });
  chunked.write(body);
  t.hasStrict(await json((await once(chunked.end(), 'response'))[0]), { code: 'too_large' });
});

t.test('headers past the limit get a 431', async (t) => {
  const socket = await send(t, api.url, headOf(PATHS, 0, `Cookie: ${'x'.repeat(200_000)}\r\n`));
  t.match(await text(socket), /^HTTP\/1.1 431 .*"headers_too_large".*16384 bytes/s);
});

t.test('numbers are bounded by bytes alone, and other values by their count', async (t) => {
  const paths = [many(1_000_000, (at) => at % 7), [1], [2]];
  t.hasStrict(await api.ok(PATHS, { paths, confidence: 0.5 }), {
    prediction: { lower: 1, upper: 6 },
  });
  const empties = `{"paths":[${'{},'.repeat(2_500_000)}{}]}`;
  refused(t, await api.post(PATHS, empties), 400, 'invalid_request', /listItems/);
});

t.test('a small pipelined request does not overtake a large one', async (t) => {
  const { id } = await api.ok('/search/sessions', market);
  const large = { ticks: many(10_000, () => ({ price: 60 })) };
  const answers = await text(
    pipeline(api.url, `/search/sessions/${id}/ticks`, [large, { ticks: [{ price: 61 }] }]),
  );
  t.match(answers.slice(-200), /"seq":10001\b/);
});

t.test("large bodies queue, then shed, and leave room for another key's", async (t) => {
  const body = { paths: [many(100_000, () => 1)], confidence: 0.5 };
  const begun =
    headOf(PATHS, limits.largeBytesPerKey / 2, 'Authorization: Bearer heavy\r\n') +
    ' '.repeat(100_000);
  const withMemoryTaken = async (t: Test, lowered: Partial<Limits>) => {
    const {
      url,
      clients: [heavy, other],
    } = await startWithKeys(t, ['heavy', 'other'], { limits: lowered });
    return { heavy, other, stalled: [await send(t, url, begun), await send(t, url, begun)] };
  };

  await t.test('while the memory is taken', async (t) => {
    const { heavy, other } = await withMemoryTaken(t, { largeWaitSeconds: 0.1 });
    const shed = await eventually(async () => {
      const answer = await heavy!.post(PATHS, body);
      return answer.status !== 200 ? answer : undefined;
    });
    refused(t, shed, 503, 'overloaded', /largeWaitSeconds/);
    t.equal((await other!.post(PATHS, body)).status, 200);
    t.equal((await heavy!.post('/ski-rental/decision', { buyCost: 9 })).status, 200);
  });
  await t.test('while the queue is full', async (t) => {
    const { heavy, other, stalled } = await withMemoryTaken(t, { largeQueue: 1 });
    // By the time of this answer, the server has read the stalled requests.
    t.equal((await other!.post(PATHS, body)).status, 200);
    const both = [heavy!.post(PATHS, body), heavy!.post(PATHS, body)];
    refused(t, await Promise.race(both), 503, 'overloaded', /largeQueue/);
    for (const socket of stalled) socket.destroy();
    t.strictSame(
      new Set((await Promise.all(both)).map(({ status }) => status)),
      new Set([200, 503]),
    );
  });
});

t.test('small bodies have a memory of their own, and tiny ones need none', async (t) => {
  const room = limits.smallBytes;
  const setup = { limits: { largeBytes: room, largeBytesPerKey: room, largeWaitSeconds: 0.1 } };
  const { url, clients } = await startWithKeys(t, ['heavy', 'other'], setup);
  const [heavy, other] = clients;
  const bodyOf = (bytes: number) => ({ paths: [many(bytes / 2, () => 1)], confidence: 0.5 });
  const small = bodyOf(limits.tinyBytes);
  await send(t, url, headOf(PATHS, limits.smallBytes, 'Authorization: Bearer heavy\r\n'));
  await eventually(async () => (await heavy!.post(PATHS, small)).status === 503);
  const chunked = await heavy!.post(PATHS, small, { 'transfer-encoding': 'chunked' });
  refused(t, chunked, 503, 'overloaded', /largeWaitSeconds/);
  t.equal((await other!.post(PATHS, small)).status, 200);
  t.equal((await heavy!.post(PATHS, bodyOf(100))).status, 200);
  t.equal((await heavy!.post(PATHS, bodyOf(limits.smallBytes))).status, 200);
});

t.test('a long answer is the same as a short one', async (t) => {
  const rental = { buyCost: 20_000, explain: true, prediction: { lower: 9000, confidence: 0.5 } };
  const answer = await api.post('/ski-rental/policy', rental);
  t.match(answer.headers.get('content-type'), /^application\/json/);
  t.ok(answer.body.distribution.length > 5000);
  t.strictSame(JSON.parse(JSON.stringify(await skiRentalPolicy(rental))), answer.body);

  const requests = many(120, (at) => ({ buyCost: at, seed: '"results":[' }));
  const batch = async (part: object[]) =>
    (await api.ok('/ski-rental/decisions', { requests: part })).results;
  const parts = await Promise.all([0, 40, 80].map((at) => batch(requests.slice(at, at + 40))));
  t.strictSame(await batch(requests), parts.flat());
});

/** Asks for more than the system's buffers take. Returns the server's side of the connection. */
async function neverRead(t: Test, { app, url }: typeof api) {
  const body = JSON.stringify({ buyCost: 4000 });
  const accepted = once(app.server, 'connection');
  await send(t, url, (headOf('/ski-rental/policy', body.length) + body).repeat(40));
  const [socket] = (await accepted) as [Socket];
  await eventually(() => socket.writableLength > 0 || socket.destroyed);
  return socket;
}

t.test('a client that does not read is cut in time', async (t) => {
  const socket = await neverRead(t, await startApp(t, { requestSeconds: 0.5 }));
  t.ok(await eventually(() => socket.destroyed));
});

t.test('a client that reads slowly is not cut, until it stops', async (t) => {
  const app = await buildApp({
    databaseUrl: 'sqlite::memory:',
    logLevel: 'silent',
    requestSeconds: 1.5,
  });
  t.teardown(() => app.close());
  app.get('/long', async () => Buffer.alloc(20_000_000));
  const accepted = once(app.server, 'connection');
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const client = await send(t, url, 'GET /long HTTP/1.1\r\nHost: localhost\r\n\r\n');
  const [socket] = (await accepted) as [Socket];
  // At this rate Linux takes more from Node only every two seconds or so.
  for (let step = 0; step < 50; step++) {
    client.read(60_000);
    await sleep(100);
  }
  t.strictSame([socket.destroyed, socket.writableLength > 0], [false, true]);
  t.ok(await eventually(() => socket.destroyed));
});

t.test('past the limit on unread bytes, the oldest is cut', async (t) => {
  const own = await startApp(t, { requestSeconds: 600, limits: { unreadBytes: 12_000_000 } });
  const sockets = [];
  while (sockets.length < 8 && !sockets[0]?.destroyed) sockets.push(await neverRead(t, own));
  t.strictSame([sockets[0]!.destroyed, sockets.at(-1)!.destroyed], [true, false]);
});

const hardRentals = (from: number) => many(1000, (at) => ({ buyCost: from + at, solver: 'highs' }));
/** NaN while the metric is missing, so that no comparison with it holds. */
const metric = async (name: string) =>
  Number(new RegExp(`^whento_${name}\\S* (\\d+)`, 'm').exec(await api.ok('/metrics'))?.[1]);

t.test('a batch stops when its client leaves', async (t) => {
  await api.ok('/search/learners', { id: 'pupil' });
  const outcomes = many(3000, (at) => {
    const quantiles = many(30, (step) => ({ level: (step + 1) / 31, value: 60 + step + at / 1e4 }));
    return { ...market, prediction: { quantiles }, prices: [70] };
  });
  const solves = () => metric('solve_seconds_count{problem="ski-rental",solver="highs"');
  const taught = async () => (await api.ok('/search/learners/pupil')).outcomes as number;
  const batches = [
    ['/ski-rental/decisions', { requests: hardRentals(900) }, solves],
    ['/search/learners/pupil/outcomes', { outcomes }, taught],
  ] as const;
  for (const [path, batch, countDone] of batches) {
    const body = JSON.stringify(batch);
    const client = await send(t, api.url, headOf(path, body.length) + body);
    await eventually(async () => (await countDone()) > 0);
    client.destroy();
    const done = await eventually(async () => {
      const before = await countDone();
      await sleep(500);
      const hasStopped = (await metric('solver_queue')) === 0 && (await countDone()) === before;
      return hasStopped && before;
    });
    t.ok(done < Object.values(batch)[0].length, `${path} stopped after ${done}`);
  }
});

t.test('a client that has only finished sending still gets a slow answer', async (t) => {
  const requests = hardRentals(300).slice(0, 10);
  const answer = await text(pipeline(api.url, '/ski-rental/decisions', [{ requests }]));
  t.equal(answer.match(/"buyDay"/g)?.length, 10);
});

t.test('a batch has a deadline', async (t) => {
  const api = await startApp(t, { limits: { batchSeconds: 0.1 } });
  const { results } = await api.ok('/ski-rental/decisions', { requests: hardRentals(200) });
  t.ok(results[0].decision);
  t.match(results.at(-1).error, { code: 'overloaded', detail: /batchSeconds/ });

  const { id } = await api.ok('/search/learners', {});
  const outcomes = many(10_000, () => ({ ...market, prices: many(100, () => 70) }));
  const answer = await api.post(`/search/learners/${id}/outcomes`, { outcomes });
  const stored = (await api.ok(`/search/learners/${id}`)).outcomes;
  refused(t, answer, 503, 'overloaded', new RegExp(`batchSeconds.* first ${stored} outcomes`));
});
