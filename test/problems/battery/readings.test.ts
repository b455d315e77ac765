/** Histories as real meters give them: failed, wild, in another unit, or of another slot length. */
import t from 'tap';
import { startApp } from '../../support/app.js';
import { assertNear, refused } from '../../support/checks.js';
import { decide, type Request } from './referee.js';

const api = await startApp(t);
const hourly = <Value>(days: number, valueAt: (at: number) => Value) =>
  Array.from({ length: 24 * days }, (_, at) => valueAt(at));
const sunAt = (at: number) => (at % 24 >= 9 && at % 24 < 15 ? 2 : 0);
const car = { capacity: 60, level: 30, maxCharge: 11, sellPrice: 0 };
const flat = hourly(1, () => ({ price: 0.3 }));
const ask = (lists: object, slots: Request['slots'] = flat) =>
  decide({ ...car, slots, history: { ...lists, slotsPerDay: 24 } });

t.test('a failed meter gets a warning, whatever the other list holds', async (t) => {
  const solar = hourly(8, sunAt);
  const cases: [object, RegExp][] = [
    [{ loads: hourly(7, () => 0) }, /no recent loads/],
    [{ loads: hourly(7, () => null) }, /no recent loads/],
    [{ loads: hourly(8, () => 0), solar }, /0 slots of history\.loads/],
    [{ loads: hourly(8, () => null), solar }, /0 slots of history\.loads/],
    [{ loads: hourly(8, (at) => (at < 3 ? 1 : 0)), solar }, /3 slots of history\.loads/],
    [{ loads: hourly(8, () => 1), solar: hourly(8, () => null) }, /0 slots of history\.solar/],
  ];
  for (const [lists, detail] of cases) {
    t.match((await ask(lists)).warnings, [{ code: 'history_too_short', detail }]);
  }
  for (const lists of [{ solar }, { loads: hourly(8, () => 1), solar: hourly(8, () => 0) }]) {
    t.strictSame((await ask(lists)).warnings, []);
  }
});

t.test('a wild reading is a gap, and a rare high load is not', async (t) => {
  const withOne = async (base: number, reading: number | null, list = 'loads') =>
    (await ask({ [list]: hourly(30, (at) => (at === 700 ? reading : base)) })).schedule;
  t.strictSame(await withOne(0.5, 65535), await withOne(0.5, null));
  t.strictSame(await withOne(0.5, -65535, 'solar'), await withOne(0.5, null, 'solar'));
  t.ok((await withOne(0.05, 11))[4]!.grid > 0.5, 'a car in an empty house');

  const rare = await ask({ loads: hourly(30, (at) => (at % 24 === 4 ? 3 : 0)) });
  assertNear(rare.schedule[4]!.grid, 3, 1e-6);
});

t.test('solar output in another unit gets a warning, and a dull day does not', async (t) => {
  const lists = { solar: hourly(8, sunAt) };
  const scaled = (factor: number) =>
    flat.map((slot, at) => ({ ...slot, solar: factor * sunAt(at) }));
  for (const factor of [1000, 0.001]) {
    const { warnings } = await ask(lists, scaled(factor));
    t.match(warnings, [{ code: 'history_in_another_unit', detail: /history\.solar/ }]);
  }
  const dawn = flat.slice(0, 8).map((slot) => ({ ...slot, solar: 0.005 }));
  for (const slots of [scaled(0.05), dawn]) t.strictSame((await ask(lists, slots)).warnings, []);
});

t.test('slots that do not fit the history, and negative output, are refused', async (t) => {
  const history = { loads: hourly(12, () => 0.2), slotsPerDay: 96 };
  const lasting = (...lengths: (number | undefined)[]) => ({
    ...car,
    history,
    slots: lengths.map((hours) => ({ price: 0.3, hours })),
  });
  const negative = { solar: hourly(8, (at) => -sunAt(at)), slotsPerDay: 24 };
  const cases: [Request, RegExp, string][] = [
    [lasting(0.25, undefined, undefined), /slots\.1 .* makes it 0\.25/, '/slots/1/hours'],
    [lasting(0.5, 0.25), /slots\.0 .* at most 0\.25/, '/slots/0/hours'],
    [lasting(undefined, 0.25), /slots\.0 .* at most 0\.25/, '/slots/0/hours'],
    [lasting(1), /slots\.0 .* at most 0\.25/, '/slots/0/hours'],
    [{ ...car, slots: flat, history: negative }, /output is positive/, '/history/solar'],
  ];
  for (const [request, detail, pointer] of cases) {
    const answer = await api.post('/battery/decision', request);
    refused(t, answer, 400, 'invalid_request', detail, pointer);
  }
  assertNear((await decide(lasting(0.125, 0.25))).schedule[0]!.grid, 0.1, 1e-6);
  assertNear((await decide(lasting(undefined, undefined))).schedule[0]!.grid, 0.2, 1e-6);
});
