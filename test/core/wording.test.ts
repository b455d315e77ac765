import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { exactly, figure, percent, plural, Words } from '../../src/answers/wording.js';
import { property } from '../support/checks.js';

const read = (text: string) => Number(text.replaceAll(/[,%]/g, ''));

property(
  t,
  'a bound is rounded to the safe side, by less than one last digit',
  fc.tuple(fc.integer({ min: -1e7, max: 1e7 }), fc.integer({ min: -12, max: 6 })),
  ([digits, exponent]) => {
    const value = digits * 10 ** exponent;
    const noise = 1e-10 * Math.abs(value);
    for (const [write, step] of [
      [figure, Math.min(1, Math.abs(value) / 100)],
      [exactly, Math.min(1, Math.abs(value) / 1e5)],
    ] as const) {
      const [low, high] = [read(write(value, 'down')), read(write(value, 'up'))];
      assert.ok(low <= value + noise && value - noise <= high, `${low}, ${value}, ${high}`);
      assert.ok(high - low <= step + noise, `${low} and ${high} are far apart`);
    }
  },
);

t.test('float noise does not move a bound', async (t) => {
  t.strictSame([figure(900.00000001, 'up'), figure(0.1 + 0.2, 'up')], ['900', '0.3']);
  t.strictSame([figure(900.001, 'up'), figure(9.996, 'down'), figure(-0)], ['901', '9.99', '0']);
  t.strictSame(
    [percent(0.07, 'up'), percent(0.0701, 'up'), percent(0.0709, 'down')],
    ['7%', '7.1%', '7%'],
  );
});

t.test("a caller's labels come before a problem's own words", async (t) => {
  const words = new Words({ period: 'minute', currency: '€' }, { period: 'slot', unit: 'kWh' });
  t.strictSame(
    [words.periods(1), words.periods(1500), words.units(2.75), words.money(-1200.4), words.action],
    ['1 minute', '1,500 minutes', '2.75 kWh', '-€1,200', 'buy'],
  );
  t.equal(new Words({ currency: 'EUR' }).price(1.08125), '1.08125 EUR');
  t.strictSame(['day', 'box', 'battery', 'quarter hour', 'h', 'MWh', 'series'].map(plural), [
    'days',
    'boxes',
    'batteries',
    'quarter hours',
    'h',
    'MWh',
    'series',
  ]);
});
