/** Unknown prices: the limits under any prices, and what the model of the errors is worth. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { seededRandom } from '../../../src/core/random.js';
import { usualPrices } from '../../../src/problems/battery/maths/prices/history.js';
import { startApp } from '../../support/app.js';
import { assertNear, property } from '../../support/checks.js';
import { madeUpMarket } from './market.js';
import { amountsOf, decide, playAll, playDecision, type Request } from './referee.js';

const api = await startApp(t);
const history = madeUpMarket(10, 24);
const tomorrow = history.forecasts.slice(0, 24);

const cents = (min: number, max: number) =>
  fc.integer({ min: 100 * min, max: 100 * max }).map((each) => each / 100);
const hostilePrice = fc.oneof(cents(-60, 120), fc.constantFrom(9000, -2000, 0, 30));
const hostileRuns = fc.record({
  device: fc.record(
    {
      capacity: cents(8, 20),
      level: cents(0, 8),
      maxCharge: cents(1, 6),
      maxDischarge: cents(0, 6),
      minCharge: cents(0, 3),
      minLevel: cents(0, 6),
      maxImport: cents(0, 7),
      maxExport: cents(0, 3),
      chargeEfficiency: cents(0.5, 1),
      dischargeEfficiency: cents(0.5, 1),
      wearCost: cents(0, 5),
      buyFee: cents(0, 10),
      sellFee: cents(0, 5),
    },
    { requiredKeys: ['capacity', 'level', 'maxCharge', 'sellFee'] },
  ),
  slots: fc.array(
    fc.record(
      {
        price: hostilePrice,
        forecast: cents(-10, 60),
        sellPrice: cents(0, 40),
        load: cents(-4, 4),
        minLevel: cents(0, 22),
        maxCharge: cents(0, 6),
        maxDischarge: cents(0, 2),
      },
      { requiredKeys: ['price'] },
    ),
    { minLength: 2, maxLength: 7 },
  ),
  known: fc.integer({ min: 1, max: 3 }),
});

property(
  t,
  'driven slot by slot through hostile prices, it keeps every limit and reachable target',
  hostileRuns,
  async ({ device, slots, known }) => {
    let { level } = device;
    const amounts: number[] = [];
    for (const now of slots.keys()) {
      const ahead = slots
        .slice(now)
        .map((slot, at) => (at < known ? slot : { ...slot, price: undefined }));
      const request = { ...device, level, slots: ahead, history };
      const decision = await api.ok('/battery/decision', request);
      playDecision(request, decision);
      assert.ok(decision.amount === 0 || Math.abs(decision.amount) > 1e-6, 'no crumb');
      amounts.push(decision.amount);
      level = decision.level;
    }
    const whole = { ...device, slots };
    const played = playAll(whole, [amounts]);
    const best = playDecision(whole, await decide(whole));
    assertNear(played.levels[0]!, level, 1e-6);
    assertNear(played.over, best.over, 1e-5, 'over');
    assertNear(played.short, best.short, 1e-5, 'short');
  },
  40,
);

const battery = { capacity: 4, level: 2, maxCharge: 1, maxDischarge: 1, endValue: 25 };
const atPrice = (price: number, more: Partial<Request> = {}): Request => ({
  ...battery,
  slots: tomorrow.map((forecast, at) => (at === 0 ? { price, forecast } : { forecast })),
  history,
  ...more,
});

t.test('the schedule and its cost are those at the expected prices', async (t) => {
  const request = atPrice(20);
  const decision = await decide(request);
  t.has(decision, { exact: false, warnings: [] });
  assertNear(decision.cost, playDecision(request, decision).bill, 1e-5);
});

t.test('the thresholds are where the decision changes', async (t) => {
  const more = { wearCost: 8 };
  const { chargeBelow, dischargeAbove } = await decide(atPrice(31, more));
  const { amount } = await decide(atPrice((chargeBelow! + dischargeAbove!) / 2, more));
  const prices = [
    chargeBelow! - 0.01,
    chargeBelow! + 0.01,
    dischargeAbove! - 0.01,
    dischargeAbove! + 0.01,
  ];
  const signs = [];
  for (const price of prices) signs.push(Math.sign((await decide(atPrice(price, more))).amount));
  t.strictSame([amount, ...signs], [0, 1, 0, 0, -1]);
});

t.test('a battery keeps energy for spikes that its forecast does not show', async (t) => {
  const flat = history.prices.map(() => 30);
  const random = seededRandom(1);
  const spiky = flat.map((price) => (random() < 0.15 ? 300 : price));
  const slots = [{ price: 35, forecast: 30 }, ...tomorrow.map(() => ({ forecast: 30 }))];
  const amountWith = async (prices: number[]) =>
    (
      await decide({
        ...battery,
        level: 1,
        slots,
        history: { ...history, forecasts: flat, prices },
      })
    ).amount;
  t.strictSame([await amountWith(flat), await amountWith(spiky)], [-1, 1]);
});

t.test('errors that lasted in the history are expected to last', async (t) => {
  const flat = history.prices.map(() => 30);
  const stretches = flat.map((_, at) => (Math.floor(at / 17) % 2 ? 60 : 20));
  const slots = [{ price: 50, forecast: 30 }, { forecast: 30 }, { forecast: 30, minLevel: 1 }];
  const car = { capacity: 1, level: 0, maxCharge: 1, slots };
  t.equal((await decide(car)).amount, 0, 'trusting the forecast, a car waits');
  const learned = await decide({
    ...car,
    history: { ...history, forecasts: flat, prices: stretches },
  });
  t.equal(learned.amount, 1, 'but a high price now means a higher one later');
});

t.test('known prices further ahead are used as they are', async (t) => {
  const slots = [{ price: 30 }, { price: 5 }, { forecast: 30 }, { price: 1 }, { minLevel: 2 }];
  const decision = await decide({ capacity: 2, level: 0, maxCharge: 1, slots, history });
  t.strictSame(amountsOf(decision), [0, 1, 0, 1, 0]);
});

t.test('a slot with no forecast is like its time of day', async (t) => {
  // The history is not a whole number of days, has gaps, and has one huge spike in the cheap hour.
  const prices = Array.from({ length: 250 }, (_, at) =>
    at % 11 === 0 ? null : (at - 250 + 240) % 24 === 3 ? 10 : 30,
  );
  prices[250 - 24 * 8 + 3] = 9000;
  const slots = [{ price: 30 }, {}, {}, {}, {}, { minLevel: 1 }];
  const car = { capacity: 1, level: 0, maxCharge: 1 };
  const decision = await decide({ ...car, slots, history: { prices, slotsPerDay: 24 } });
  t.strictSame(amountsOf(decision), [0, 0, 0, 1, 0, 0]);
  t.strictSame(decision.warnings, []);
});

t.test('the usual price of a day comes from earlier days alone', async (t) => {
  const prices = Float64Array.from(history.prices);
  const usual = (of: Float64Array) => usualPrices({ prices: of, forecasts: of, slotsPerDay: 24 });
  const [before, after] = [usual(prices), usual(prices.slice().fill(99, 120))];
  t.strictSame(after.subarray(0, 144), before.subarray(0, 144));
  t.not(after[144], before[144]);
});
