/** What the size of a table, or damage to one part of it, does to the rest. */
import { readFileSync, writeFileSync } from 'node:fs';
import type { FastifyInstance } from 'fastify';
import t from 'tap';
import { listSessions } from '../../src/problems/search/sessions/rows.js';
import { onBothEngines, startApp } from '../support/app.js';
import { refused } from '../support/checks.js';
import { eventually } from '../support/eventually.js';
import { market } from '../support/market.js';
import { scratchFolder } from '../support/scratch.js';
import { runSql } from '../support/sql.js';

const upTo = (last: number) =>
  `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${last})`;

const scheduled = { minPrice: 50, maxPrice: 100, ticks: 2, prediction: { paths: [[60, 90]] } };

/** With no socket to spread them out, they share a transaction. */
const tickTogether = (app: FastifyInstance, ids: string[], body: object) =>
  Promise.all(ids.map((id) => app.inject({ method: 'POST', url: `/search/sessions/${id}`, body })));

onBothEngines(t, async (t, newDatabase) => {
  const databaseUrl = await newDatabase();
  const api = await startApp(t, { databaseUrl });
  const statusesOf = async (ids: string[], tick: object) =>
    (await tickTogether(api.app, ids, tick)).map(({ statusCode }) => statusCode);

  await t.test('a row that cannot be read fails only its own session', async (t) => {
    const ids = ['a', 'b', 'c'];
    for (const id of ids) await api.ok('/search/sessions', { id, ...market });
    await runSql(databaseUrl, `UPDATE sessions SET state = '{' WHERE key = 'default/b'`);
    t.strictSame(await statusesOf(ids, { price: 75 }), [200, 503, 200]);
    t.hasStrict(await api.ok('/search/sessions'), {
      sessions: [{ id: 'a' }, { id: 'c' }],
      unreadable: ['b'],
    });
    t.equal((await api.delete('/search/sessions/b')).status, 204);
  });

  await t.test('so does one that can be read, but makes no sense', async (t) => {
    const ids = ['d', 'e', 'f'];
    for (const id of ids) await api.ok('/search/sessions', { id, ...market });
    await runSql(databaseUrl, `UPDATE sessions SET state = 'null' WHERE key = 'default/e'`);
    t.strictSame(await statusesOf(ids, { price: 75 }), [200, 503, 200]);
    t.hasStrict(await api.ok('/search/sessions?after=c'), { unreadable: ['e'] });
  });

  await t.test('and so does one whose state is older than its trades', async (t) => {
    const ids = ['k', 'l', 'm'];
    for (const id of ids) await api.ok('/search/sessions', { id, ...market });
    await runSql(
      databaseUrl,
      `INSERT INTO trades SELECT uid, 1, 2, 1, 1, 1, 1, NULL, NULL FROM sessions WHERE key = 'default/l'`,
    );
    t.strictSame(await statusesOf(ids, { price: 75 }), [200, 503, 200]);
    t.equal((await api.get('/readyz')).status, 200);
  });

  await t.test('a session that has lost a total or its plan trades nothing', async (t) => {
    const lose = (field: string) =>
      `replace(${field === 'filled' ? 'state' : 'terms'}, '"${field}"', '"x"')`;
    for (const [body, table, change] of [
      [market, 'sessions', `state = ${lose('filled')}`],
      [market, 'session_terms', `terms = ${lose('fraction')}`],
      [market, 'session_terms', `terms = ${lose('curve')}`],
      [market, 'session_terms', `terms = ${lose('plan')}`],
      [scheduled, 'session_terms', 'schedule = NULL'],
    ] as const) {
      await api.ok('/search/sessions', { id: 'lost', ...body });
      await runSql(
        databaseUrl,
        `UPDATE ${table} SET ${change} WHERE uid = (SELECT uid FROM sessions WHERE key = 'default/lost')`,
      );
      const answer = await api.post('/search/sessions/lost', { price: 75 });
      refused(t, answer, 503, 'storage_unavailable', /damaged/);
      await api.delete('/search/sessions/lost');
    }
  });

  await t.test('a learner that cannot be read fails no other, and no session', async (t) => {
    for (const id of ['g', 'h']) {
      await api.ok('/search/learners', { id });
      await api.ok('/search/sessions', { id, learnerId: id, ...market });
    }
    await runSql(databaseUrl, `UPDATE learners SET knowledge = '{' WHERE key = 'search/default/g'`);
    t.strictSame(await statusesOf(['g', 'h'], { price: 75, final: true }), [200, 200]);
    t.match((await api.ok('/search/sessions/g')).warnings, [{ detail: /not fed: it is damaged/ }]);
    t.hasStrict(await api.ok('/search/learners'), {
      learners: [{ id: 'h', outcomes: 1 }],
      unreadable: ['g'],
    });
    const outcomes = [{ ...market, prices: [70] }];
    const taught = await api.post('/search/learners/g/outcomes', { outcomes });
    refused(t, taught, 503, 'storage_unavailable', /damaged/);
    t.equal((await api.get('/readyz')).status, 200);
    t.equal((await api.delete('/search/learners/g')).status, 204);
  });

  await t.test('nor does one that can be read, but makes no sense', async (t) => {
    for (const [id, change] of [
      ['i', `knowledge = '{}'`],
      ['j', `terms = '{"format":1}'`],
    ]) {
      await api.ok('/search/learners', { id });
      await api.ok('/search/sessions', { id, learnerId: id, ...market });
      await runSql(databaseUrl, `UPDATE learners SET ${change} WHERE key = 'search/default/${id}'`);
    }
    t.strictSame(await statusesOf(['i', 'j'], { price: 75, final: true }), [200, 200]);
    t.hasStrict(await api.ok('/search/learners'), { unreadable: ['i', 'j'] });
  });

  await t.test('what has a long past is gone at once, and deleted in parts', async (t) => {
    await api.ok('/search/learners', { id: 'old' });
    await api.ok('/search/sessions', { id: 'old', learnerId: 'old', ...market });
    await api.ok('/search/sessions', { id: 'orphan', learnerId: 'old', ...market });
    await runSql(
      databaseUrl,
      `${upTo(3500)} INSERT INTO outcome_ids SELECT uid, 'o' || i FROM learners, n WHERE key LIKE '%/old'`,
      `${upTo(3500)} INSERT INTO trades SELECT uid, i, 1, 1, 1, 1, 1, NULL, NULL FROM sessions, n WHERE key LIKE '%/old'`,
    );
    const count = async (rows: string) =>
      Number((await runSql(databaseUrl, `SELECT count(*) AS count FROM ${rows}`))[0].count);
    const left = async () => [await count('outcome_ids'), await count('trades WHERE price = 1')];
    for (const path of ['/search/learners/old', '/search/sessions/old']) {
      t.equal((await api.delete(path)).status, 204);
      refused(t, await api.get(path), 404, 'not_found');
    }
    t.strictSame(await left(), [2500, 2500]);
    await api.ok('/search/sessions', { id: 'old', ...market });
    t.strictSame((await api.ok('/search/sessions/old/trades')).trades, []);
    const { warnings } = await api.ok('/search/sessions/orphan', { price: 75, final: true });
    t.match(warnings, [{ detail: /deleted/ }]);

    await startApp(t, { databaseUrl });
    const remains = `(SELECT key FROM sessions UNION SELECT key FROM learners) AS every WHERE key LIKE '~%'`;
    await eventually(async () => (await count(remains)) === 0);
    t.strictSame(await left(), [0, 0]);
    t.equal((await api.get('/search/sessions/old')).status, 200);
  });

  await t.test('a page of sessions reads only those with its status', async (t) => {
    const explain = databaseUrl.startsWith('sqlite') ? 'EXPLAIN QUERY PLAN' : 'EXPLAIN';
    await runSql(
      databaseUrl,
      `${upTo(20_000)} INSERT INTO sessions SELECT 'k/' || i, 'u' || i, '{}', CASE WHEN i % 50 = 0 THEN i END FROM n`,
      `INSERT INTO session_terms (uid, terms) SELECT uid, '{}' FROM sessions WHERE key LIKE 'k/%'`,
      ...(explain === 'EXPLAIN' ? ['ANALYZE'] : []),
    );
    const sql: any = {
      all: (statement: string, values: unknown[]) =>
        runSql(
          databaseUrl,
          `${explain} ${statement.replaceAll('?', () => `'${String(values.shift())}'`)}`,
        ),
    };
    const plan = JSON.stringify(
      await listSessions(sql, { after: 'k/', before: 'k0' }, 'closed', 20),
    );
    t.match(plan, /closed_keys/);
    t.notMatch(plan, /TEMP B-TREE|Sort|Seq Scan/);
  });
});

t.test('a fault in the program is not called damage', async (t) => {
  const api = await startApp(t);

  await api.ok('/search/sessions', { id: 'scheduled', ...scheduled });
  const fault = () => {
    throw new TypeError('planted');
  };

  // Reading a schedule needs the first, and showing a session needs the second.
  const reading = t.capture(Buffer.prototype, 'readFloatLE', fault);
  refused(
    t,
    await api.post('/search/sessions/scheduled', { seq: 1, price: 75 }),
    500,
    'internal_error',
  );
  reading.restore();
  const showing = t.capture(Date.prototype, 'toISOString', fault);
  refused(t, await api.get('/search/sessions'), 500, 'internal_error');
  showing.restore();
  t.hasStrict(await api.ok('/search/sessions/scheduled', { seq: 1, price: 75 }), { seq: 1 });
});

t.test('a corrupt page fails only the sessions on it', async (t) => {
  const file = `${scratchFolder(t)}/corrupt.db`;
  const before = await startApp(t, { databaseUrl: `sqlite:${file}` });
  const ids = Array.from({ length: 60 }, (_, at) => `s${at}`);
  for (const id of ids) {
    await before.ok('/search/sessions', { id, ...market, seed: `seed of ${id}.`, lotSize: 0.5 });
  }
  await before.app.close();
  await runSql(`sqlite:${file}`, 'PRAGMA wal_checkpoint(TRUNCATE)');

  const bytes = readFileSync(file);
  const size = bytes.readUInt16BE(16);
  const start = size * Math.floor(bytes.lastIndexOf('seed of s30.') / size);
  const page = bytes.subarray(start, start + size);
  const onIt = ids.filter((id) => page.includes(`seed of ${id}.`));
  page.fill(0xff);
  writeFileSync(file, bytes);

  const api = await startApp(t, { databaseUrl: `sqlite:${file}` });
  const answers = await tickTogether(api.app, ids, { price: 75 });
  t.strictSame(
    ids.filter((_, at) => answers[at]!.statusCode !== 200),
    onIt,
  );
  t.match(answers[30]!.json().detail, /damaged/);
  await api.get('/search/sessions/s30');
  t.equal((await api.get('/readyz')).status, 200);
});
