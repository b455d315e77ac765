/** What an auditor can learn from the log of the real program, and what nobody can. */
import { hash } from 'node:crypto';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import t from 'tap';
import { limits } from '../../src/limits.js';
import { version } from '../../src/manifest.js';
import { startServer } from '../support/binary.js';
import { clientOf } from '../support/client.js';
import { eventually } from '../support/eventually.js';
import { market } from '../support/market.js';
import { transports } from '../support/streams.js';

const [OLD, NEW, READER] = ['old-secret-of-the-desk', 'new-secret-of-the-desk', 'secret'];
const server = await startServer({
  API_KEYS: `desk:${OLD},desk:${NEW}`,
  READ_KEYS: `desk:${READER}`,
});
t.teardown(() => server.stop());
const bearer = (key: string) => ({ authorization: `Bearer ${key}` });
const using = (key: string) => clientOf(server.url, bearer(key));
const fingerprintOf = (key: string) => hash('sha256', key).slice(0, 8);

let marks = 0;
/** The lines that `work` causes. A last request marks their end. */
async function logged(work: () => Promise<unknown>) {
  const readUpToMark = async () => {
    const path = `/mark-${++marks}`;
    await server.get(path);
    await eventually(() => server.logLines().at(-1)?.path === path);
    return server.logLines();
  };
  const before = await readUpToMark();
  await work();
  return (await readUpToMark()).slice(before.length, -1);
}

const summarise = ({ owner, fingerprint, method, path, status, code }: any) => {
  const key = [OLD, NEW, READER].find((each) => fingerprintOf(each) === fingerprint);
  return [owner, key, method, path, code ?? status];
};

t.test('the start names the version, and the key that is too short', async (t) => {
  await logged(async () => {});
  t.match(server.logLines().slice(0, 2), [
    { level: 40, msg: /^The key of READ_KEYS entry 1 has under 16 characters/ },
    { version, msg: /^Server listening/ },
  ]);
});

t.test('the log alone tells who made, changed and deleted a session', async (t) => {
  const path = '/search/sessions/cargo';
  const prediction = { lower: 90, upper: 99, confidence: 0.8 };
  const lines = await logged(async () => {
    await using(OLD).ok('/search/sessions', { id: 'cargo', ...market });
    await using(NEW).ok('/search/sessions', { id: 'cargo', ...market });
    await using(OLD).ok(path, { price: 72 });
    await using(NEW).send('PUT', `${path}/prediction`, { prediction });
    await using(NEW).ok(`${path}/ticks`, { ticks: [{ price: 73, final: true }] });
    await using(READER).ok(path);
    await using(READER).delete(path);
    await using('wrong-secret').delete(`${path}?key=${OLD}`);
    await using(OLD).delete(path);
    await using(NEW).delete(path);
  });
  t.strictSame(lines.map(summarise), [
    ['desk', OLD, 'POST', '/search/sessions', 201],
    ['desk', NEW, 'POST', '/search/sessions', 200],
    ['desk', OLD, 'POST', path, undefined],
    ['desk', NEW, 'PUT', `${path}/prediction`, 200],
    ['desk', NEW, 'POST', path, undefined],
    ['desk', READER, 'DELETE', path, 'read_only_key'],
    [undefined, undefined, 'DELETE', path, 'unauthorized'],
    ['desk', OLD, 'DELETE', path, 204],
    ['desk', NEW, 'DELETE', path, 'not_found'],
  ]);
  t.strictSame(new Set(lines.map((line) => line.version)), new Set([version]));
  t.equal(lines[0].request.id, 'cargo');
  t.hasStrict(lines[3], { request: { prediction }, answer: { revision: 1, lastSeq: 1 } });
  t.strictSame([lines[2].answer.status, lines[4].answer.status], [undefined, 'closed']);
});

t.test('and who made, taught and deleted a learner', async (t) => {
  let path = '';
  const outcomes = [{ ...market, prices: [70] }];
  const lines = await logged(async () => {
    path = `/search/learners/${(await using(OLD).ok('/search/learners', {})).id}`;
    await using(NEW).ok(`${path}/outcomes`, { outcomes });
    await using(OLD).delete(path);
  });
  t.strictSame(lines.map(summarise), [
    ['desk', OLD, 'POST', '/search/learners', 201],
    ['desk', NEW, 'POST', `${path}/outcomes`, 200],
    ['desk', OLD, 'DELETE', path, 204],
  ]);
  t.equal(`/search/learners/${lines[0].answer.id}`, path);
  t.hasStrict(lines[1], { msg: 'change', request: { outcomes } });
});

const traceId = '4bf92f3577b34da6a3ce929d0e0e4736';
const traceparent = `00-${traceId}-00f067aa0ba902b7-01`;

for (const [name, open] of Object.entries(transports)) {
  t.test(`${name}: each tick and refusal is logged, with the trace id`, async (t) => {
    const { id } = await using(OLD).ok('/search/sessions', market);
    const lines = await logged(async () => {
      const stream = await open(server.url, id, { ...bearer(NEW), traceparent });
      for (const line of [{ price: 72 }, { price: 'high' }, 'x'.repeat(limits.lineBytes + 1)]) {
        stream.send(line);
        await stream.next();
      }
      stream.close();
    });
    const each = { traceId, fingerprint: fingerprintOf(NEW), path: `/search/sessions/${id}` };
    t.hasStrict(lines, [
      { ...each, request: { price: 72, seq: 1 } },
      { ...each, code: 'invalid_request' },
      { ...each, code: 'too_large' },
    ]);
  });
}

t.test('only a valid traceparent gives a trace id', async (t) => {
  const invalid = ['"', traceparent.replace(traceId, '0'.repeat(32)), `ff${traceparent.slice(2)}`];
  const requests = [{ buyCost: 3 }, { buyCost: -3 }];
  const lines = await logged(async () => {
    for (const each of [traceparent, ...invalid]) {
      await using(READER).post('/ski-rental/decisions', { requests }, { traceparent: each });
    }
  });
  t.strictSame(
    lines.map((line) => [line.msg, line.traceId]),
    [traceId, ...invalid.map(() => undefined)].flatMap((id) => [
      ['decision', id],
      ['refused', id],
    ]),
  );
});

t.test('a request that reaches no route has an id, a line and a metric', async (t) => {
  const ids: unknown[] = [];
  const lines = await logged(async () => {
    const cookie = 'x'.repeat(20_000);
    ids.push(
      (await using(OLD).post('/search/sessions', {}, { cookie })).headers.get('x-request-id'),
    );
    ids.push((await using(OLD).get('/search/sessions/%zz')).headers.get('x-request-id'));
    const answer = await text(connect(Number(server.env.PORT), '127.0.0.1').end('hello\r\n\r\n'));
    ids.push(/X-Request-Id: (\S+)/.exec(answer)![1]);
  });
  t.strictSame(
    lines.map(({ reqId, status }) => [reqId, status]),
    [431, 400, 400].map((status, at) => [ids[at], status]),
  );
  const metrics = await using(READER).ok('/metrics');
  for (const [method, status] of [
    ['unknown', 431],
    ['GET', 400],
    ['unknown', 400],
  ]) {
    t.match(metrics, `_count{method="${method}",route="unknown",status="${status}"} 1\n`);
  }
});

t.test('a key that is sent in the wrong place is hidden', async (t) => {
  const lines = await logged(async () => {
    await using(OLD).get(`/%zz?key=${OLD}`);
    await using(OLD).get(`/search/sessions?${NEW}`);
    await using(OLD).get(`/search/sessions/${NEW}`);
    await using(OLD).post('/search/sessions', { ...market, side: NEW + '0'.repeat(99) });
  });
  t.match(lines, Array(4).fill({ msg: 'refused', detail: '[a key]' }));
  t.notMatch(JSON.stringify(lines), /secret/);
});

t.test('so is a key that is pasted as an id or a seed', async (t) => {
  const lines = await logged(async () => {
    await using(OLD).ok('/search/sessions', { id: NEW, ...market });
    await using(OLD).ok(`/search/sessions/${NEW}`, { price: 72 });
    await using(OLD).ok('/ski-rental/decision', { buyCost: 9, seed: NEW });
  });
  t.match(lines, Array(3).fill({ msg: 'decision' }));
  t.notMatch(JSON.stringify(lines), /secret/);
});

t.test("a caller's control characters are escaped, and read back as they were", async (t) => {
  const seed = 'a\u009b31m\u202eb\u2028\u007f';
  const [line] = await logged(() => using(OLD).ok('/ski-rental/decision', { buyCost: 9, seed }));
  t.equal(line.request.seed, seed);
  t.notMatch(server.log(), /[\u007f-\u009f\u202e\u2028]/);
});

t.test('no line is over its limit, and none holds a key', async (t) => {
  const samples = (length: number) => Array.from({ length }, (_, at) => 1000 + (at % 7));
  const rental = (length: number) => ({
    buyCost: 9,
    seed: 's',
    prediction: { samples: samples(length) },
  });
  const lines = await logged(async () => {
    for (const length of [100, 9000, 20_000]) {
      await using(OLD).ok('/ski-rental/decision', rental(length));
    }
    await using(OLD).ok('/ski-rental/decisions', { requests: [rental(20_000), rental(100)] });
    await using(OLD).post('/search/sessions', { ['€'.repeat(20_000)]: 1 });
    await using(OLD).get(`/${'\\'.repeat(16_000)}"`);
  });
  const whole = [undefined, rental(100)];
  const outline = (length: number) => [
    true,
    { ...rental(0), prediction: { samples: `a list of ${length}` } },
  ];
  t.strictSame(
    lines.slice(0, 5).map(({ abridged, request }) => [abridged, request]),
    [whole, outline(9000), outline(20_000), outline(20_000), whole],
  );
  t.equal(lines.length, 7);
  const sizes = server
    .log()
    .split('\n')
    .map((line) => Buffer.byteLength(line));
  t.ok(Math.max(...sizes) <= limits.logLineBytes, `${Math.max(...sizes)} bytes`);
  t.notMatch(server.log(), /secret/);
});
