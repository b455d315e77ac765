/** Each number in a session's explanation, read out of the text and checked by trading. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { startApp } from '../../support/app.js';
import { assertAtMost, property } from '../../support/checks.js';

const api = await startApp(t);
const QUANTITY = 40;
const RISES = 400;

const requests = fc
  .record({
    side: fc.constantFrom('sell', 'buy'),
    objective: fc.constantFrom('ratio', 'shortfall'),
    maxShortfall: fc.option(fc.integer({ min: 20, max: 30 }), { nil: undefined }),
    edges: fc.uniqueArray(fc.integer({ min: 52, max: 98 }), { minLength: 2, maxLength: 2 }),
    confidence: fc.constantFrom(0.5, 0.8, 0.95),
  })
  .map(({ edges, confidence, ...rest }) => ({
    ...rest,
    minPrice: 50,
    maxPrice: 100,
    quantity: QUANTITY,
    explain: true,
    prediction: { lower: Math.min(...edges), upper: Math.max(...edges), confidence },
  }));

property(
  t,
  'every number in the explanation is true',
  requests,
  async (request) => {
    const { id, explanation } = await api.ok('/search/sessions', request);
    const { summary } = explanation;
    const read = (pattern: RegExp) => Number(pattern.exec(summary)?.[1]!.replaceAll(',', ''));
    const start = read(/once the price reaches ([\d.]+)/);
    const end = read(/all by ([\d.]+)/) || start;
    const firstShare = read(/up to ([\d.]+)%/) / 100 || 0.005;

    // The worst paths creep towards the best price, and crash at some point on the way.
    const [sign, floor] = request.side === 'sell' ? [1, 50] : [-1, 100];
    const { lower, upper, confidence } = request.prediction;
    const digit = sign * 1e-4;
    const even = Array.from({ length: RISES + 1 }, (_, at) => 50 + (50 * at) / RISES);
    const prices = [...even, start - digit, start + digit, end + digit]
      .filter((price) => price >= 50 && price <= 100)
      .sort((a, b) => sign * (a - b));
    const ticks = prices.map((price) => ({ price }));
    const { results } = await api.ok(`/search/sessions/${id}/ticks`, { ticks });
    let [value, filled, worst, inside] = [0, 0, 0, 0];
    prices.forEach((price, at) => {
      value += price * (results[at].amount ?? 0);
      filled += results[at].amount ?? 0;
      const share = filled / QUANTITY;
      if (sign * (price - start) < -1e-5) assertAtMost(share, 1e-5);
      if (price === start + digit) assertAtMost(share, firstShare + 1e-3);
      if (price === end + digit) assertAtMost(1 - share, 1e-5);
      const gap = sign * (price - (value + (QUANTITY - filled) * floor) / QUANTITY);
      worst = Math.max(worst, gap);
      if (price >= lower && price <= upper) inside = Math.max(inside, gap);
    });

    const expected = confidence * inside + (1 - confidence) * worst;
    for (const [opening, truth] of [
      ['you do at most', worst],
      ['expect at most', expected],
    ] as const) {
      if (!summary.includes(opening)) continue;
      const each = read(new RegExp(`${opening} ([\\d.]+) per unit`));
      assertAtMost(truth, each, 1e-6);
      assertAtMost(
        QUANTITY * truth,
        read(new RegExp(`${opening} [^(]+\\(([\\d.,]+) in all`)),
        1e-6,
      );
      assert.ok(each < 1.02 * truth + 0.3, `${summary} The truth is ${truth}.`);
    }
    assert.match(summary, /you do at most/);
  },
  60,
);
