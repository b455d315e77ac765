/** What a released version stored must open, and go on, in every later one. */
import { readFileSync } from 'node:fs';
import t from 'tap';
import { buildApp } from '../../src/app.js';
import { onBothEngines, startApp } from '../support/app.js';
import { assertNear } from '../support/checks.js';
import { market } from '../support/market.js';
import { runSql } from '../support/sql.js';

const fixture = (name: string) => readFileSync(`test/fixtures/${name}`, 'utf8');

/** Later versions may add fields, and logarithms may differ in the last bit. */
function assertHolds(actual: any, expected: any, path: string) {
  if (typeof expected === 'number') assertNear(actual, expected, 1e-9 * Math.abs(expected), path);
  else if (expected && typeof expected === 'object') {
    for (const key of Array.isArray(expected)
      ? ['length', ...expected.keys()]
      : Object.keys(expected)) {
      assertHolds(actual[key], expected[key], `${path}/${key}`);
    }
  } else if (actual !== expected) throw new Error(`${path} is ${actual}, not ${expected}`);
}

onBothEngines(t, async (t, newDatabase) => {
  async function restore(format: number, edit = (dump: string) => dump) {
    const databaseUrl = await newDatabase();
    const other = databaseUrl.startsWith('sqlite') ? '-- PostgreSQL only' : '-- SQLite only';
    const statements = edit(fixture(`format-${format}.sql`))
      .trim()
      .split(/;$/m)
      .slice(0, -1);
    await runSql(databaseUrl, ...statements.filter((each) => !each.includes(other)));
    return databaseUrl;
  }

  for (const format of [1, 2, 3, 4]) {
    await t.test(`format ${format} opens and goes on`, async (t) => {
      const databaseUrl = await restore(format);
      const api = await startApp(t, { databaseUrl });
      for (const { path, body, answer } of JSON.parse(fixture(`format-${format}.json`))) {
        const actual = await api.ok(path, body);
        t.doesNotThrow(
          () => assertHolds(actual, answer, path),
          `${path} ${JSON.stringify(body) ?? ''}`,
        );
      }
    });
  }

  await t.test('a session of format 1 that was left with dust orders none', async (t) => {
    const databaseUrl = await restore(1, (dump) =>
      dump.replace('"filled":752.1772707411633', '"filled":999.9999999967722'),
    );
    const api = await startApp(t, { databaseUrl });
    for (const final of [false, true]) {
      t.hasStrict(await api.ok('/search/sessions/open', { price: 99, final }), {
        amount: 0,
        remaining: 0,
      });
    }
  });

  await t.test('a session of format 1 with lots keeps its cap through two revisions', async (t) => {
    const databaseUrl = await restore(1);
    const api = await startApp(t, { databaseUrl });
    const path = '/search/sessions/lots';
    for (const [lower, upper] of [
      [55, 60],
      [50, 51],
    ]) {
      const prediction = { lower, upper, confidence: 0.99 };
      t.equal((await api.send('PUT', `${path}/prediction`, { prediction })).status, 200);
    }
    await api.ok(`${path}/ticks`, { ticks: [{ price: 52 }, { price: 100, final: true }] });
    const { realizedRatio, guarantee } = await api.ok(path);
    t.ok(realizedRatio <= guarantee.robustness, `${realizedRatio}`);
  });

  await t.test(
    'the revision that format 2 kept is listed, before and after the next',
    async (t) => {
      const api = await startApp(t, { databaseUrl: await restore(2) });
      const path = '/search/sessions/revised';
      const { prediction } = await api.ok(path);
      const kept = { revision: 3, at: null, lastSeq: null, prediction };
      t.strictSame((await api.ok(`${path}/revisions`)).revisions, [kept]);
      await api.send('PUT', `${path}/prediction`, { prediction: market.prediction });
      t.hasStrict((await api.ok(`${path}/revisions`)).revisions, [
        kept,
        { revision: 4, lastSeq: 2 },
      ]);
    },
  );

  await t.test('a damaged session does not stop an upgrade, and is left as it was', async (t) => {
    const databaseUrl = await restore(3, (dump) =>
      dump.replace('"curve":[{"price"', '"curve":[{"x"'),
    );
    const api = await startApp(t, { databaseUrl });
    t.hasStrict(await api.ok('/search/sessions'), {
      sessions: [{ id: 'learned' }, { id: 'scheduled' }],
      unreadable: ['revised'],
    });
    const old = await runSql(
      databaseUrl,
      `SELECT uid FROM session_terms WHERE terms LIKE '%"format"%'`,
    );
    t.equal(old.length, 1);
  });

  await t.test('a creation that is retried after an upgrade is still a retry', async (t) => {
    const api = await startApp(t, { databaseUrl: await restore(3) });
    const body = { id: 'learned', ...market, quantity: 1000, learnerId: 'cargoes' };
    t.equal((await api.post('/search/sessions', body)).status, 200);
    t.equal((await api.post('/search/sessions', { ...body, explain: true })).status, 409);
  });

  await t.test(
    'a rental learner of format 3 keeps its method, its ids and its creation',
    async (t) => {
      const api = await startApp(t, { databaseUrl: await restore(3) });
      const body = { id: 'lifts', buyCost: 4, maxDays: 8 };
      const retried = await api.post('/ski-rental/learners', body);
      t.hasStrict(retried, { status: 200, body: { objective: 'ratio', usesHistory: false } });
      t.equal((await api.post('/ski-rental/learners', { ...body, ownCost: 0.1 })).status, 409);

      const path = '/ski-rental/learners/lifts';
      await api.ok(`${path}/decision`, { id: 'new', startedAt: '2025-05-01T08:00:00Z' });
      const outcomes = [
        { id: 'o0', days: 77 },
        { id: 'new', endedAt: '2025-05-01T09:00:00Z' },
      ];
      t.strictSame(await api.ok(`${path}/outcomes`, { outcomes }), { accepted: 1, duplicates: 1 });
      t.hasStrict((await api.ok(path)).report, { rentals: 1, hindsight: 1 });
    },
  );

  await t.test('replicas that start together migrate once', async (t) => {
    const databaseUrl = await newDatabase();
    const replicas = await Promise.all(
      Array.from({ length: 4 }, () => startApp(t, { databaseUrl })),
    );
    for (const replica of replicas) t.equal((await replica.get('/readyz')).status, 200);
    t.hasStrict(
      await runSql(databaseUrl, 'SELECT count(*) AS steps, max(version) AS last FROM migrations'),
      [{ steps: 4, last: 4 }],
    );
  });

  await t.test('what a newer version wrote is refused', async (t) => {
    const databaseUrl = await newDatabase();
    await startApp(t, { databaseUrl });
    await runSql(databaseUrl, 'INSERT INTO migrations VALUES (99)');
    await t.rejects(buildApp({ databaseUrl, logLevel: 'silent' }), {
      cause: { message: /schema version 99, from a newer whento/ },
    });
  });
});
