/** Reference answers from SciPy's `linprog` on the unreduced programs, and from brute force. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import t from 'tap';
import { startApp } from '../support/app.js';
import { assertNear } from '../support/checks.js';

const api = await startApp(t);

function eachVector(name: string, check: (vector: any) => Promise<void>) {
  const vectors = JSON.parse(readFileSync(`test/fixtures/vectors/${name}.json`, 'utf8'));
  t.test(name, async (t) => {
    for (const vector of vectors) await t.resolves(check(vector), JSON.stringify(vector.request));
  });
}

async function checkRental({ request, ...expected }: any, solver: string) {
  const { guarantee } = await api.ok('/ski-rental/policy', { ...request, solver });
  assertNear(guarantee.drcr, expected.drcr, 1e-6);
  for (const ratio of ['consistency', 'robustness']) {
    if (ratio in expected) assertNear(guarantee[ratio], expected[ratio], 1e-4, ratio);
  }
}

/** The references are of the curve, and the search for a ladder of many orders would take far longer. */
const planSearch = (request: object) => api.ok('/search/policy', { ...request, steps: 1 });

async function checkSearch({ request, drcrAtLeast, drcrAtMost }: any, slack: number) {
  const { drcr } = (await planSearch(request)).guarantee;
  assert.ok(drcr >= drcrAtLeast - 1e-7 && drcr <= drcrAtMost * slack + 1e-7, `${drcr}`);
}

eachVector('ski-rental', async (vector) => {
  await checkRental(vector, 'auto');
  await checkRental(vector, 'highs');
  await checkRental(
    { request: { ...vector.request, algorithm: 'deterministic' }, drcr: vector.deterministicDrcr },
    'auto',
  );
});
eachVector('ski-rental-continuous', (vector) => checkRental(vector, 'auto'));
eachVector('ski-rental-ranges', async (vector) => {
  await checkRental(vector, 'auto');
  await checkRental(vector, 'highs');
});
eachVector('price-lists', async ({ request, best }) => {
  const { status, body } = await api.post('/ski-rental/policy', { objective: 'ratio', ...request });
  assert.equal(status, best === null ? 422 : 200, body.detail);
  if (best === null) return;
  const loss = request.objective === 'shortfall' ? body.shortfall.expected : body.guarantee.drcr;
  assertNear(loss, best, 1e-6 * Math.max(1, best));
});
eachVector('search', (vector) => checkSearch(vector, 1));
eachVector('search-ranges', async (vector) => {
  await checkSearch(vector, 1);
  await checkSearch({ ...vector, request: { ...vector.request, solver: 'highs' } }, 1.001);
});
eachVector('search-shortfall', async ({ request, atLeast, atMost }) => {
  for (const [solver, slack] of [
    ['auto', 1],
    ['highs', 1.001],
  ] as const) {
    const { expected } = (await planSearch({ ...request, solver })).shortfall;
    assert.ok(
      expected >= atLeast - 1e-8 && expected <= atMost * slack + 1e-8,
      `${solver}: ${expected}`,
    );
  }
});
