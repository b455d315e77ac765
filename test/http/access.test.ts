import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { get } from 'node:http';
import { json } from 'node:stream/consumers';
import t from 'tap';
import { buildApp } from '../../src/app.js';
import { settingsFromEnv } from '../../src/config.js';
import { startApp } from '../support/app.js';
import { refused } from '../support/checks.js';
import { clientOf } from '../support/client.js';
import { market } from '../support/market.js';
import { scratchFolder } from '../support/scratch.js';
import { transports } from '../support/streams.js';

const apiKeys = [
  { name: 'desk', key: 'old' },
  { name: 'desk', key: 'new' },
  { name: 'desk2', key: 'other' },
];
const bearer = (key: string) => ({ authorization: `Bearer ${key}` });
const api = await startApp(t, { apiKeys, readKeys: [{ name: 'desk', key: 'reader' }] });
const [desk, rotated, stranger] = ['old', 'new', 'other'].map((key) =>
  clientOf(api.url, bearer(key)),
) as any[];

t.test('every operation but health needs a key', async (t) => {
  const { paths } = await api.ok('/openapi.json');
  for (const [path, operations] of Object.entries<object>(paths)) {
    for (const method of Object.keys(operations)) {
      const { status } = await api.send(method.toUpperCase(), path.replace('{id}', 'x'));
      t.equal(status, ['/healthz', '/readyz'].includes(path) ? 200 : 401, `${method} ${path}`);
    }
  }
  for (const path of ['/', '/main.js', '/page.css', '/docs', '/docs/json']) {
    t.equal((await api.get(path)).status, 200, path);
  }
  for (const authorization of ['Bearer ol', 'Bearer ', 'Basic old', 'old']) {
    const answer = await api.post('/ski-rental/decision', { buyCost: 3 }, { authorization });
    refused(t, answer, 401, 'unauthorized');
    t.equal(answer.headers.get('www-authenticate'), 'Bearer realm="whento"');
  }
});

t.test("things belong to the key's name", async (t) => {
  await desk.ok('/search/sessions', { id: 'mine', ...market, quantity: 5 });
  await desk.ok('/search/learners', { id: 'mine' });
  t.equal((await rotated.ok('/search/sessions/mine')).quantity, 5);
  const path = '/search/sessions/mine';
  const attempts = [
    stranger.get(path),
    stranger.get(`${path}/trades`),
    stranger.post(path, { price: 99 }),
    stranger.delete(path),
    stranger.get('/search/learners/mine'),
    stranger.post('/search/policy', { ...market, learnerId: 'mine' }),
  ];
  for (const attempt of attempts) refused(t, await attempt, 404, 'not_found');
  for (const open of Object.values(transports)) {
    await t.rejects(open(api.url, 'mine'), /401/);
    await t.rejects(open(api.url, 'mine', bearer('other')), /404/);
    (await open(api.url, 'mine', bearer('new'))).close();
  }
  t.equal(
    (await stranger.post('/search/sessions', { id: 'mine', ...market, quantity: 7 })).status,
    201,
  );
  for (const [client, quantity] of [
    [desk, 5],
    [stranger, 7],
  ]) {
    t.strictSame(
      (await client.ok('/search/sessions')).sessions.map((session: any) => session.quantity),
      [quantity],
    );
  }
});

t.test('a read key may call whatever stores nothing, and nothing else', async (t) => {
  const reader = clientOf(api.url, bearer('reader'));
  await desk.ok('/search/sessions', { id: 'watched', ...market });
  await stranger.ok('/search/sessions', { id: 'hidden', ...market });
  const { paths } = await api.ok('/openapi.json');
  for (const [path, operations] of Object.entries<object>(paths)) {
    for (const method of Object.keys(operations)) {
      const stores = method !== 'get' && /sessions|learners(?!.*decision)/.test(path);
      const { status, body } = await reader.send(
        method.toUpperCase(),
        path.replace('{id}', 'watched'),
      );
      t.equal(status === 403 && body.code, stores && 'read_only_key', `${method} ${path}`);
    }
  }
  for (const open of Object.values(transports)) {
    await t.rejects(open(api.url, 'watched', bearer('reader')), /403/);
  }
  t.hasStrict(await reader.ok('/search/sessions/watched'), { status: 'open', lastSeq: 0 });
  refused(t, await reader.get('/search/sessions/hidden'), 404, 'not_found');
  t.ok((await reader.ok('/ski-rental/decision', { buyCost: 3 })).buyDay);
  t.match(await reader.ok('/metrics'), 'whento_');
});

t.test(
  'read keys are checked like the others, and alone they still lock the service',
  async (t) => {
    t.throws(() => settingsFromEnv({ READ_KEYS: 'a:1,b' }), /READ_KEYS entry 2 must be name:key/);
    t.throws(
      () => settingsFromEnv({ API_KEYS: 'a:1', READ_KEYS: 'a:1' }),
      /READ_KEYS entry 1 repeats/,
    );
    const locked = await startApp(t, settingsFromEnv({ READ_KEYS: 'desk:reader' }));
    refused(t, await locked.post('/search/sessions', market), 401, 'unauthorized');
  },
);

t.test('a bad key is refused before the database is opened', async (t) => {
  const folder = scratchFolder(t);
  const settings = { databaseUrl: `sqlite:${folder}/a.db`, apiKeys: [{ name: 'a b', key: 'x' }] };
  await t.rejects(startApp(t, settings), /API_KEYS entry 1/);
  t.strictSame(readdirSync(folder), []);
});

t.test('a page from another origin cannot drive a local server', async (t) => {
  const local = await startApp(t, { allowedOrigins: ['https://desk.example'] });
  const { id } = await local.ok('/search/sessions', market);
  const tick = (headers: any) =>
    local.app.inject({
      method: 'POST',
      url: `/search/sessions/${id}`,
      payload: { price: 60 },
      headers,
    });
  for (const origin of ['https://other.example', 'null', 'http://localhost:1']) {
    t.equal((await tick({ origin, host: 'localhost:3000' })).json().code, 'foreign_origin', origin);
    await t.rejects(transports.WebSocket(local.url, id, { origin }), /403/);
  }
  t.equal(
    (await tick({ origin: 'http://rebound.example:3000', host: 'rebound.example:3000' }))
      .statusCode,
    403,
    'a name pointed at loopback',
  );
  t.equal((await local.ok(`/search/sessions/${id}`)).lastSeq, 0);
  for (const origin of ['http://localhost:3000', 'https://desk.example']) {
    t.equal((await tick({ origin, host: 'localhost:3000' })).statusCode, 200, origin);
  }
});

t.test('a local server with no keys answers only to names that it can trust', async (t) => {
  const list = async ({ url }: { url: string }, host: string, headers = {}) => {
    const [response] = await once(
      get(`${url}/search/sessions`, { headers: { host, ...headers } }),
      'response',
    );
    return json(response) as Promise<any>;
  };
  const [listed, foreign] = [
    { sessions: [] },
    { code: 'foreign_origin', detail: /ALLOWED_ORIGINS/ },
  ];
  const local = await startApp(t, { allowedOrigins: ['https://desk.example'] });
  for (const host of ['localhost:3000', '127.0.0.1', '[::1]:80', 'a.localhost', 'desk.example']) {
    t.match(await list(local, host), listed, host);
  }
  for (const host of ['rebound.example', 'localhost.example', '127.0.0.1.example']) {
    t.match(await list(local, host), foreign, host);
  }
  t.match(await list(api, 'whento:3000', bearer('other')), { next: null }, 'with keys, any name');

  const beyondLoopback = async (env: object) => {
    const app = await buildApp(
      settingsFromEnv({
        DATABASE_URL: 'sqlite::memory:',
        LOG_LEVEL: 'silent',
        HOST: '0.0.0.0',
        ...env,
      }),
    );
    t.teardown(() => app.close());
    await app.listen({ host: '0.0.0.0', port: 0 });
    return { url: `http://127.0.0.1:${app.addresses()[0]!.port}` };
  };
  await t.rejects(beyondLoopback({}), { message: /API_KEYS.*LOCAL_ONLY.*ALLOW_ANONYMOUS/ });
  const embedded = await beyondLoopback({ HOST: '' });
  t.match(await list(embedded, 'whento:3000'), { code: 'unauthorized' }, 'whatever HOST says');
  const anonymous = await beyondLoopback({ ALLOW_ANONYMOUS: 'true' });
  t.match(await list(anonymous, 'whento:3000'), listed, 'by a service name');
  const published = await beyondLoopback({ LOCAL_ONLY: 'true' });
  t.match(await list(published, 'rebound.example', { origin: 'http://rebound.example' }), foreign);
  t.match(await list(published, 'localhost:3000'), listed);
});

t.test('each key has its own rate', async (t) => {
  const limited = await startApp(t, { apiKeys, rateLimit: 3 });
  const send = (key: string) => limited.post('/ski-rental/decision', { buyCost: 3 }, bearer(key));
  const answers = await Promise.all(Array.from({ length: 30 }, () => send('old')));
  const over = answers.find(({ status }) => status !== 200)!;
  refused(t, over, 429, 'rate_limited');
  t.equal(over.headers.get('retry-after'), '1');
  t.equal((await send('other')).status, 200);
  t.equal((await limited.get('/healthz')).status, 200);
});

t.test("one name's cache says nothing about another's requests", async (t) => {
  const own = await startApp(t, { apiKeys });
  const cacheFor = async (key: string) =>
    (await own.post('/ski-rental/decision', { buyCost: 41 }, bearer(key))).headers.get('x-cache');
  const seen = [await cacheFor('old'), await cacheFor('other'), await cacheFor('old')];
  t.strictSame(seen, ['miss', 'miss', 'hit']);
});
