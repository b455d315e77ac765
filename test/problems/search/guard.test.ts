/** Whatever the prices and the plan do, no cap, limit or deadline is broken. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { ratioWithoutForecast } from '../../../src/problems/search/maths/market.js';
import { startApp } from '../../support/app.js';
import { share } from '../../support/cases.js';
import { assertAtMost, assertNear, property } from '../../support/checks.js';

const api = await startApp(t);
const RUNS = 120;
const edgy = fc.oneof(fc.constantFrom(0, 1), share, share);

/** Places run from the worst price (0) to the best (1). A slow climb and a crash is what hurts most. */
const places = fc.oneof(
  fc.array(edgy, { minLength: 2, maxLength: 30, size: 'max' }),
  fc
    .tuple(
      fc.array(edgy, { maxLength: 8 }),
      fc.integer({ min: 2, max: 60 }),
      edgy,
      fc.integer({ min: 1, max: 8 }),
    )
    .map(([before, steps, top, after]) => [
      ...before.map((place) => place * top),
      ...Array.from({ length: steps }, (_, step) => (top * (step + 1)) / steps),
      ...Array<number>(after).fill(0),
    ]),
);

const games = fc
  .record({
    side: fc.constantFrom('sell' as const, 'buy' as const),
    bounds: fc.constantFrom([50, 100], [1, 1000], [1.3, 1.31], [-80, 400], [0, 3], [-9, -2]),
    quantity: fc.constantFrom(1, 40, 0.003, 7e6),
    caps: fc.constantFrom('shortfall', 'ratio', 'both', 'limit', 'limit'),
    slack: fc.oneof(fc.constant(0), share),
    limitShare: share,
    places,
    wishes: fc.array(fc.oneof(fc.constantFrom(0, 0, 1), share), { minLength: 1, maxLength: 9 }),
  })
  .map(
    ({ side, bounds: [minPrice, maxPrice], quantity, caps, slack, limitShare, places, wishes }) => {
      const width = maxPrice - minPrice;
      const priceAt = (place: number) =>
        Math.min(
          maxPrice,
          Math.max(minPrice, side === 'sell' ? minPrice + place * width : maxPrice - place * width),
        );
      const terms: any = { side, minPrice, maxPrice, quantity, ticks: places.length };
      const inRatios = minPrice > 0 && (caps === 'ratio' || caps === 'both');
      const loose = (lowest: number, highest: number) =>
        lowest + (highest - lowest) * (caps === 'both' ? 0.4 + slack / 2 : slack / 2);
      if (inRatios) terms.maxRobustness = loose(ratioWithoutForecast(terms), maxPrice / minPrice);
      else terms.objective = 'shortfall';
      if (!inRatios || caps === 'both') terms.maxShortfall = loose(width / Math.E, width);
      if (caps === 'limit') {
        terms.maxPerTick = quantity / (1 + limitShare * Math.min(7, places.length - 1));
      }
      const wishAt = (at: number) => wishes[at % wishes.length]!;
      return { terms, prices: places.map(priceAt), priceAt, wishAt };
    },
  );

const ticksOf = (prices: number[], advice?: (at: number) => number) =>
  prices.map((price, at) => ({ seq: at + 1, price, advice: advice?.(at) }));

async function play(request: object, ticks: object[]) {
  const { id } = await api.ok('/search/sessions', request);
  const { results } = await api.ok(`/search/sessions/${id}/ticks`, { ticks });
  return { results, session: await api.ok(`/search/sessions/${id}`) };
}

/** Worked out from the answers alone. */
function assertKept(terms: any, prices: number[], results: any[], session: any) {
  const { side, quantity, maxPerTick = quantity, minPrice, maxPrice } = terms;
  const sign = side === 'sell' ? 1 : -1;
  let [left, best] = [quantity, 0];
  for (const price of prices.toSorted((a, b) => sign * (b - a))) {
    best += (Math.min(left, maxPerTick) * price) / quantity;
    left -= Math.min(left, maxPerTick);
  }
  let [traded, average] = [0, 0];
  for (const { amount, price } of results) {
    assertAtMost(amount, maxPerTick, 1e-12);
    assert.ok(amount === 0 || amount >= 1e-9 * quantity, `${amount} is dust`);
    traded += amount;
    average += (amount * price) / quantity;
  }
  assertNear(traded, quantity, 1e-11 * quantity);
  assert.deepEqual(
    [session.status, session.remaining, session.guaranteeHolds],
    ['closed', 0, true],
  );
  const noise = 1e-8 * (maxPrice - minPrice);
  const shortfall = sign * (best - average);
  assertNear(session.realizedShortfall, shortfall, noise);
  assertAtMost(
    shortfall,
    Math.min(terms.maxShortfall ?? Infinity, session.shortfall.worst) + noise,
  );
  const ratio = side === 'sell' ? best / average : average / best;
  for (const bound of [terms.maxRobustness, session.guarantee.robustness]) {
    if (bound) assertAtMost(ratio, bound, 1e-6);
  }
}

property(
  t,
  'hostile advice breaks nothing, and advice that was safe is left alone',
  games,
  async ({ terms, prices, wishAt }) => {
    const request = { ...terms, advised: true };
    const first = await play(
      request,
      ticksOf(prices, (at) => wishAt(at) * terms.quantity),
    );
    assertKept(terms, prices, first.results, first.session);
    const again = await play(
      request,
      ticksOf(prices, (at) => first.results[at].amount),
    );
    again.results.forEach(({ amount, guarded }: any, at: number) => {
      assertNear(amount, first.results[at].amount, 3e-9 * terms.quantity, `tick ${at + 1}`);
      assert.equal(guarded, false);
    });
  },
  RUNS,
);

property(
  t,
  "an optimal curve's own trades pass the guard untouched",
  games.filter(({ terms }) => !terms.maxPerTick),
  async ({ terms, prices, priceAt, wishAt }) => {
    const [lower, upper] = [wishAt(0), wishAt(1)].map(priceAt).sort((a, b) => a - b);
    const ladder = await play(
      { ...terms, prediction: { lower, upper, confidence: 0.9 } },
      ticksOf(prices),
    );
    const advised = await play(
      { ...terms, advised: true },
      ticksOf(prices, (at) => ladder.results[at].amount),
    );
    advised.results.forEach(({ amount }: any, at: number) =>
      assertNear(amount, ladder.results[at].amount, 1e-5 * terms.quantity, `tick ${at + 1}`),
    );
  },
  RUNS / 2,
);

property(
  t,
  'misleading paths and intervals break nothing, however they are revised',
  fc.tuple(games, fc.array(fc.tuple(share, fc.boolean()), { minLength: 1, maxLength: 4 })),
  async ([{ terms, prices, priceAt, wishAt }, plans]) => {
    const predictionOf = (isPaths: boolean, shift: number) => {
      if (isPaths) {
        return {
          paths: [0, 1, 2].map((path) => prices.map((_, at) => priceAt(wishAt(at + path * shift)))),
        };
      }
      const [lower, upper] = [wishAt(shift), wishAt(shift + 1)].map(priceAt).sort((a, b) => a - b);
      return { lower, upper, confidence: 0.95 };
    };
    const { id } = await api.ok('/search/sessions', {
      ...terms,
      prediction: predictionOf(plans[0]![1], 0),
    });
    const path = `/search/sessions/${id}`;
    const results: any[] = [];
    const feed = async (until: number) => {
      const ticks = ticksOf(prices).slice(results.length, until);
      if (ticks.length > 0) results.push(...(await api.ok(`${path}/ticks`, { ticks })).results);
    };
    for (const [at, [when, isPaths]] of plans.slice(1).entries()) {
      await feed(Math.floor(when * (prices.length - 1)));
      const revised = await api.send('PUT', `${path}/prediction`, {
        prediction: predictionOf(isPaths, at + 1),
      });
      assert.equal(revised.status, 200, revised.body.detail);
    }
    await feed(prices.length);
    assertKept(terms, prices, results, await api.ok(path));
  },
  RUNS,
);

property(
  t,
  'the figures from a real position hold, whatever follows',
  fc.tuple(
    games.filter(({ terms }) => !terms.maxPerTick),
    share,
  ),
  async ([{ terms, prices, priceAt, wishAt }, done]) => {
    const { side, minPrice, maxPrice, quantity, objective } = terms;
    const [paid, seen] = [wishAt(0) * wishAt(1), wishAt(0)].map(priceAt) as [number, number];
    const [lower, upper] = [wishAt(2), wishAt(3)].map(priceAt).sort((a, b) => a - b) as [
      number,
      number,
    ];
    const position = { filled: done * quantity, value: done * quantity * paid, bestPrice: seen };
    const request = { side, minPrice, maxPrice, quantity, objective, ...position };
    const prediction = { lower, upper, confidence: 0.8 };
    const sign = side === 'sell' ? 1 : -1;
    // The same position gives the same curve, so each answer is that curve's level at the price.
    const results = await Promise.all(
      prices
        .slice(0, 12)
        .map((price) => api.ok('/search/decision', { ...request, prediction, price })),
    );
    let { filled, value } = position;
    let toCome = priceAt(0);
    results.forEach((answer, at) => {
      const price = prices[at]!;
      value += Math.max(0, answer.filled - filled) * price;
      filled = Math.max(filled, answer.filled);
      if (sign * price > sign * toCome) toCome = price;
      const average = (value + (quantity - filled) * priceAt(0)) / quantity;
      const best = sign * Math.max(sign * toCome, sign * seen);
      const isRight = toCome >= lower && toCome <= upper;
      const { guarantee, shortfall } = answer;
      assertAtMost(
        sign * (best - average),
        (isRight ? shortfall.ifRight : shortfall.worst) + 1e-7 * (maxPrice - minPrice),
      );
      if (minPrice <= 0) return;
      assertAtMost(
        (best / average) ** sign,
        isRight ? guarantee.consistency : guarantee.robustness,
        1e-6,
      );
    });
  },
  RUNS / 3,
);
