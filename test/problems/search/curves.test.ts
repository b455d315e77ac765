import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { searchDecision, searchPolicy } from '../../../src/index.js';
import type { Curve } from '../../../src/problems/search/maths/ladder/curve.js';
import { curveTasks } from '../../../src/problems/search/maths/ladder/task.js';
import {
  type Order,
  type Position,
  readLots,
  UNTRADED,
} from '../../../src/problems/search/maths/trading/order.js';
import { trade } from '../../../src/problems/search/maths/trading/trade.js';
import { readSearch } from '../../../src/problems/search/read.js';
import { limitedMarkets, markets, quantilesOf, share } from '../../support/cases.js';
import { assertAtMost, assertNear, property } from '../../support/checks.js';
import { startSolver } from '../../support/solver.js';

const solver = startSolver(t);

async function orderFor(request: any, quantity = 1) {
  const { task } = readSearch(request);
  const { result } = await solver.solve(curveTasks, task);
  return {
    ...result,
    order: {
      market: task.market,
      plan: { kind: 'curve' as const, curve: result.policy },
      quantity,
      maxPerTick: quantity,
    },
  };
}

function play(order: Order, prices: number[]) {
  let position: Position = UNTRADED;
  return prices.map((price, at) => {
    const fill = trade(order, position, { price, later: prices.length - 1 - at });
    position = fill;
    return fill.amount;
  });
}

function outcome(order: Order, prices: number[]) {
  const average =
    play(order, prices).reduce((total, amount, at) => total + amount * prices[at]!, 0) /
    order.quantity;
  const best = order.market.side === 'sell' ? Math.max(...prices) : Math.min(...prices);
  return { best, ratio: order.market.side === 'sell' ? best / average : average / best };
}

const priceAt = ({ minPrice, maxPrice }: any, x: number) =>
  Math.min(maxPrice, minPrice * (maxPrice / minPrice) ** x);
const paths = fc.array(share, { minLength: 1, maxLength: 30 });
const withQuantiles = fc
  .tuple(limitedMarkets, fc.array(share, { minLength: 1, maxLength: 9 }))
  .map(([request, shares]) => ({
    ...request,
    prediction: quantilesOf(shares, (x) => priceAt(request, x)),
  }));
const drcrOf = async (request: any) => (await orderFor(request)).guarantee.drcr;

property(
  t,
  'no path within the bounds beats a guarantee',
  fc.tuple(fc.oneof({ arbitrary: limitedMarkets, weight: 9 }, withQuantiles), paths),
  async ([request, path]) => {
    const { order, ranges, guarantee } = await orderFor(request);
    const { best, ratio } = outcome(
      order,
      path.map((x) => priceAt(request, x)),
    );
    for (const range of ranges) {
      if (range.lower <= best && best <= range.upper) assertAtMost(ratio, range.ratio);
    }
    assertAtMost(guarantee.robustness, request.maxRobustness ?? Infinity);
  },
  600,
);

property(
  t,
  'a slow climb and a crash reach the guarantee, and do not pass it',
  limitedMarkets,
  async (request) => {
    fc.pre(request.maxPrice / request.minPrice < 20);
    const { order, ranges } = await orderFor(request);
    const sign = request.side === 'sell' ? 1 : -1;
    const { lower, upper } = request.prediction;
    const kinks = order.plan.curve.flatMap(({ price }) => [price, price * (1 - sign * 1e-12)]);
    const climb = [
      ...Array.from({ length: 3001 }, (_, at) => priceAt(request, at / 3000)),
      ...kinks,
      lower,
      upper,
    ]
      .filter((price) => price >= request.minPrice && price <= request.maxPrice)
      .sort((a, b) => sign * (a - b));
    for (const range of ranges) {
      const peaks = [...kinks, range.lower, range.upper].filter(
        (price) => price >= range.lower && price <= range.upper,
      );
      const worst = Math.max(
        ...peaks.map(
          (peak) =>
            outcome(order, [...climb.filter((price) => sign * price <= sign * peak), climb[0]!])
              .ratio,
        ),
      );
      assertAtMost(worst, range.ratio);
      assertAtMost(range.ratio, worst, 0.002);
    }
  },
  100,
);

property(
  t,
  'the DRCR never falls as δ grows or the interval widens',
  fc.tuple(markets, share),
  async ([request, more]) => {
    const { lower, upper, delta } = request.prediction;
    const before = await drcrOf(request);
    for (const change of [
      { delta: delta + more * (1 - delta) },
      { lower: lower * more },
      { upper: upper * (1 + more) },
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
  'adding a band never worsens the DRCR',
  fc.tuple(markets, share, share),
  async ([request, a, b]) => {
    const inner = {
      lower: request.prediction.lower,
      upper: request.prediction.upper,
      confidence: 0.8 * a,
    };
    const outer = {
      lower: inner.lower * (0.5 + b / 2),
      upper: inner.upper * (1 + b),
      confidence: 0.9,
    };
    const both = await drcrOf({ ...request, prediction: { intervals: [outer, inner] } });
    for (const prediction of [inner, outer]) {
      assertAtMost(both, await drcrOf({ ...request, prediction }), 0.001);
    }
  },
  60,
);

property(
  t,
  'amounts add up to exactly the quantity',
  fc.tuple(markets, paths, share),
  async ([request, path, size]) => {
    const { order } = await orderFor(request, 0.1 * 1e9 ** size);
    const amounts = play(
      order,
      path.map((x) => priceAt(request, x)),
    );
    assert.ok(amounts.every((amount) => amount >= 0));
    assert.equal(
      amounts.reduce((a, b) => a + b),
      order.quantity,
    );
  },
);

property(
  t,
  'the unit of money changes nothing',
  fc.tuple(markets, fc.constantFrom(1e-9, 3e12)),
  async ([request, unit]) => {
    const { minPrice, maxPrice, prediction } = request;
    const scaled = {
      ...prediction,
      lower: prediction.lower * unit,
      upper: prediction.upper * unit,
    };
    const drcr = await drcrOf(request);
    assertNear(
      await drcrOf({
        ...request,
        minPrice: minPrice * unit,
        maxPrice: maxPrice * unit,
        prediction: scaled,
      }),
      drcr,
      drcr * 1e-9,
    );
  },
);

property(
  t,
  'a ladder keeps its own guarantee, and its size',
  fc.tuple(limitedMarkets, paths, fc.integer({ min: 1, max: 60 })),
  async ([request, path, steps]) => {
    const { ladder, ladderGuarantee, guarantee } = await searchPolicy({ ...request, steps });
    assert.ok(ladder.length <= steps);
    assert.equal(ladder.at(-1)!.fraction, 1);
    // A ladder can beat the optimum only by breaking its cap.
    if (!request.maxRobustness) assertAtMost(guarantee.drcr!, ladderGuarantee.drcr!, 1e-6);
    const curve: Curve = ladder.map((rung) => ({ ...rung, rate: 0 }));
    const { ratio } = outcome(
      { market: request, plan: { kind: 'curve', curve }, quantity: 1, maxPerTick: 1 },
      path.map((x) => priceAt(request, x)),
    );
    assertAtMost(ratio, ladderGuarantee.robustness!);
  },
);

t.test('lots keep the expected proceeds, even for one indivisible item', async (t) => {
  const { order } = await orderFor(
    { minPrice: 50, maxPrice: 100, prediction: { lower: 70, upper: 85, delta: 0.1 } },
    0.3,
  );
  const prices = [60, 69, 72, 71, 80, 55];
  const value = (each: Order) =>
    play(each, prices).reduce((total, amount, at) => total + amount * prices[at]!, 0);
  for (const size of [0.3, 0.1]) {
    const orders = Array.from({ length: 5000 }, (_, at) => ({
      ...order,
      lots: readLots(0.3, size, (at + 0.5) / 5000),
    }));
    assertNear(orders.reduce((total, each) => total + value(each), 0) / 5000, value(order), 0.002);
    t.strictSame(
      new Set(orders.flatMap((each) => play(each, prices))),
      new Set(size === 0.3 ? [0, 0.3] : [0, 0.1, 0.2]),
    );
  }
});

t.test('known values', async (t) => {
  const ratio = async (side: 'sell' | 'buy') =>
    (await searchPolicy({ side, minPrice: 1, maxPrice: 5 })).guarantee.drcr!.toFixed(6);
  t.strictSame([await ratio('sell'), await ratio('buy')], ['1.717825', '1.892763']);
  const { guarantee } = await searchPolicy({
    minPrice: 50,
    maxPrice: 100,
    prediction: { lower: 70, upper: 85, delta: 0.1 },
  });
  t.strictSame(
    [
      guarantee.drcr!.toFixed(6),
      guarantee.consistency!.toFixed(4),
      guarantee.robustness!.toFixed(4),
    ],
    ['1.181324', '1.1608', '1.3657'],
  );
});

t.test('a price of exactly the lower bound makes the jump', async (t) => {
  for (const prediction of [
    { lower: 0.7, upper: 0.9 },
    { point: 0.8, margin: 0.1 },
  ]) {
    const filledAt = async (price: number) =>
      (
        await searchDecision({
          minPrice: 0.5,
          maxPrice: 1,
          prediction: { ...prediction, delta: 0.1 },
          price,
        })
      ).filled;
    t.ok((await filledAt(0.7)) - (await filledAt(0.7 - 1e-15)) > 0.3);
  }
});
