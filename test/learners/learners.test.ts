import t from 'tap';
import { seededRandom } from '../../src/core/random.js';
import { onBothEngines, startApp, startWithKeys } from '../support/app.js';
import { assertAtMost, assertNear, refused } from '../support/checks.js';
import { eventually } from '../support/eventually.js';
import { market } from '../support/market.js';

const METHODS = ['adaptive', 'epsilon-net', 'static'];
const costs = { buyCost: 10, maxDays: 40 };
const prediction = { lower: 5, upper: 12, confidence: 0.8 };
const withoutTime = ({ createdAt: _at, id: _id, ...rest }: any) => rest;

function outcomes(count: number) {
  const random = seededRandom(9);
  return Array.from({ length: count }, (_, at) => ({
    id: `o${at}`,
    prediction,
    context: [random()],
    days: 20 + 40 * random(),
  }));
}

onBothEngines(t, async (t, newDatabase) => {
  const databaseUrl = await newDatabase();
  const api = await startApp(t, { databaseUrl });
  const create = async (kind: string, body: object) =>
    `/${kind}/learners/${(await api.ok(`/${kind}/learners`, body)).id}`;

  await t.test('learners are listed in pages, by kind and by owner', async (t) => {
    const [desk, other] = (await startWithKeys(t, ['desk', 'desk-2'], { databaseUrl })).clients;
    const ids = ['Z', 'a-1', 'a.0', ...Array.from({ length: 22 }, (_, at) => `b${at}`)].sort();
    for (const id of ids.toReversed()) await desk!.ok('/search/learners', { id });
    await desk!.ok('/ski-rental/learners', { id: 'lifts', ...costs });
    await other!.ok('/search/learners', { id: 'theirs' });

    const first = await desk!.ok('/search/learners?limit=20');
    const second = await desk!.ok(`/search/learners?limit=5&after=${first.next}`);
    t.strictSame(
      [...first.learners, ...second.learners].map(({ id }) => id),
      ids,
    );
    t.equal(second.next, null);
    const { report: _, ...lifts } = await desk!.ok('/ski-rental/learners/lifts');
    t.strictSame(await desk!.ok('/ski-rental/learners'), { learners: [lifts], next: null });
  });

  await t.test('a learner from birth to deletion', async (t) => {
    const body = { id: 'life', ...costs };
    const created = await api.post('/ski-rental/learners', body);
    const path = created.headers.get('location')!;
    t.hasStrict(created, {
      status: 201,
      body: { ...body, method: 'adaptive', outcomes: 0, meanRatio: null },
    });
    t.hasStrict(await api.post('/ski-rental/learners', body), { status: 200, body: created.body });
    refused(t, await api.post('/ski-rental/learners', { ...body, maxDays: 9 }), 409, 'id_conflict');
    refused(t, await api.get('/search/learners/life'), 404, 'not_found');
    refused(
      t,
      await api.post('/ski-rental/learners', { ...costs, stepSize: 1 }),
      400,
      'unsupported_option',
      undefined,
      '/stepSize',
    );
    refused(
      t,
      await api.post('/ski-rental/learners', { ...costs, maxRobustness: 1.2 }),
      422,
      'robustness_unreachable',
    );
    t.equal((await api.delete(path)).status, 204);
    refused(t, await api.post(`${path}/decision`, {}), 404, 'not_found');
  });

  await t.test(
    'adaptive starts at the optimal policy, for every form, and then does better',
    async (t) => {
      const path = await create('ski-rental', { ...costs, objective: 'ratio' });
      const forms = [
        undefined,
        prediction,
        { point: 8, delta: 0.3 },
        { intervals: [prediction, { upper: 30, confidence: 0.9 }] },
        { quantiles: [{ level: 0.5, value: 7 }] },
      ];
      for (const form of forms) {
        const learned = await api.ok(`${path}/decision`, { prediction: form, seed: 'a' });
        const optimal = await api.ok('/ski-rental/decision', {
          buyCost: 10,
          prediction: form,
          seed: 'a',
        });
        t.equal(learned.buyDay, optimal.buyDay);
        assertNear(learned.guarantee.drcr, optimal.guarantee.drcr, 1e-12);
      }
      await api.ok(`${path}/outcomes`, { outcomes: outcomes(200) });
      t.hasStrict(await api.ok(`${path}/decision`, { prediction, seed: 'a' }), {
        buyDay: 1,
        algorithm: 'adaptive',
      });
      const { meanRatio, baselines } = await api.ok(path);
      t.ok(meanRatio < 1.1 && baselines.optimalDrcr > 1.5 && baselines.worstCase > 1.5);
    },
  );

  await t.test('a learned guarantee is true of the days drawn, and keeps its cap', async (t) => {
    for (const method of METHODS) {
      const path = await create('ski-rental', {
        ...costs,
        method,
        maxRobustness: 2,
        ...(method !== 'adaptive' && { stepSize: 50 }),
      });
      await api.ok(`${path}/outcomes`, { outcomes: outcomes(150) });
      const decisions = await Promise.all(
        Array.from({ length: 400 }, (_, seed) =>
          api.ok(`${path}/decision`, { prediction, context: [0.5], seed: `${seed}` }),
        ),
      );
      const { robustness } = decisions[0].guarantee;
      t.ok(robustness <= 2 && robustness > 1.8, `${method}: ${robustness}`);
      // Having learned that rentals are long, it fares worst on one of a single day.
      const mean =
        decisions.reduce((total, { buyDay }) => total + (buyDay === 1 ? 10 : 1), 0) /
        decisions.length;
      assertNear(mean, robustness, 0.5);
    }
  });

  await t.test('an outcome counts once, and a bad one stops the whole batch', async (t) => {
    const path = await create('ski-rental', costs);
    const [a, b] = outcomes(2);
    t.strictSame(
      await api.ok(`${path}/outcomes`, { outcomes: [a, a, { days: 1e6 }, { days: 0 }] }),
      { accepted: 3, duplicates: 1 },
    );
    t.strictSame(await api.ok(`${path}/outcomes`, { outcomes: [a, b] }), {
      accepted: 1,
      duplicates: 1,
    });
    const bad = { days: 3, prediction: { lower: 9, upper: 2, delta: 0 } };
    refused(
      t,
      await api.post(`${path}/outcomes`, { outcomes: [...outcomes(300), bad] }),
      400,
      'invalid_request',
      undefined,
      '/outcomes/300/prediction/lower',
    );
    t.equal((await api.ok(path)).outcomes, 4);
  });

  await t.test('two replicas fed at once lose and double nothing', async (t) => {
    const other = await startApp(t, { databaseUrl });
    const path = await create('ski-rental', costs);
    const counts = await Promise.all(
      [api, other, api].map((replica) =>
        replica.ok(`${path}/outcomes`, { outcomes: outcomes(500) }),
      ),
    );
    t.equal(
      counts.reduce((total, { accepted }) => total + accepted, 0),
      500,
    );
    t.equal((await other.ok(path)).outcomes, 500);
  });

  await t.test('a learner restarted midway goes on exactly as one that was not', async (t) => {
    for (const method of METHODS) {
      const [steady, restarted] = [
        await create('ski-rental', { ...costs, method }),
        await create('ski-rental', { ...costs, method }),
      ];
      await api.ok(`${steady}/outcomes`, { outcomes: outcomes(90) });
      for (const count of [37, 90]) {
        const replica = await startApp(t, { databaseUrl });
        await replica.ok(`${restarted}/outcomes`, { outcomes: outcomes(count) });
        await replica.app.close();
      }
      const state = async (path: string) => [
        withoutTime(await api.ok(path)),
        await api.ok(`${path}/decision`, { prediction, context: [0.3], seed: 'a' }),
      ];
      t.strictSame(await state(restarted), await state(steady), method);
    }
  });

  await t.test('other requests are answered during a large batch', async (t) => {
    const path = await create('ski-rental', costs);
    const batch = api.ok(`${path}/outcomes`, { outcomes: outcomes(5000) });
    const seen = new Set<number>();
    await eventually(async () => seen.add((await api.ok(path)).outcomes).has(5000));
    await batch;
    t.ok(seen.size > 5, `${seen.size} stages were seen`);
  });

  const prices = [60, 71, 74, 73, 84, 66];
  async function closeSession(body: object, path = prices) {
    const { id, guarantee } = await api.ok('/search/sessions', { ...market, ...body });
    const ticks = path.map((price, at) => ({ price, seq: at + 1, final: at === path.length - 1 }));
    const close = async () =>
      (await api.ok(`/search/sessions/${id}/ticks`, { ticks })).results.at(-1);
    return { guarantee, close, read: () => api.ok(`/search/sessions/${id}`) };
  }

  await t.test(
    'closing a session teaches what the same outcome would, once, at any price level',
    async (t) => {
      for (const method of METHODS) {
        for (const side of ['sell', 'buy']) {
          const settings = { side, method, maxRobustness: 1.5 };
          const [bySession, byOutcome] = [
            await api.ok('/search/learners', settings),
            await create('search', settings),
          ];
          let total = 0;
          for (let round = 0; round < 6; round++) {
            const session = await closeSession({ side, learnerId: bySession.id, context: [0.5] });
            await session.close();
            await session.close();
            const { realizedRatio } = await session.read();
            assertAtMost(realizedRatio, session.guarantee.robustness);
            assertAtMost(session.guarantee.robustness, 1.5);
            total += realizedRatio;
            const scaled = {
              minPrice: 200,
              maxPrice: 400,
              prediction: { lower: 280, upper: 340, confidence: 0.9 },
              prices: prices.map((price) => 4 * price),
            };
            await api.ok(`${byOutcome}/outcomes`, { outcomes: [{ ...scaled, context: [0.5] }] });
          }
          const learner = await api.ok(`/search/learners/${bySession.id}`);
          t.equal(learner.outcomes, 6, `${method}, ${side}`);
          assertNear(learner.meanRatio, total / 6, 1e-5);
          assertNear(learner.meanRatio, (await api.ok(byOutcome)).meanRatio, 1e-9);
        }
      }
    },
  );

  await t.test(
    "bounds too wide for a learner's cap are refused with the cap that fits",
    async (t) => {
      const planUnder = async (maxRobustness: number) => {
        const { id } = await api.ok('/search/learners', { maxRobustness });
        return api.post('/search/policy', { ...market, learnerId: id, steps: 1 });
      };
      const refusal = await planUnder(1.1);
      refused(t, refusal, 422, 'robustness_unreachable', /too wide/, '/maxPrice');
      assertNear(refusal.body.lowestPossible, 1.278465, 1e-6);
      t.equal((await planUnder(refusal.body.lowestPossible)).status, 200);
    },
  );

  await t.test('a session always closes', async (t) => {
    const path = await create('search', { id: 'brief' });
    const skipped = { status: 'closed', warnings: [{ code: 'lesson_skipped' }] };
    t.hasStrict(await (await closeSession({ learnerId: 'brief' }, [60, 120, 70])).close(), skipped);
    const orphan = await closeSession({ learnerId: 'brief' });
    await api.delete(path);
    await create('search', { id: 'brief' });
    t.hasStrict(await orphan.close(), skipped);
    t.hasStrict(await orphan.close(), { ...skipped, replayed: true });
    t.hasStrict(await orphan.read(), skipped);
    t.equal((await api.ok(path)).outcomes, 0, 'a new learner of the same id is another learner');

    refused(
      t,
      await api.post('/search/sessions', { ...market, learnerId: 'none' }),
      404,
      'not_found',
    );
    refused(
      t,
      await api.post('/search/policy', { ...market, learnerId: 'brief', side: 'buy' }),
      400,
      'invalid_request',
      undefined,
      '/side',
    );
    refused(
      t,
      await api.post(`${path}/outcomes`, { outcomes: [{ ...market, prices: [60, 7] }] }),
      400,
      'price_out_of_bounds',
      undefined,
      '/outcomes/0/prices/1',
    );
  });
});
