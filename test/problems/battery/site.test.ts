/** A site at known prices and loads: its devices, its connection, and what is left at the end. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import t from 'tap';
import { seededRandom } from '../../../src/core/random.js';
import { Problem } from '../../../src/errors.js';
import { assertNear } from '../../support/checks.js';
import { amountsOf, decide, inverter, playDecision, playSlot, type Request } from './referee.js';

const vectors: { request: Request; over: number; short: number; best: number }[] = JSON.parse(
  readFileSync('test/fixtures/vectors/site.json', 'utf8'),
);
const withLoads = (price: number, ...loads: number[]) => loads.map((load) => ({ price, load }));
const codesOf = ({ warnings }: { warnings: { code: string }[] }) =>
  warnings.map(({ code }) => code);
const losses = { chargeEfficiency: 0.95, dischargeEfficiency: 0.95 };

t.test('the reference answers', async (t) => {
  for (const [index, { request, over, short, best }] of vectors.entries()) {
    const decision = await decide(request);
    const played = playDecision(request, decision);
    const largestPrice = Math.max(...request.slots.map(({ price }) => Math.abs(price!)));
    assertNear(played.over, over, 0.001, `over in ${index}`);
    assertNear(played.short, short, 0.001, `short in ${index}`);
    assertNear(played.net, best, 0.01 * largestPrice, `cost in ${index}`);
    assertNear(decision.cost, played.bill, 1e-5 * largestPrice);
    assert.ok(decision.exact);
    assert.equal(codesOf(decision).includes('import_limit_exceeded'), over > 0);
    assert.equal(codesOf(decision).includes('target_out_of_reach'), short > 0);
    decision.schedule.forEach(({ grid, lost }, at) => {
      assertNear(grid, played.steps[at]!.grid, 1e-6);
      assertNear(lost, played.steps[at]!.lost, 1e-6);
    });
    const { load, solar } = request.slots[0]!;
    if (!request.devices && decision.schedule[0]!.lost === 0) {
      assertNear(inverter(request, decision.control!, load! - solar!), decision.amount, 1e-6);
    }
  }
  t.equal(vectors.length, 100);
});

const battery = { capacity: 6, level: 0, maxCharge: 3, maxDischarge: 3, endValue: 0 };

t.test('the limits of the connection hold for the whole site', async (t) => {
  const slots = [...withLoads(0.35, 2), ...withLoads(0.3, 2), ...withLoads(0.28, 5)];
  const limited = await decide({ ...battery, level: 3, maxImport: 2.5, sellPrice: 0, slots });
  t.strictSame([amountsOf(limited), limited.cost], [[-1, 0.5, -2.5], 1.8]);

  const sunny = withLoads(0.25, -3, -3, -7, -7, 3, 3);
  const clipped = await decide({ ...battery, maxExport: 4, sellPrice: 0.15, slots: sunny });
  t.strictSame([amountsOf(clipped), clipped.cost], [[0, 0, 3, 3, -3, -3], -2.1]);
  t.equal(clipped.control!.mode, 'feed-in');

  const closed = await decide({ ...battery, maxExport: 0, slots: withLoads(0.3, -3, -3, 1, 1) });
  t.has(closed, { cost: 0, schedule: [{ grid: 0, lost: 1 }, { lost: 3 }] });
});

const noExport = { capacity: 10, maxCharge: 5, maxDischarge: 5, dischargeToGrid: false };

t.test('a battery that may not export supplies a car that may not either', async (t) => {
  const targets = [{ slot: 0, level: 25 }];
  const car = { capacity: 60, level: 20, maxCharge: 7, dischargeToGrid: false, targets };
  for (const maxDischarge of [0, 7]) {
    const devices = [
      { ...noExport, level: 8 },
      { ...car, maxDischarge },
    ];
    const request = { maxImport: 2, sellPrice: 0.05, slots: [{ price: 0.3 }], devices };
    const decision = await decide(request);
    t.strictSame([decision.devices![1]!.level, decision.warnings], [25, []]);
    t.equal(playDecision(request, decision).short, 0);
  }
});

t.test('a home with no price for export stores a surplus that it did not expect', async (t) => {
  const slots = [{ price: 0.3, load: 1, solar: 0.9 }, ...withLoads(0.3, 1)];
  const request = { ...noExport, level: 2, slots };
  const { control } = await decide(request);
  t.equal(control!.storeTo, 10);
  t.strictSame(control, (await decide({ ...request, sellPrice: 0 })).control);
});

t.test('limits shrink with the slot, and a level above the capacity is kept', async (t) => {
  const car = { capacity: 60, level: 30, maxCharge: 11, minCharge: 4.1 };
  const slots = [
    { price: 0.1, hours: 1 / 3 },
    { price: 0.4, minLevel: 38 },
  ];
  const part = await decide({ ...car, slots });
  assertNear(part.amount, 11 / 3, 1e-9);
  t.equal(part.cost, 2.1);

  const overfull = { ...battery, capacity: 8, level: 9.5, sellPrice: 0.08 };
  const kept = await decide({ ...overfull, slots: withLoads(0.4, 3, 3, 3, 3) });
  t.strictSame([kept.cost, codesOf(kept)], [1, ['level_above_capacity']]);
});

t.test('on a flat tariff the default endValue gives self-use, at any horizon', async (t) => {
  const loads = Array.from({ length: 30 }, (_, hour) => (hour % 12 < 4 ? -2.5 : 1));
  for (const sellPrice of [0, 0.08, 0.27]) {
    for (const horizon of [1, 4, 24]) {
      const home = { capacity: 10, maxCharge: 5, maxDischarge: 5, ...losses, sellPrice };
      let level = 8;
      for (const [now, load] of loads.slice(0, 7).entries()) {
        const slots = withLoads(0.3, ...loads.slice(now, now + horizon));
        const request = { ...home, level, slots };
        const { amount } = await decide(request);
        const selfUse = Math.max(Math.min(-load, (10 - level) / 0.95), -level * 0.95);
        assertNear(amount, selfUse, 1e-6, `${sellPrice}, ${horizon}, ${now}`);
        level = playSlot(request, 0, [level], [amount]).levels[0]!;
      }
    }
  }
  t.pass('every amount is that of self-use');
});

t.test('with a history it looks past the last slot', async (t) => {
  const prices = Array.from({ length: 240 }, (_, at) => (at % 24 > 2 && at % 24 < 8 ? 50 : 10));
  const request = { ...battery, ...losses, endValue: undefined, slots: [{ price: 9 }] };
  t.equal((await decide(request)).amount, 0);
  const informed = await decide({ ...request, history: { prices, slotsPerDay: 24 } });
  t.has(informed, { amount: 3, exact: true });
  assertNear(informed.saving, informed.endValue * informed.level - informed.cost, 1e-6);
  t.ok(informed.saving > 0);
});

function depot(cars: number, maxImport: number): Request {
  const random = seededRandom(3);
  const devices = Array.from({ length: cars }, (_, index) => ({
    name: `van ${index}`,
    capacity: 60,
    level: 10 + Math.round(20 * random()),
    maxCharge: 11,
    minCharge: 4.1,
    firstSlot: index % 8,
    targets: [{ slot: 47 - (index % 5), level: 50 }],
  }));
  const slots = Array.from({ length: 48 }, () => ({ hours: 0.25, price: 0.2 + 0.1 * random() }));
  return { devices, maxImport, slots };
}

t.test('a depot shares its connection, and names each van that falls short', async (t) => {
  const roomy = depot(40, 130);
  const served = playDecision(roomy, await decide(roomy));
  t.ok(served.over < 1e-6 && served.short < 1e-5, `${served.short} short`);

  const tight = depot(40, 60);
  const decision = await decide(tight);
  const { over, short } = playDecision(tight, decision);
  const needed = tight.devices!.reduce((sum, { level }) => sum + 50 - level, 0);
  t.ok(over < 1e-6 && short < needed - 0.98 * 60 * 12, `${short} of ${needed} short`);
  const late = decision.devices!.filter(({ schedule }) => schedule.at(-1)!.level < 49.999);
  const missed = decision.warnings.filter(({ code }) => code === 'target_out_of_reach');
  t.strictSame(
    missed.map(({ detail }) => /"(.*)"/.exec(detail)![1]),
    late.map(({ name }) => name),
  );
  const drawn = decision.devices!.reduce((sum, { amount }) => sum + amount, 0);
  assertNear(decision.amount, drawn, 1e-6);
});

t.test('the search is bounded by work, and says how far from the best it may be', async (t) => {
  const slots = Array.from({ length: 24 }, (_, hour) => ({
    price: hour >= 4 && hour < 16 ? 0.075 : 0.29,
    load: 0.3,
  }));
  const home = { capacity: 10, level: 5, maxCharge: 1.5, maxDischarge: 1.5, ...losses };
  const request = { ...home, sellPrice: 0.15, endValue: 0.07, slots };
  const best = await decide(request);
  t.has(best, { exact: true, gap: 0, warnings: [] });
  for (const work of [0, 7000]) {
    const early = await decide(request, { work });
    t.strictSame([early.exact, codesOf(early)], [false, ['schedule_unproven']]);
    const excess = playDecision(request, early).net - playDecision(request, best).net;
    t.ok(excess > -1e-6 && excess <= early.gap!, `${excess} is within ${early.gap}`);
    t.strictSame(await decide(request, { work }), early);
  }
});

t.test('if HiGHS fails, the dynamic program stands in, and the answer says so', async (t) => {
  const failing = () => {
    throw new Problem('solver_failed', 'HiGHS stopped.');
  };
  const request = depot(3, 20);
  const decision = await decide(request, {}, failing);
  t.has(decision, { exact: false, gap: null });
  t.match(decision.warnings, [{ code: 'schedule_unproven', detail: /solver failed/ }]);
  t.ok(playDecision(request, decision).short < 1e-6);

  const absurd = {
    ...battery,
    maxImport: 7,
    peakCost: 5,
    sellPrice: 0,
    slots: withLoads(1, 0, 1e100),
  };
  t.has(await decide(absurd), { exact: false }, 'so it does for numbers that HiGHS refuses');
});
