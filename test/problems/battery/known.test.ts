/** Known prices: against SciPy's `milp`, against brute force, and the rules for ties. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { sum } from '../../../src/core/numbers.js';
import { batteryOf } from '../../../src/problems/battery/maths/battery.js';
import { buildSite } from '../../../src/problems/battery/maths/build-site.js';
import { CostTable } from '../../../src/problems/battery/maths/dynamic-program.js';
import { readBattery } from '../../../src/problems/battery/read.js';
import { assertNear, property } from '../../support/checks.js';
import { amountsOf, decide, playAll, playDecision, playSlot, type Request } from './referee.js';

const vectors: { request: Request; best: number }[] = JSON.parse(
  readFileSync('test/fixtures/vectors/battery.json', 'utf8'),
);
const largestStake = ({ capacity, slots }: Request) =>
  capacity! * Math.max(...slots.map(({ price }) => Math.abs(price!)));
const priced = (...prices: number[]) => prices.map((price) => ({ price }));

t.test('the reference answers', async (t) => {
  for (const { request, best } of vectors) {
    const decision = await decide(request);
    const { bill, steps, net } = playDecision(request, decision);
    assertNear(net, best, 1e-6 * largestStake(request), JSON.stringify(request));
    assertNear(decision.cost, bill, 1e-7 * largestStake(request));
    decision.schedule.forEach(({ level }, at) => assertNear(level, steps[at]!.levels[0]!, 1e-6));
    assert.ok(decision.exact);
  }
  t.equal(vectors.length, 60);
});

t.test('the dynamic program comes close to them', async (t) => {
  const gaps = vectors.map(({ request, best }) => {
    const { site } = buildSite(readBattery(request));
    const schedule = new CostTable(batteryOf(site, 0)).follow();
    return (playAll(request, [amountsOf({ schedule })]).net - best) / largestStake(request);
  });
  // The gaps are shares of a full battery's worth, and a step of the grid is about 0.03 of that.
  t.ok(Math.max(...gaps) < 0.015, `${Math.max(...gaps)} at worst`);
  t.ok(sum(gaps) / gaps.length < 0.001, `${sum(gaps) / gaps.length} on average`);
});

const whole = (min: number, max: number) => fc.integer({ min, max });
const smallRequests: fc.Arbitrary<Request> = fc
  .record(
    {
      capacity: whole(4, 8),
      level: whole(0, 6),
      maxCharge: whole(0, 4),
      endValue: whole(-2, 8),
      slots: fc.array(
        fc.record(
          {
            price: whole(-6, 12),
            sellPrice: whole(-2, 12),
            load: whole(-3, 3),
            minLevel: whole(0, 6),
            maxCharge: whole(0, 4),
          },
          { requiredKeys: ['price'] },
        ),
        { minLength: 1, maxLength: 5 },
      ),
      maxDischarge: whole(1, 3),
      minCharge: whole(1, 3),
      minLevel: whole(1, 4),
      maxImport: whole(0, 4),
      maxExport: whole(0, 2),
      chargeEfficiency: fc.constant(0.5),
      wearCost: whole(0, 2),
      sellFee: whole(0, 2),
      chargeFromGrid: fc.boolean(),
      dischargeToGrid: fc.boolean(),
      buyFee: whole(-1, 3),
    },
    { requiredKeys: ['capacity', 'level', 'maxCharge', 'endValue', 'sellFee', 'slots'] },
  )
  .map((request) => structuredClone(request));

/** Weighs the draw over the limit, then the lack at the targets, and then the cost. */
const ranked = (over: number, short: number, cost: number) => 1e6 * over + 1e3 * short + cost;

/** The best rank of any schedule whose amounts are whole. */
function bruteForce(request: Request) {
  let reached = new Map([[request.level!, 0]]);
  for (const at of request.slots.keys()) {
    const next = new Map<number, number>();
    for (const [before, paid] of reached) {
      for (let amount = -3; amount <= 4; amount++) {
        const { levels, over, short, cost, broken } = playSlot(request, at, [before], [amount]);
        if (broken) continue;
        const rank = paid + ranked(over, short, cost);
        next.set(levels[0]!, Math.min(next.get(levels[0]!) ?? Infinity, rank));
      }
    }
    reached = next;
  }
  return Math.min(...[...reached].map(([level, paid]) => paid - request.endValue! * level));
}

property(
  t,
  'no schedule is better than an exact one',
  smallRequests,
  async (request) => {
    const decision = await decide(request);
    assert.ok(decision.exact);
    const { over, short, net } = playDecision(request, decision);
    const tidy = (energy: number) => Number(energy.toFixed(6));
    assert.ok(ranked(tidy(over), tidy(short), net) <= bruteForce(request) + 1e-6);
  },
  240,
);

property(
  t,
  'the thresholds are where the decision changes, whatever is not convex',
  fc.tuple(smallRequests, fc.boolean()),
  async ([small, hasEndValue]) => {
    const request = { ...small, endValue: hasEndValue ? small.endValue : undefined };
    const { chargeBelow, dischargeAbove } = await decide(request);
    for (const [threshold, sign] of [
      [chargeBelow, 1],
      [dischargeAbove, -1],
    ] as const) {
      if (threshold === null) continue;
      const isOnAt = async (price: number) => {
        const slots = request.slots.with(0, { ...request.slots[0], price });
        return sign * (await decide({ ...request, slots })).amount > 0;
      };
      const sides = [
        await isOnAt(threshold - sign * 0.002),
        await isOnAt(threshold + sign * 0.002),
      ];
      assert.deepEqual(sides, [true, false], `${sign} at ${threshold}`);
    }
  },
  240,
);

t.test('among equals it charges early and does the least', async (t) => {
  const flat = priced(20, 20, 20, 20, 20);
  const car = {
    capacity: 60,
    level: 10,
    maxCharge: 4,
    slots: [...flat, { price: 20, minLevel: 20 }],
  };
  t.strictSame(amountsOf(await decide(car)), [4, 4, 2, 0, 0, 0]);
  t.strictSame(amountsOf(await decide({ ...car, minCharge: 3 })), [4, 3, 3, 0, 0, 0]);
  const battery = { capacity: 10, level: 5, maxCharge: 4, maxDischarge: 4, slots: flat };
  t.strictSame(amountsOf(await decide({ ...battery, endValue: 20 })), [0, 0, 0, 0, 0]);
  t.strictSame(amountsOf(await decide({ ...car, slots: priced(0, 0) })), [0, 0]);
});

t.test('amounts are those that a device can follow', async (t) => {
  const car = { capacity: 60, level: 14.3, maxCharge: 2.75, chargeEfficiency: 0.92 };
  const slots = [...priced(3, 1, 2, 5), { price: 4, minLevel: 20.28 }];
  const { schedule } = await decide({ ...car, slots });
  t.strictSame(amountsOf({ schedule }), [1, 2.75, 2.75, 0, 0]);
  t.strictSame(
    schedule.map(({ level }) => level),
    [15.22, 17.75, 20.28, 20.28, 20.28],
  );
  const nearlyFull = { capacity: 10, level: 9.5, maxCharge: 4, minCharge: 3, slots: priced(-1) };
  t.equal((await decide(nearlyFull)).amount, 0.5, 'less than minCharge may fill it');
  t.equal((await decide({ ...nearlyFull, level: 9.9999999 })).amount, 0, 'but no crumb does');
});

t.test('the thresholds are where the decision changes', async (t) => {
  let checked = 0;
  const isLinear = ({ minCharge, slots }: Request) =>
    !minCharge && slots.length === 12 && slots.every((slot) => slot.price! > 1 && !slot.sellPrice);
  for (const { request } of vectors.filter(({ request }) => isLinear(request))) {
    const { chargeBelow, dischargeAbove } = await decide(request);
    const amountAt = async (price: number) =>
      (await decide({ ...request, slots: request.slots.with(0, { ...request.slots[0], price }) }))
        .amount;
    for (const [threshold, sign] of [
      [chargeBelow, 1],
      [dischargeAbove, -1],
    ] as const) {
      if (threshold === null) continue;
      assert.ok(sign * (await amountAt(threshold - sign * 0.01)) > 0, JSON.stringify(request));
      assert.ok(sign * (await amountAt(threshold + sign * 0.01)) <= 0, JSON.stringify(request));
      checked++;
    }
  }
  t.ok(checked >= 8, `${checked} thresholds`);

  const car = { capacity: 60, level: 0, maxCharge: 4 };
  const slots = [...priced(30, 10, 25), { price: 20, minLevel: 8 }];
  t.has(await decide({ ...car, slots }), { amount: 0, chargeBelow: 20, dischargeAbove: null });
  const forced = await decide({ ...car, slots: [{ price: 30, minLevel: 2 }] });
  t.has(forced, { amount: 2, chargeBelow: null }, 'none where a target decides');
});

t.test('the saving and the default endValue', async (t) => {
  const slots = [...priced(30, 10), { price: 20, minLevel: 6 }];
  t.has(await decide({ capacity: 60, level: 0, maxCharge: 4, slots }), {
    cost: 80,
    saving: 4 * 30 + 2 * 10 - 80,
    endValue: 0,
  });
  const battery = { capacity: 4, level: 0, maxCharge: 5, maxDischarge: 5, chargeEfficiency: 0.8 };
  t.has(await decide({ ...battery, wearCost: 1, slots: priced(8, 30, 20, 9) }), {
    endValue: 9.9,
    cost: 5 * 8 - 4 * 29,
    saving: 4 * 29 - 5 * 8,
  });
  t.has(await decide({ ...battery, slots: priced(-5, -5) }), { endValue: 0 });
});
