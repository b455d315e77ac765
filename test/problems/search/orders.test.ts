/** A ladder of few orders is the best one of that many. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { searchPolicy, type SearchPolicyRequest } from '../../../src/index.js';
import { assertAtMost, assertNear, property } from '../../support/checks.js';

const bounds = { minPrice: 50, maxPrice: 100 };

t.test('the known optima', async (t) => {
  const prediction = { lower: 70, upper: 85, confidence: 0.9 };
  for (const [request, drcr] of [
    [{ steps: 1 }, Math.SQRT2],
    [{ steps: 2 }, 1.355],
    [{ steps: 3, maxRobustness: 1.35 }, 1.332],
    [{ steps: 1, prediction }, 1.236],
  ] as const) {
    const { ladderGuarantee, warnings } = await searchPolicy({ ...bounds, ...request });
    assertNear(ladderGuarantee.drcr!, drcr, 5e-4);
    t.strictSame(warnings, []);
  }
});

t.test('too few orders for the cap give the safest ladder, and a warning', async (t) => {
  const policy = await searchPolicy({ ...bounds, maxRobustness: 1.3, steps: 2 });
  assertNear(policy.ladderGuarantee.robustness!, 1.355, 5e-4);
  t.match(policy.warnings, [{ code: 'ladder_exceeds_max_robustness' }]);
});

const requests = fc
  .record({
    side: fc.constantFrom('sell' as const, 'buy' as const),
    objective: fc.constantFrom('ratio' as const, 'shortfall' as const),
    edges: fc.uniqueArray(fc.integer({ min: 51, max: 99 }), { minLength: 2, maxLength: 2 }),
    confidence: fc.constantFrom(0.5, 0.8, 0.95),
  })
  .map(({ edges, confidence, ...rest }) => ({
    ...bounds,
    ...rest,
    prediction: { lower: Math.min(...edges), upper: Math.max(...edges), confidence },
  }));

async function expectedLoss(request: SearchPolicyRequest, steps: number) {
  const { ladderGuarantee, ladderShortfall } = await searchPolicy({ ...request, steps });
  return request.objective === 'ratio' ? ladderGuarantee.drcr! : ladderShortfall.expected!;
}

property(
  t,
  'no two orders at whole prices do 1% better',
  requests,
  async (request) => {
    const { side, objective, prediction } = request;
    const sign = side === 'sell' ? 1 : -1;
    const last = side === 'sell' ? 50 : 100;
    const [low, high] = [prediction.lower, prediction.upper];
    let best = Infinity;
    for (let first = 50; first <= 100; first++) {
      for (let second = 50; second <= 100; second++) {
        // The worst paths peak at an edge, or just short of an order, and then crash.
        const peaks = [50, 100, low, high, first - sign * 1e-9, second - sign * 1e-9];
        for (let share = 0; share <= 1; share += 1 / 64) {
          const worstIn = (lower: number, upper: number) => {
            let worst = 0;
            for (const peak of peaks) {
              if (peak < lower || peak > upper) continue;
              const got = (limit: number) => (sign * (peak - limit) >= 0 ? limit : last);
              const mean = share * got(first) + (1 - share) * got(second);
              const loss = objective === 'ratio' ? (peak / mean) ** sign : sign * (peak - mean);
              worst = Math.max(worst, loss);
            }
            return worst;
          };
          const { confidence } = prediction;
          best = Math.min(
            best,
            confidence * worstIn(low, high) + (1 - confidence) * worstIn(50, 100),
          );
        }
      }
    }
    const found = await expectedLoss(request, 2);
    assertAtMost(found, 1.01 * best);
    assert.ok(found > 0.9 * best, 'the grid is fine enough to be a rival');
  },
  8,
);

property(
  t,
  'more steps are never worse',
  requests,
  async (request) => {
    let before = Infinity;
    for (const steps of [1, 2, 3, 4, 6, 10, 49, 50, 51]) {
      const loss = await expectedLoss(request, steps);
      assertAtMost(loss, before);
      before = loss;
    }
  },
  6,
);
