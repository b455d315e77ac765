/** Unknown load and sun: the limits under any load, and what is learned from a history. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { startApp } from '../../support/app.js';
import { assertNear, property } from '../../support/checks.js';
import { madeUpHome } from './market.js';
import { decide, inverter, playAll, playSlot, type Request } from './referee.js';

const api = await startApp(t);
const past = madeUpHome(20, 24);
const history = { loads: past.loads, solar: past.solar, slotsPerDay: 24 };
const day = past.prices.slice(0, 24).map((price) => ({ price }));
const battery = { capacity: 8, level: 1, maxCharge: 4, maxDischarge: 4, chargeEfficiency: 0.9 };
const home = { ...battery, sellPrice: 0.05, dischargeToGrid: false, slots: day, history };

const tenths = (min: number, max: number) =>
  fc.integer({ min: 10 * min, max: 10 * max }).map((each) => each / 10);
const hostileSlot = fc.record({
  price: tenths(-0.2, 0.9),
  load: fc.oneof(tenths(0, 3), fc.constantFrom(0, 12)),
  solar: fc.oneof(tenths(0, 4), fc.constantFrom(0, 15)),
});

property(
  t,
  'an inverter under control keeps every limit, and every target, through hostile load and sun',
  fc.record({
    terms: fc.record(
      {
        level: tenths(0, 9),
        sellPrice: tenths(0, 0.4),
        minLevel: tenths(0, 3),
        maxImport: tenths(1, 6),
        maxExport: tenths(0, 3),
        peakCost: tenths(0, 8),
        chargeFromGrid: fc.boolean(),
        dischargeToGrid: fc.boolean(),
      },
      { requiredKeys: ['level', 'sellPrice'] },
    ),
    slots: fc.array(hostileSlot, { minLength: 3, maxLength: 6 }),
    target: tenths(0, 8),
  }),
  async ({ terms, slots, target }) => {
    const site = { ...battery, endValue: 0.2, ...terms };
    let { level } = terms;
    for (const [now, slot] of slots.entries()) {
      const ahead: Request['slots'] = slots.slice(now).map(({ price }) => ({ price }));
      ahead.at(-1)!.minLevel = target;
      const request = { ...site, level, slots: ahead, history };
      const { amount, control, schedule } = await api.ok('/battery/decision', request);
      const expected = schedule[0].grid - schedule[0].lost - amount;
      if (expected + amount > -(terms.maxExport ?? Infinity)) {
        assertNear(inverter(request, control, expected), amount, 1e-6);
      }

      const moved = inverter(request, control, slot.load - slot.solar);
      const played = playSlot({ ...request, slots: [slot] }, 0, [level], [moved]);
      assert.equal(played.broken, undefined);
      level = played.levels[0]!;
      const isSpent = moved <= -4 + 1e-6 || level <= (terms.minLevel ?? 0) + 1e-6;
      assert.ok(played.over < 1e-6 || isSpent, 'it draws too much only when it cannot help it');
    }
    const isAlwaysInReach = terms.maxImport === undefined && terms.chargeFromGrid !== false;
    if (isAlwaysInReach && !terms.peakCost) assert.ok(level >= target - 1e-6, `${level}`);
  },
  120,
);

property(
  t,
  'a car behind a shared connection is ready, even if every load is as high as any before',
  fc.record({
    prices: fc.array(tenths(0, 0.9), { minLength: 8, maxLength: 8 }),
    isHigh: fc.array(fc.constantFrom(true, true, false), { minLength: 8, maxLength: 8 }),
    target: tenths(10, 34),
    hasBattery: fc.boolean(),
  }),
  async ({ prices, isHigh, target, hasBattery }) => {
    const loads = past.loads.map((_, at) => (Math.floor(at / 24) % 4 === 0 ? 4 : 0.5));
    const others = hasBattery ? [{ ...battery, level: 0, dischargeToGrid: false }] : [];
    let level = 10;
    for (const now of prices.keys()) {
      const targets = [{ slot: 7 - now, level: target }];
      const { devices } = await api.ok('/battery/decision', {
        devices: [{ capacity: 60, level, maxCharge: 7, targets }, ...others],
        maxImport: 8,
        slots: prices.slice(now).map((price) => ({ price })),
        history: { loads, slotsPerDay: 24 },
      });
      level += Math.min(devices[0].amount, 8 - (isHigh[now] ? 4 : 0.5));
    }
    assert.ok(level >= target - 1e-6, `${level} of ${target}`);
  },
  20,
);

const expectedLoads = async (request: Request) =>
  (await decide(request)).schedule.map(({ grid, lost, amount }) => grid - lost - amount);
const nightCharge = async (request: Request) => (await decide(request)).schedule[4]!.level;

t.test(
  'a slot with no load is like its time of day, and its own figures replace that',
  async (t) => {
    const loads = past.loads.map((_, at) => (at % 24) / 10);
    const steady = { ...home, history: { loads, solar: loads.map(() => 0.5), slotsPerDay: 24 } };
    const slots = [
      { price: 1, hours: 0.5 },
      { price: 1 },
      { price: 1, load: 2 },
      { price: 1, solar: 0 },
    ];
    const expected = await expectedLoads({ ...steady, slots });
    [-0.25, -0.4, 1.5, 0.3].forEach((load, at) => assertNear(expected[at]!, load, 1e-6));
    t.has(await decide(steady), { exact: false, gap: null, warnings: [] });
  },
);

t.test('a doubtful solar forecast makes it charge more at night than a sure one', async (t) => {
  const forecast = (width: number) =>
    day.map((slot, hour) => {
      const solar = hour >= 9 && hour < 15 ? 1.7 : 0;
      return { ...slot, solar, solarLower: solar * (1 - width), solarUpper: solar * (1 + width) };
    });
  const sure = await nightCharge({ ...home, slots: forecast(0) });
  t.ok((await nightCharge({ ...home, slots: forecast(1) })) > sure);
});

t.test('gaps, a dead meter and a cloudy fortnight', async (t) => {
  const usual = await expectedLoads(home);
  const damages: Record<string, (value: number, at: number) => number | null> = {
    gaps: (value, at) => (at % 7 === 0 || (at > 100 && at < 150) ? null : value),
    'a week of zeros': (value, at) => (at >= 240 && at < 408 ? 0 : value),
    'zeros up to now': (value, at) => (at >= 312 ? 0 : value),
  };
  for (const [name, damage] of Object.entries(damages)) {
    const damaged = { ...history, loads: past.loads.map(damage), solar: past.solar.map(damage) };
    const expected = await expectedLoads({ ...home, history: damaged });
    for (const hour of [12, 19]) assertNear(expected[hour]! / usual[hour]!, 1, 0.25, name);
  }
  const solar = past.solar.map((value, at) => (at >= 6 * 24 ? value / 10 : value));
  const cloudy = await nightCharge({ ...home, history: { ...history, solar } });
  t.ok(cloudy > (await nightCharge(home)) + 1, `${cloudy}`);

  const empty = await decide({ ...home, history: { loads: [null], slotsPerDay: 24 } });
  t.match(empty.warnings, [{ code: 'history_too_short' }]);
});

t.test('a home with a car, unknown prices and a peak price keeps every limit', async (t) => {
  const car = { name: 'car', capacity: 60, level: 30, maxCharge: 11, minCharge: 1.4, lastSlot: 6 };
  const request = {
    devices: [
      { ...car, targets: [{ slot: 6, level: 48 }] },
      { ...battery, name: 'home', dischargeToGrid: false },
    ],
    maxImport: 9,
    sellPrice: 0.05,
    peakCost: 4,
    peakSoFar: 5,
    slots: day.map(({ price }, at) => (at === 0 ? { price } : { forecast: price })),
    history: { ...history, prices: past.prices, forecasts: past.prices },
  };
  const decision = await decide(request);
  const loads = await expectedLoads(request);
  const slots = day.map((slot, at) => ({ ...slot, load: loads[at] }));
  const amounts = decision.devices!.map(({ schedule }) => schedule.map(({ amount }) => amount));
  const { over, short, bill } = playAll({ ...request, slots }, amounts);
  t.ok(over < 1e-6 && short < 1e-6);
  assertNear(decision.cost, bill, 1e-5);
  t.ok(decision.control!.importLimit! >= 5 && decision.control!.importLimit! < 9);
});
