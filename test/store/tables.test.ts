/** What the size of a table, or damage to one part of it, does to the rest. */
import { readFileSync, writeFileSync } from 'node:fs';
import t from 'tap';
import { listSessions } from '../../src/store/session-rows.js';
import { onBothEngines, startApp } from '../support/app.js';
import { refused } from '../support/checks.js';
import { market } from '../support/market.js';
import { scratchFolder } from '../support/scratch.js';
import { runSql } from '../support/sql.js';

onBothEngines(t, async (t, newDatabase) => {
  const databaseUrl = await newDatabase();
  const api = await startApp(t, { databaseUrl });
  /** The ticks are sent together, so that they share a transaction. */
  const statusesOf = (ids: string[], tick: object) =>
    Promise.all(ids.map(async (id) => (await api.post(`/search/sessions/${id}`, tick)).status));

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
    t.strictSame(await statusesOf(ids, { price: 75 }), [200, 500, 200]);
    t.hasStrict(await api.ok('/search/sessions?after=c'), { unreadable: ['e'] });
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

  await t.test('a page of sessions reads only those with its status', async (t) => {
    const explain = databaseUrl.startsWith('sqlite') ? 'EXPLAIN QUERY PLAN' : 'EXPLAIN';
    const numbers =
      'WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000)';
    await runSql(
      databaseUrl,
      `${numbers} INSERT INTO sessions SELECT 'k/' || i, 'u' || i, '{}', CASE WHEN i % 50 = 0 THEN i END FROM n`,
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
  const answers = await Promise.all(
    ids.map((id) => api.post(`/search/sessions/${id}`, { price: 75 })),
  );
  t.strictSame(
    ids.filter((_, at) => answers[at]!.status !== 200),
    onIt,
  );
  t.match(answers[30]!.body.detail, /damaged/);
  await api.get('/search/sessions/s30');
  t.equal((await api.get('/readyz')).status, 200);
});
