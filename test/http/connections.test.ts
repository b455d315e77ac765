/** Many requests on one connection, and many connections. */
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseSync } from '@photostructure/sqlite';
import t, { type Test } from 'tap';
import { buildApp } from '../../src/app.js';
import { limits } from '../../src/limits.js';
import { type Setup, startApp, startWithKeys } from '../support/app.js';
import { eventually } from '../support/eventually.js';
import { market } from '../support/market.js';
import { scratchFolder } from '../support/scratch.js';
import { pipeline } from '../support/streams.js';

t.test('pipelined ticks keep their order, however many and of whatever size', async (t) => {
  const api = await startApp(t);
  const { id } = await api.ok('/search/sessions', market);
  let seq = 0;
  const batches = Array.from({ length: 10 * limits.pipelined }, (_, at) => ({
    ticks: Array.from({ length: at % 70 === 5 ? 3000 : at % 9 ? 1 : 200 }, () => ({
      price: 60,
      seq: ++seq,
    })),
  }));
  const answers = await text(pipeline(api.url, `/search/sessions/${id}/ticks`, batches));
  t.equal(answers.match(/"replayed":false/g)?.length, seq);
});

t.test('behind an unanswered request, few begin and little is read', async (t) => {
  const app = await buildApp({ databaseUrl: 'sqlite::memory:', logLevel: 'silent' });
  t.teardown(() => app.close());
  let [begun, release] = [0, () => {}];
  const held = new Promise<void>((resolve) => (release = resolve));
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('application/json', { parseAs: 'string' }, async () => null);
  app.post('/held', () => (begun++, held.then(() => 'done')));
  const url = await app.listen({ host: '127.0.0.1', port: 0 });

  const accepted = once(app.server, 'connection');
  const client = pipeline(url, '/held', Array(2000).fill({ filler: 'x'.repeat(3000) }));
  const [socket] = (await accepted) as [Socket];
  await eventually(() => begun > limits.pipelined);
  await sleep(200);
  t.equal(begun, 1 + limits.pipelined);
  t.ok(socket.bytesRead < 300_000, `${socket.bytesRead} bytes were read`);
  release();
  t.equal((await text(client)).match(/done/g)?.length, 2000);
});

/** Many ticks on one connection, while another program holds the database. */
async function behindLock(t: Test, settings: Setup = {}) {
  const file = `${scratchFolder(t)}/held.db`;
  const api = await startApp(t, { databaseUrl: `sqlite:${file}`, ...settings });
  await api.ok('/search/sessions', { id: 's', ...market });
  const other = new DatabaseSync(file);
  other.exec('BEGIN IMMEDIATE');
  const accepted = once(api.app.server, 'connection');
  const client = pipeline(api.url, '/search/sessions/s', Array(1500).fill({ price: 60 }));
  const [socket] = (await accepted) as [Socket];
  await eventually(() => socket.bytesRead > 0);
  const statuses = text(client).then((all) => all.match(/(?<=HTTP\/1.1 )[2-5]\d\d/g)!);
  return { api, file, statuses, unlock: () => other.close() };
}

t.test('the time that a connection is not read does not count against its request', async (t) => {
  const { statuses, unlock } = await behindLock(t, {
    requestSeconds: 0.5,
    limits: { lockSeconds: 60 },
  });
  await sleep(2200);
  unlock();
  t.strictSame(await statuses, Array(1500).fill('200'));
});

t.test(
  'at shutdown, the pipelined ticks that are stored are those that are answered',
  async (t) => {
    const { api, file, statuses, unlock } = await behindLock(t);
    const closing = api.app.close();
    unlock();
    const seen = await statuses;
    await closing;
    t.equal(seen.pop(), '503');
    t.strictSame(new Set(seen), new Set(['200']));
    const again = await startApp(t, { databaseUrl: `sqlite:${file}` });
    t.equal((await again.ok('/search/sessions/s')).lastSeq, seen.length);
  },
);

t.test('a tick does not overtake a refused body', async (t) => {
  const api = await startApp(t);
  for (const filler of ['', ' '.repeat(limits.tinyBytes)]) {
    const { id } = await api.ok('/search/sessions', market);
    const bodies = ['{"price":60}', `{"price":${filler}`, '{"price":70}'];
    await text(pipeline(api.url, `/search/sessions/${id}`, bodies));
    t.hasStrict(await api.ok(`/search/sessions/${id}`, { price: 61 }), { seq: 2 });
  }
});

t.test('past the limit on connections, the oldest of the key with the most is cut', async (t) => {
  const { url } = await startWithKeys(t, ['heavy', 'other'], { limits: { connections: 4 } });
  const ask = async (socket: Socket, key: string) => {
    socket.write(
      `GET /search/sessions HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer ${key}\r\n\r\n`,
    );
    return String((await once(socket, 'data'))[0]);
  };
  const keys = ['other', 'heavy', 'heavy', 'heavy', 'other'];
  const sockets: Socket[] = [];
  for (const key of keys) {
    const socket = connect(Number(new URL(url).port), '127.0.0.1');
    t.teardown(() => socket.destroy());
    sockets.push(socket);
    await ask(socket, key);
  }
  await eventually(() => sockets[1]!.destroyed);
  for (const at of [0, 2, 3, 4]) t.match(await ask(sockets[at]!, keys[at]!), /^HTTP\/1.1 200/);
});
