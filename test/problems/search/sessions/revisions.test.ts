/** The list of a session's revised predictions. */
import { hash } from 'node:crypto';
import t from 'tap';
import { onBothEngines, startWithKeys } from '../../../support/app.js';
import { refused } from '../../../support/checks.js';
import { market } from '../../../support/market.js';
import { runSql } from '../../../support/sql.js';

const around = (point: number) => ({ point, margin: 2, confidence: 0.8 });

onBothEngines(t, async (t, newDatabase) => {
  const databaseUrl = await newDatabase();
  const { app, headers, clients } = await startWithKeys(t, ['desk', 'other'], { databaseUrl });
  const api = clients[0]!;
  async function open(id: string) {
    await api.ok('/search/sessions', { id, ...market, ticks: 3 });
    const path = `/search/sessions/${id}`;
    return {
      path,
      revise: (prediction: object, revision?: number) =>
        api.send('PUT', `${path}/prediction`, { prediction, revision }),
      list: (query = '') => api.ok(`${path}/revisions${query}`),
    };
  }
  const numbers = ({ revisions }: any) => revisions.map(({ revision }: any) => revision);

  await t.test('each one that took effect is listed, with its time and its place', async (t) => {
    const { path, revise, list } = await open('each');
    t.strictSame(await list(), { revisions: [], next: null });
    const first = await revise(around(80), 0);
    await api.ok(path, { price: 60, seq: 2 });
    const second = await revise({ paths: [[61, 62, 63]], halfLife: 2 }, 7);
    await revise(around(70), 7);
    await revise(around(71), 3);
    t.equal((await revise({ lower: 90, upper: 60 })).status, 400);
    const third = await revise(around(90));
    await api.ok(path, { price: 60, seq: 3 });

    const pathsDigest = hash('sha256', new Float64Array([61, 62, 63]), 'base64');
    t.strictSame((await list()).revisions, [
      { revision: 0, at: first.body.updatedAt, lastSeq: 0, prediction: around(80) },
      {
        revision: 7,
        at: second.body.updatedAt,
        lastSeq: 2,
        prediction: { halfLife: 2 },
        pathsDigest,
      },
      { revision: 8, at: third.body.updatedAt, lastSeq: 2, prediction: around(90) },
    ]);
    refused(t, await clients[1]!.get(`${path}/revisions`), 404, 'not_found');
  });

  await t.test('pages of any size give them all once', async (t) => {
    const { revise, list } = await open('paged');
    for (const revision of [0, 1, 5, Number.MAX_SAFE_INTEGER]) await revise(around(80), revision);
    for (const limit of [1, 2, 3, 4, 5]) {
      const pages = [await list(`?limit=${limit}`)];
      while (pages.at(-1).next !== null) {
        pages.push(await list(`?limit=${limit}&after=${pages.at(-1).next}`));
      }
      t.strictSame(pages.flatMap(numbers), [0, 1, 5, Number.MAX_SAFE_INTEGER]);
      t.equal(pages.length, Math.ceil(4 / limit));
    }
    t.strictSame(await list(`?after=${Number.MAX_SAFE_INTEGER}`), { revisions: [], next: null });
  });

  await t.test('those that share a commit are all kept', async (t) => {
    const { path, list } = await open('together');
    const request = { method: 'PUT', url: `${path}/prediction`, headers: headers[0] } as const;
    const answers = await Promise.all(
      [80, 80, 80, 80].map((point) =>
        app.inject({ ...request, body: { prediction: around(point) } }),
      ),
    );
    t.strictSame(new Set(answers.map((answer) => answer.json().revision)), new Set([1, 2, 3, 4]));
    t.strictSame(numbers(await list()), [1, 2, 3, 4]);
  });

  await t.test('they go with their session, in parts if they are many', async (t) => {
    const { path } = await open('many');
    await runSql(
      databaseUrl,
      'DELETE FROM session_revisions',
      `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1500)
        INSERT INTO session_revisions SELECT uid, i, '{}' FROM sessions, n WHERE key = 'desk/many'`,
    );
    await api.delete(path);
    t.strictSame(
      await runSql(databaseUrl, 'SELECT count(*) AS count FROM session_revisions').then(
        ([row]) => row.count,
      ),
      500,
    );
    t.strictSame((await (await open('many')).list()).revisions, []);
  });
});
