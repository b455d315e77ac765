/** What a caller of the route meets: refusals, warnings, the cache and the explanation. */
import t from 'tap';
import { batteryDecision } from '../../../src/index.js';
import { startApp } from '../../support/app.js';
import { refused } from '../../support/checks.js';
import { madeUpMarket } from './market.js';
import { amountsOf, decide, type Request } from './referee.js';

const api = await startApp(t);
const PATH = '/battery/decision';
const history = madeUpMarket(10, 24);
const car = {
  capacity: 60,
  level: 30,
  maxCharge: 11,
  slots: [{ price: 31 }, { price: 24 }, { price: 18 }, { price: 27, minLevel: 48 }],
};
const ahead = [{ price: 25, forecast: 26 }, { forecast: 20 }, { forecast: 40 }, { forecast: 35 }];
const battery = { capacity: 4, level: 2, maxCharge: 1, maxDischarge: 1, slots: ahead, history };

t.test('the route, the cache and the library agree', async (t) => {
  const slots = car.slots.map((slot, at) => ({ ...slot, time: `2${at}:00`, load: null }));
  const first = await api.post(PATH, { ...car, slots });
  t.strictSame(first.body.schedule[1], { amount: 7, level: 37, grid: 7, lost: 0, time: '21:00' });
  const second = await api.post(PATH, car);
  t.strictSame(
    [first, second].map(({ headers }) => headers.get('x-cache')),
    ['miss', 'hit'],
  );
  t.strictSame(await batteryDecision(car), second.body);

  await api.ok(PATH, battery);
  const other = { ...history, prices: history.prices.with(100, 5) };
  const changed = await api.post(PATH, { ...battery, history: other });
  t.equal(changed.headers.get('x-cache'), 'miss', 'the history is part of the key');
});

t.test('bad input names the slot and the fix', async (t) => {
  const cases: [object, RegExp, string][] = [
    [{ slots: [{ forecast: 3 }] }, /present slot.*Add it/, '/slots/0/price'],
    [{ slots: [{ price: 3 }, { forecast: 3 }, {}] }, /slots\.2 has no price.*history/, '/slots/2'],
    [
      { slots: [{ price: 3 }, {}], history: { prices: [null], slotsPerDay: 24 } },
      /slots\.1/,
      '/slots/1',
    ],
    [{ slots: [{ price: 3 }, { prize: 3 }] }, /Did you mean "price"/, '/slots/1/prize'],
    [{ slots: [{ price: 3, maxCharge: -1 }] }, /at least 0/, '/slots/0/maxCharge'],
    [{ slots: [] }, /must not be empty/, '/slots'],
    [{ slots: Array.from({ length: 2001 }, () => ({ price: 1 })) }, /limit of 2000/, '/slots'],
    [{ chargeEfficiency: 92 }, /at most 1/, '/chargeEfficiency'],
    [{ minLevel: 80 }, /not as a percentage/, '/minLevel'],
    [{ capacity: 6e7 }, /same unit/, '/maxCharge'],
    [
      { history: { ...history, forecasts: [1] } },
      /240 prices and 1 forecasts/,
      '/history/forecasts',
    ],
    [{ capacity: null }, /capacity is required.*devices/, '/capacity'],
    [{ slots: [{ price: 3, load: -1 }] }, /could export.*sellPrice.*sellFee/, '/sellPrice'],
    [
      { maxDischarge: 1, slots: [{ price: 3, sellPrice: 0, load: 1 }, { price: 3 }] },
      /slots\.1 does not say/,
      '/slots/1/sellPrice',
    ],
    [
      { slots: [{ price: 3, load: 1, solar: 0.9, solarLower: 0, solarUpper: 2 }] },
      /could export/,
      '/sellPrice',
    ],
    [{ sellPrice: 1, sellFee: 1 }, /only one/, '/sellFee'],
    [{ slots: [{ price: 3, solar: 1, solarLower: 0 }] }, /Add solarUpper/, '/slots/0/solarUpper'],
    [
      { history, slots: [{ price: 3 }, { price: 3 }, { price: 3, hours: 2 }] },
      /only the first slot/,
      '/slots/2/hours',
    ],
    [{ history: { loads: [1], solar: [], slotsPerDay: 24 } }, /1 loads and 0/, '/history/solar'],
    [{ history: { prices: [1] } }, /slotsPerDay is required/, '/history/slotsPerDay'],
  ];
  for (const [change, detail, pointer] of cases) {
    refused(
      t,
      await api.post(PATH, { ...car, ...change }),
      400,
      'invalid_request',
      detail,
      pointer,
    );
  }
});

t.test('bad input names the device', async (t) => {
  const van = { name: 'van', capacity: 60, level: 30, maxCharge: 11 };
  const site = { slots: [{ price: 1 }, { price: 2 }], devices: [{ ...van, name: 'car' }, van] };
  const second = (change: object) => ({ devices: site.devices.with(1, { ...van, ...change }) });
  const cases: [object, RegExp, string][] = [
    [second({ minLevel: 80 }), /"van".*percentage/, '/devices/1/minLevel'],
    [second({ name: 'car' }), /that of devices\.0/, '/devices/1/name'],
    [second({ lastSlot: 2 }), /"van".*the last slot is 1/, '/devices/1/lastSlot'],
    [second({ firstSlot: 1, lastSlot: 0 }), /"van".*after lastSlot/, '/devices/1/firstSlot'],
    [second({ targets: [{ slot: 5, level: 1 }] }), /"van"/, '/devices/1/targets/0/slot'],
    [{ capacity: 5 }, /move it into/, '/capacity'],
    [{ slots: car.slots }, /targets/, '/slots/3/minLevel'],
    [{ devices: Array.from({ length: 201 }, () => van) }, /limit of 200/, '/devices'],
  ];
  for (const [change, detail, pointer] of cases) {
    const answer = await api.post(PATH, { ...site, ...change });
    refused(t, answer, 400, 'invalid_request', detail, pointer);
  }
});

t.test('what is adjusted or doubtful gets a warning', async (t) => {
  const thousandfold = (values: number[]) => values.map((value) => 1000 * value);
  const inMegawattHours = {
    ...history,
    prices: thousandfold(history.prices),
    forecasts: thousandfold(history.forecasts),
  };
  const cases: [Request, string, RegExp][] = [
    [{ ...car, level: 60.4 }, 'level_above_capacity', /60\.4.*was kept/],
    [{ ...car, level: -1, maxCharge: 20 }, 'level_clipped', /taken as 0\./],
    [
      { ...car, level: 50, maxImport: 2, slots: [{ price: 1 }, { price: 1, load: 5 }] },
      'import_limit_exceeded',
      /slots\.1 draws 3 more/,
    ],
    [
      { ...car, level: 50, slots: [{ price: 0.3, sellPrice: 8, load: -1 }] },
      'history_in_another_unit',
      /sellPrice is 8/,
    ],
    [
      { ...car, level: 1 },
      'target_out_of_reach',
      /slots\.3 .* 48, but full power reaches only 45,/,
    ],
    [{ ...car, maxImport: 2 }, 'target_out_of_reach', /limits of the site it reaches only 38,/],
    [{ ...car, chargeFromGrid: false }, 'target_out_of_reach', /limits of the site .* only 30,/],
    [{ ...car, capacity: 40 }, 'target_out_of_reach', /the capacity is only 40,/],
    [{ ...car, level: 50, minCharge: 12 }, 'cannot_charge', /minCharge \(12\) is above/],
    [{ ...car, minLevel: 48, slots: [{ price: 9 }] }, 'target_missing', /in the last slot/],
    [{ ...battery, history: undefined }, 'history_too_short', /needs 168 .* It has 0\./],
    [
      { ...battery, history: madeUpMarket(2, 96) },
      'history_too_short',
      /needs 288 .* It has 192\./,
    ],
    [{ ...battery, history: inMegawattHours }, 'history_in_another_unit', /35 in slots/],
    [
      { ...battery, history: { ...inMegawattHours, prices: history.prices } },
      'history_in_another_unit',
      /in history\.forecasts/,
    ],
  ];
  for (const [request, code, detail] of cases) {
    const { warnings } = await decide(request);
    t.strictSame(
      warnings.map((warning) => warning.code),
      [code],
    );
    t.match(warnings[0]!.detail, detail);
  }
});

t.test('awkward input gets a sensible answer', async (t) => {
  const firstAt = (price: number) => ahead.with(0, { price, forecast: 26 });
  t.has(await decide({ ...battery, slots: firstAt(9000) }), { amount: -1, warnings: [] });
  t.has(await decide({ ...battery, slots: firstAt(-500), level: 4 }), {
    amount: 0,
    chargeBelow: null,
  });

  const gappy = { ...history, prices: history.prices.map((price, at) => (at % 9 ? price : null)) };
  t.has(await api.ok(PATH, { ...battery, slots: firstAt(2), history: gappy }), {
    amount: 1,
    warnings: [],
  });

  for (const price of [30, 0]) {
    const flat = history.prices.map(() => price);
    const slots = [{ price, forecast: price }, { forecast: price }, { forecast: price }];
    const request = { ...battery, slots, wearCost: 1, level: 0 };
    const decision = await decide({
      ...request,
      history: { ...history, prices: flat, forecasts: flat },
    });
    t.strictSame([amountsOf(decision), decision.saving], [[0, 0, 0], 0], `flat prices of ${price}`);
  }

  const daily = { ...history, slotsPerDay: 1 };
  t.strictSame((await decide({ ...battery, history: daily })).warnings, [], 'one slot a day');

  const unplugged = await decide({ ...car, maxCharge: 0, level: 50 });
  t.has(unplugged, { amount: 0, level: 50, cost: 0, exact: true });
});

t.test('any units give the same plan', async (t) => {
  const slots = car.slots.map(({ price, minLevel = 0 }) => ({
    price: price / 1e8,
    minLevel: minLevel * 1e6,
  }));
  const decision = await decide({ capacity: 60e6, level: 30e6, maxCharge: 11e6, slots });
  t.strictSame([amountsOf(decision), decision.chargeBelow], [[0, 7e6, 11e6, 0], 24e-8]);
});

t.test('the explanation gives the figures of the answer', async (t) => {
  const summaryOf = async (request: Request) =>
    (await decide({ ...request, explain: true })).explanation!.summary;
  t.equal(
    await summaryOf({ ...car, labels: { period: 'hour', unit: 'kWh', currency: '€' } }),
    'Wait in this hour, at a level of 30 kWh. Right now it would charge at a price below €24. ' +
      `The schedule of 4 hours costs €${7 * 24 + 11 * 18}. ` +
      `That is €${11 * 31 + 7 * 24 - (7 * 24 + 11 * 18)} better than charging at once. No schedule does better.`,
  );
  const uncertain = await summaryOf({
    ...battery,
    slots: ahead.with(0, { price: 900, forecast: 26 }),
  });
  const loaded = { ...car, maxDischarge: 11 };
  t.match(await summaryOf(loaded), /than leaving the battery idle and missing its target,/);
  t.match(uncertain, /^In this slot, discharge 1 unit, to a level of 1 unit\./);
  t.match(uncertain, /If prices come as expected, the schedule of 4 slots earns /);
  t.match(uncertain, /leaving the battery idle, counting each unit left at the end as /);
  t.match(uncertain, /errors like those in the history, and no worst case in money is proven\.$/);
});
