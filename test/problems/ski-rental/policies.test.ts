import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import t from 'tap';
import { uniformFromSeed } from '../../../src/core/draw.js';
import { skiRentalDecision, skiRentalPolicy } from '../../../src/index.js';
import { limitedRentals, quantilesOf, rentals, share } from '../../support/cases.js';
import { assertAtMost, assertNear, property } from '../../support/checks.js';

/** The paper's definition, term by term. */
function ratioByDefinition(
  distribution: { day: number; probability: number }[],
  buyCost: number,
  days: number,
) {
  const costs = distribution.map(
    ({ day, probability }) => probability * (day <= days ? day - 1 + buyCost : days),
  );
  return costs.reduce((a, b) => a + b) / Math.min(days, buyCost);
}

async function checkEveryHorizon(request: any) {
  const { distribution, guarantee, ranges, curve } = await skiRentalPolicy(request);
  assertNear(
    distribution.reduce((total, { probability }) => total + probability, 0),
    1,
    1e-12,
  );
  assert.ok(distribution[0]!.day > (request.daysRented ?? 0));
  let drcr = 0;
  for (const { lower, upper, weight, ratio } of ranges) {
    const last = upper ?? Math.max(lower, distribution.at(-1)!.day, Math.ceil(request.buyCost)) + 2;
    const ratios = Array.from({ length: last - lower + 1 }, (_, at) =>
      ratioByDefinition(distribution, request.buyCost, lower + at),
    );
    assertNear(Math.max(...ratios), ratio!, 1e-9);
    drcr += weight * ratio!;
  }
  assertNear(drcr, guarantee.drcr!, 1e-12);
  assertAtMost(guarantee.robustness!, request.maxRobustness ?? Infinity);
  for (const { days, ratio } of curve) {
    assertNear(ratio!, ratioByDefinition(distribution, request.buyCost, days), 1e-9);
  }
}

const drcrOf = async (request: any) => (await skiRentalDecision(request)).guarantee.drcr!;

property(
  t,
  'no horizon beats a guarantee, and one reaches it',
  limitedRentals(150),
  checkEveryHorizon,
  600,
);

property(
  t,
  'the same holds for quantiles, drawn or not',
  fc.tuple(limitedRentals(60), fc.array(share, { minLength: 1, maxLength: 9 })),
  async ([request, shares]) => {
    const prediction = quantilesOf(shares, (x) => x * 3 * request.buyCost);
    await checkEveryHorizon({ ...request, prediction });
    await checkEveryHorizon({
      ...request,
      prediction,
      algorithm: 'deterministic',
      maxRobustness: undefined,
    });
  },
  100,
);

property(
  t,
  'the DRCR never falls as δ grows or the interval widens',
  fc.tuple(rentals(100_000), share),
  async ([request, more]) => {
    const { lower, upper, delta } = request.prediction;
    const before = await drcrOf(request);
    for (const change of [
      { delta: delta + more * (1 - delta) },
      { lower: lower * more },
      { upper: upper && upper * (1 + more) },
    ]) {
      assertAtMost(
        before,
        await drcrOf({ ...request, prediction: { ...request.prediction, ...change } }),
      );
    }
  },
);

property(
  t,
  'randomized is never worse than deterministic, or than no forecast',
  limitedRentals(100_000),
  async (limited) => {
    const request = { ...limited, maxRobustness: undefined };
    const { guarantee } = await skiRentalDecision(request);
    assertAtMost(guarantee.drcr!, await drcrOf({ ...request, algorithm: 'deterministic' }));
    assertAtMost(guarantee.drcr!, guarantee.withoutPrediction);
    assertNear(
      await drcrOf({ ...request, prediction: undefined }),
      guarantee.withoutPrediction,
      1e-9,
    );
  },
);

property(
  t,
  'deterministic finds the best of all days under its cap',
  limitedRentals(60),
  async (request) => {
    const { buyCost, daysRented, maxRobustness = Infinity } = request;
    const { ranges } = await skiRentalPolicy(request);
    const worst = (day: number, { lower, upper }: (typeof ranges)[0]) => {
      const horizons = Array.from({ length: (upper ?? 500) - lower + 1 }, (_, at) => lower + at);
      return Math.max(
        ...horizons.map((days) => ratioByDefinition([{ day, probability: 1 }], buyCost, days)),
      );
    };
    const days = Array.from({ length: 300 }, (_, at) => daysRented + 1 + at);
    const allowed = days.filter((day) => worst(day, ranges.at(-1)!) <= maxRobustness * (1 + 1e-9));
    const found = drcrOf({ ...request, algorithm: 'deterministic' });
    if (allowed.length === 0) return assert.rejects(found, { code: 'robustness_unreachable' });
    const best = Math.min(
      ...allowed.map((day) =>
        ranges.reduce((total, range) => total + range.weight * worst(day, range), 0),
      ),
    );
    assertNear(await found, best, 1e-9);
  },
  100,
);

property(
  t,
  'adding a band never worsens the DRCR',
  fc.tuple(rentals(100_000), share, share),
  async ([{ buyCost, prediction }, a, b]) => {
    const inner = { lower: prediction.lower, upper: prediction.upper, confidence: 0.8 * a };
    const outer = {
      lower: inner.lower * b,
      upper: inner.upper && inner.upper * (1 + b),
      confidence: 0.9,
    };
    const both = await drcrOf({ buyCost, prediction: { intervals: [outer, inner] } });
    for (const one of [inner, outer]) {
      assertAtMost(both, await drcrOf({ buyCost, prediction: one }), buyCost > 1000 ? 0.005 : 1e-8);
    }
  },
  60,
);

property(
  t,
  "the continuous rule meets the paper's Theorem 4",
  rentals(200),
  async ({ buyCost: B, prediction }) => {
    const { lower: l, delta } = prediction;
    const u = prediction.upper ?? Infinity;
    const chi = delta <= 0.5 ? 1 + 2 * Math.sqrt(delta * (1 - delta)) : 2;
    const zeta =
      delta < l / (l + B)
        ? delta + ((1 - delta) * B) / l + 2 * Math.sqrt((delta * (1 - delta) * B) / l)
        : 1 + B / l;
    const expected = u < B ? 1 + delta : Math.min(l > B ? chi : zeta, delta + u / B, 2);
    assertNear(await drcrOf({ buyCost: B, prediction, algorithm: 'continuous' }), expected, 1e-9);
  },
);

t.test('draws follow the distribution', async (t) => {
  const request = { buyCost: 14, prediction: { lower: 9, upper: 17, confidence: 0.4 } };
  const { distribution } = await skiRentalPolicy(request);
  const counts = new Map<number, number>();
  const draws = 40_000;
  for (let seed = 0; seed < draws; seed++) {
    const { buyDay } = await skiRentalDecision({ ...request, seed: `rental-${seed}` });
    counts.set(buyDay!, (counts.get(buyDay!) ?? 0) + 1);
  }
  t.strictSame(
    [...counts.keys()].sort((a, b) => a - b),
    distribution.map(({ day }) => day),
  );
  t.ok(distribution.length > 5);
  for (const { day, probability } of distribution) {
    assertNear(
      counts.get(day)!,
      draws * probability,
      4 * Math.sqrt(draws * probability),
      `day ${day}:`,
    );
  }
});

property(t, 'the draw is the first 53 bits of SHA-256', fc.string({ unit: 'grapheme' }), (seed) => {
  const bits = createHash('sha256').update(seed).digest().readBigUInt64BE() >> 11n;
  assert.equal(uniformFromSeed(seed), Number(bits) / 2 ** 53);
});

t.test('a curve has at most 500 points, with the kinks among them', async (t) => {
  const { curve, distribution } = await skiRentalPolicy({
    buyCost: 100_000,
    prediction: { lower: 30_000, upper: 70_000, delta: 0.2 },
  });
  const days = curve.map((point) => point.days);
  t.ok(days.length <= 500);
  const resumes = distribution
    .filter(({ day }, at) => day - 1 !== distribution[at - 1]?.day)
    .map(({ day }) => day);
  for (const kink of [30_000, 70_000, 100_000, distribution.at(-1)!.day, ...resumes]) {
    t.ok(days.includes(kink), `${kink}`);
  }
});

/**
 * Nested intervals, with confidences in hundredths of a percent. Cuts lose a slope in the first,
 * and a bound in the second.
 */
const DISTANT_POINTS = [
  {
    buyCost: 1244,
    lowers: [
      1630, 1626, 1563, 1504, 1498, 1477, 1418, 1082, 901, 826, 822, 723, 693, 651, 619, 407, 311,
      204, 188, 169, 99, 45,
    ],
    uppers: [
      1639, 1647, 1657, 1694, 1722, 1816, 2103, 2216, 2254, 2256, 2392, 2495, 2698, 2753, 2765,
      2804, 2839, 2852, 2858, 2873, 2932, 3014,
    ],
    chances: [
      289, 828, 1083, 1729, 1829, 2799, 3283, 3425, 3753, 3871, 4383, 4392, 4614, 4955, 5591, 6603,
      6869, 7888, 7977, 7989, 8167, 9555,
    ],
  },
  {
    buyCost: 2235.89,
    lowers: [
      3020, 2919, 2896, 2617, 2600, 2516, 2252, 2152, 2039, 1872, 1827, 1572, 1545, 952, 938, 688,
      676, 667, 552, 535, 157, 98,
    ],
    uppers: [
      3071, 3098, 3207, 3449, 3534, 3560, 3565, 3891, 3934, 4137, 4482, 4582, 4724, 4906, 5014,
      5132, 5332, 5375, 5389, 5448, 5455, 5552,
    ],
    chances: [
      18, 337, 419, 425, 676, 2337, 2434, 3048, 3109, 3124, 3220, 3423, 4070, 4355, 4838, 5590,
      6505, 7233, 7609, 8220, 8230, 9578,
    ],
  },
];

t.test(
  'the optimum is found where the cutting planes pass through a very distant point',
  async () => {
    for (const { buyCost, lowers, uppers, chances } of DISTANT_POINTS) {
      const intervals = chances.map((chance, at) => ({
        lower: lowers[at],
        upper: uppers[at],
        confidence: chance / 10_000,
      }));
      const request = { buyCost, prediction: { intervals } };
      const direct = await skiRentalDecision(request);
      const byHighs = await skiRentalDecision({ ...request, solver: 'highs' });
      assert.equal(direct.solver, 'direct');
      assertAtMost(direct.guarantee.drcr, direct.guarantee.withoutPrediction, 1e-9);
      assertNear(direct.guarantee.drcr, byHighs.guarantee.drcr, 1e-5);
    }
  },
);
