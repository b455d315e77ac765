/** Large bodies and large answers, and clients that leave or do not read. */
import { once } from 'node:events';
import { request } from 'node:http';
import { connect, type Socket } from 'node:net';
import { json, text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import t, { type Test } from 'tap';
import { skiRentalPolicy } from '../../src/index.js';
import { limits } from '../../src/limits.js';
import { setLimits, startApp, startWithKeys } from '../support/app.js';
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
  const socket = await send(t, api.url, headOf(PATHS, 0, `Cookie: ${'x'.repeat(20_000)}\r\n`));
  t.match(await text(socket), /^HTTP\/1.1 431 .*"headers_too_large".*16384 bytes/s);
});

t.test('numbers are bounded by bytes alone, and other values by their count', async (t) => {
  const paths = [many(1_000_000, (at) => at % 7), [1], [2]];
  t.hasStrict(await api.ok(PATHS, { paths, confidence: 0.5 }), {
    prediction: { lower: 1, upper: 6 },
  });
  const empties = `{"paths":[${'{},'.repeat(2_500_000)}{}]}`;
  refused(t, await api.post(PATHS, empties), 400, 'invalid_request', /bodyItems/);
});

t.test('pipelined requests are answered, and a connection with too many is cut', async (t) => {
  setLimits(t, { pipelined: 100 });
  const path = `/search/sessions/${(await api.ok('/search/sessions', market)).id}`;
  const answered = async (count: number) => {
    const answers = await text(pipeline(api.url, path, Array(count).fill({ price: 60 }))).catch(
      String,
    );
    return answers.match(/HTTP\/1.1 200/g)?.length ?? 0;
  };
  t.equal(await answered(100), 100);
  t.ok((await answered(2000)) < 2000);
});

t.test("a key's large bodies queue, then shed, and hold up nothing else", async (t) => {
  const body = { paths: [many(100_000, () => 1)], confidence: 0.5 };
  const begun = headOf(PATHS, 1e6, 'Authorization: Bearer heavy\r\n') + ' '.repeat(100_000);
  const withTurnsTaken = async (t: Test) => {
    const { url, clients } = await startWithKeys(t, ['heavy', 'other']);
    const [heavy, other] = clients;
    const stalled = await Promise.all(many(limits.largeRequests, () => send(t, url, begun)));
    // By the time of this answer, the server has read the stalled requests.
    t.equal((await other!.post(PATHS, body)).status, 200);
    return { heavy: heavy!, stalled };
  };

  await t.test('after a long wait', async (t) => {
    setLimits(t, { largeWaitSeconds: 0.1 });
    const { heavy } = await withTurnsTaken(t);
    const chunked = { 'transfer-encoding': 'chunked' };
    for (const headers of [{}, chunked]) {
      const answer = await heavy.post(PATHS, body, headers);
      refused(t, answer, 503, 'overloaded', /behind other requests with large bodies/);
    }
    t.equal((await heavy.post('/ski-rental/decision', { buyCost: 9 }, chunked)).status, 200);
    t.equal((await heavy.get('/search/sessions')).status, 200);
  });
  await t.test('when the queue is full', async (t) => {
    setLimits(t, { largeQueue: 1 });
    const { heavy, stalled } = await withTurnsTaken(t);
    const both = [heavy.post(PATHS, body), heavy.post(PATHS, body)];
    refused(t, await Promise.race(both), 503, 'overloaded', /is full/);
    for (const socket of stalled) socket.destroy();
    const statuses = (await Promise.all(both)).map(({ status }) => status);
    t.strictSame(new Set(statuses), new Set([200, 503]));
  });
});

t.test("a long policy is the same as the library's", async (t) => {
  const rental = { buyCost: 20_000, explain: true, prediction: { lower: 9000, confidence: 0.5 } };
  const answer = await api.ok('/ski-rental/policy', rental);
  t.ok(answer.distribution.length > 5000);
  t.strictSame(JSON.parse(JSON.stringify(await skiRentalPolicy(rental))), answer);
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
  const own = await startApp(t, { requestSeconds: 0.5 });
  const socket = await neverRead(t, own);
  t.ok(await eventually(() => socket.destroyed));
  t.ok(await own.ok('/ski-rental/policy', { buyCost: 4000 }), 'and its turns are free again');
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

t.test('a batch has a deadline', async (t) => {
  setLimits(t, { batchSeconds: 0.1 });
  const { results } = await api.ok('/ski-rental/decisions', { requests: hardRentals(200) });
  t.ok(results[0].decision);
  t.match(results.at(-1).error, { code: 'overloaded', detail: /batchSeconds/ });

  const { id } = await api.ok('/search/learners', {});
  const outcomes = many(10_000, () => ({ ...market, prices: many(100, () => 70) }));
  const answer = await api.post(`/search/learners/${id}/outcomes`, { outcomes });
  const stored = (await api.ok(`/search/learners/${id}`)).outcomes;
  refused(t, answer, 503, 'overloaded', new RegExp(`batchSeconds.* first ${stored} outcomes`));
});

t.test('a program that embeds the app gets a large answer through inject', async (t) => {
  const { app } = await startApp(t);
  const payload = { buyCost: 5000 };
  const answer = await app.inject({ method: 'POST', url: '/ski-rental/policy', payload });
  t.strictSame([answer.statusCode, answer.json().distribution.length], [200, 5000]);
});
