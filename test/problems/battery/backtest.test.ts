import t from 'tap';
import { seededRandom } from '../../../src/core/random.js';
import { batteryBacktest } from '../../../src/problems/battery/backtest/backtest.js';
import { Market } from '../../../src/problems/battery/backtest/market.js';
import { listRules } from '../../../src/problems/battery/backtest/rules.js';
import { readDevice } from '../../../src/problems/battery/read-devices.js';
import { readConnection } from '../../../src/problems/battery/read.js';
import { readColumns } from '../../../src/problems/battery/backtest/columns.js';
import { joinOnSlots } from '../../../src/problems/battery/backtest/site-slots.js';
import { Converter } from '../../../src/problems/battery/backtest/units.js';
import { startApp } from '../../support/app.js';
import { assertNear } from '../../support/checks.js';
import { madeUpHome, madeUpMarket } from './market.js';
import {
  amountsOf,
  decide,
  highs,
  inverter,
  playDecision,
  playSlot,
  type Request,
} from './referee.js';

type Columns = Record<string, (number | string)[]>;

function fileOf(columns: Columns, slotsPerDay = 24, start = Date.UTC(2031, 0, 1)) {
  const rows = columns['price']!.map((_, at) => [
    new Date(start + (at * 86_400_000) / slotsPerDay).toISOString(),
    ...Object.values(columns).map((values) => values[at]),
  ]);
  return Buffer.from([['time', ...Object.keys(columns)], ...rows].join('\n'));
}

const run = (file: Buffer, options: object) =>
  batteryBacktest.run(file, { column: 'price', ...options }, () => {});

async function marketOf(file: Buffer, names: object) {
  const columns = await readColumns(file, names, () => {});
  return new Market(joinOnSlots(columns, { ...names, converter: new Converter() }));
}

async function totalsOf(file: Buffer, options: object) {
  const results = (await run(file, options)).results();
  const totals = Object.fromEntries(results.rules.map(({ rule, total }) => [rule, total!]));
  return { ...results, totals };
}

const battery = { capacity: 2, maxCharge: 1, maxDischarge: 1, chargeEfficiency: 0.9, wearCost: 3 };
const car = { capacity: 60, level: 10, maxCharge: 10, startsAt: 19 * 60, ticks: 12, target: 40 };
const { prices, forecasts } = madeUpMarket(12, 24);
const hourly = fileOf({ price: prices, forecast: forecasts });

t.test('no rule sees a price before its slot, or a forecast before its day', async (t) => {
  const device = readDevice({ ...battery, level: 0 });
  const moment = 10 * 24 + 9;
  const changed = fileOf({
    price: prices.map((price, at) => (at > moment ? 90 - price : price)),
    forecast: forecasts.map((forecast, at) => (at >= 11 * 24 ? 500 : forecast)),
  });
  for (const forecast of ['forecast', undefined]) {
    for (const rule of ['history', 'replan']) {
      const markets = [hourly, changed].map((file) =>
        marketOf(file, { column: 'price', forecast }),
      );
      const [before, after] = (await Promise.all(markets)).map((market) => {
        const rules = listRules({
          market,
          connection: readConnection({}),
          device,
          known: false,
          highs,
        });
        const { plan } = rules.find(({ name }) => name === rule)!;
        return market
          .windows()
          .slice(9)
          .flatMap((day) => plan(day, { level: 1, peakSoFar: 0 }));
      });
      const seen = moment + 1 - 9 * 24;
      t.strictSame(after!.slice(0, seen), before!.slice(0, seen), rule);
      t.notSame(after!.slice(seen), before!.slice(seen), 'the change does matter later');
    }
  }
});

t.test('it earns what calling the route in every slot earns', async (t) => {
  const [slotsPerDay, firstDay] = [12, 40];
  const market = madeUpMarket(firstDay + 12, slotsPerDay, 2);
  const file = fileOf({ price: market.prices, forecast: market.forecasts }, slotsPerDay);
  const terms = { ...battery, endValue: 25 };
  const { totals } = await totalsOf(file, { ...terms, forecast: 'forecast', from: '2031-02-10' });
  let [level, bill] = [0, 0];
  for (let now = firstDay * slotsPerDay; now < market.prices.length; now++) {
    const today = market.forecasts.slice(now, now + slotsPerDay - (now % slotsPerDay));
    const slots: Request['slots'] = today.map((forecast) => ({ forecast }));
    slots[0]!.price = market.prices[now];
    const past = { prices: market.prices.slice(0, now), forecasts: market.forecasts.slice(0, now) };
    const request = { ...terms, level, slots, history: { ...past, slotsPerDay } };
    const decision = await decide(request);
    bill += playSlot(request, 0, [level], [decision.amount]).cost;
    level = decision.level;
  }
  t.ok(Math.abs(totals['history']! / bill - 1) < 0.03, `${totals['history']} against ${bill}`);
});

t.test('a car: each rule against bills worked out by sorting', async (t) => {
  const nights = Array.from({ length: 11 }, (_, day) => prices.slice(24 * day + 19, 24 * day + 31));
  const billOf = (order: (night: number[]) => number[]) =>
    nights.flatMap((night) => order(night).slice(0, 3)).reduce((sum, price) => sum + 10 * price, 0);
  const cheapest = billOf((night) => night.toSorted((a, b) => a - b));
  const known = await totalsOf(hourly, { ...car, known: true });
  assertNear(known.totals['history']!, cheapest, 1e-6);
  assertNear(
    known.totals['at-once']!,
    billOf((night) => night),
    1e-6,
  );
  t.strictSame(Object.keys(known.totals), ['history', 'at-once']);

  const live = await totalsOf(hourly, { ...car, forecast: 'forecast' });
  assertNear(live.hindsightTotal, cheapest, 1e-6);
  t.ok(cheapest < live.totals['history']! && live.totals['history']! < live.totals['at-once']!);
  const short = await totalsOf(hourly, { ...car, known: true, ticks: 2 });
  t.match(short.notes.join(), 'Full power reaches only 30,');
});

t.test("a home's hindsight is the cheapest schedule for the whole run", async (t) => {
  const slots = prices
    .slice(0, 72)
    .map((price, at) => ({ price, load: (at % 5) / 4 - 0.4, sellPrice: 5 }));
  const column = (name: keyof (typeof slots)[0]) => slots.map((slot) => slot[name]);
  const file = fileOf({ price: column('price'), use: column('load'), export: column('sellPrice') });
  const terms = { ...battery, buyFee: 7 };
  const options = { ...terms, load: 'use', sellPrice: 'export', known: true, from: '2031-01-02' };
  const { hindsightTotal, totals, notes } = await totalsOf(file, options);
  const request = { ...terms, level: 0, endValue: 0, slots: slots.slice(24) };
  const { cost, saving } = await decide(request);
  assertNear(hindsightTotal, cost, 0.005 * saving);
  assertNear(totals['idle']!, cost + saving, 1e-5);
  t.match(notes.join(), 'No rule saw a load ahead');
});

t.test('days of 23 and 25 hours, and gaps', async (t) => {
  const berlin = { known: true, timeZone: 'Europe/Berlin', ...battery };
  for (const [month, day, hours] of [
    [2, 30, 23],
    [9, 26, 25],
  ] as const) {
    const midnight = Date.UTC(2031, month, day - 1, hours === 23 ? -1 : -2);
    const replay = await run(fileOf({ price: prices.slice(0, 24 + hours) }, 24, midnight), berlin);
    t.strictSame([replay.results().cases, (replay.request() as Request).slots.length], [2, hours]);
  }
  const gappy = prices.map((price, at) => (at === 30 || (at >= 50 && at < 60) ? '' : price));
  const { cases, notes } = await totalsOf(fileOf({ price: gappy }), battery);
  t.equal(cases, 10, 'the first day has nothing to go on, and the third lacks too many prices');
  t.match(notes.join(), /Left out 2 of 12 days.*missing one: 1 in all/);
});

t.test('--request prints a body that the route takes', async (t) => {
  const lastPrice = 11 * 24 + 16;
  const price = prices.map((each, at) => (at > lastPrice ? '' : each));
  const file = fileOf({ price, forecast: forecasts });
  const requestFor = async (options: object) =>
    JSON.parse(JSON.stringify((await run(file, options)).request())) as Request;

  const live = await requestFor({ ...battery, forecast: 'forecast' });
  t.hasStrict(live, { ...battery, level: 0, history: { prices: prices.slice(0, lastPrice) } });
  t.strictSame(live.slots.slice(0, 2), [
    { time: '2031-01-12 16:00', forecast: forecasts[lastPrice], price: prices[lastPrice] },
    { time: '2031-01-12 17:00', forecast: forecasts[lastPrice + 1] },
  ]);
  t.strictSame((await decide(live)).warnings, []);

  const tonight = await requestFor({ ...car, forecast: 'forecast' });
  const { schedule } = await decide(tonight);
  t.strictSame(amountsOf({ schedule }).slice(0, 3), [0, 0, 0], 'the car is not there before 19:00');
  t.hasStrict(schedule.at(-1), { time: '2031-01-13 06:00', level: 40 });

  const known = await requestFor({ ...car, known: true });
  t.equal(playDecision(known, await decide(known)).levels[0], 40);
});

t.test('mistakes name the flag and the hint', async (t) => {
  const cases: [object, RegExp][] = [
    [{}, /--capacity/],
    [{ capacity: 2, maxCharge: 1 }, /For a car.*For a battery/],
    [{ ...car, ticks: undefined }, /all of --starts-at, --ticks and --target/],
    [{ ...car, target: 80 }, /--target is above --capacity/],
    [{ ...car, minCharge: 11 }, /--min-charge is above --max-charge/],
    [{ ...battery, load: 'forecast' }, /could export.*--sell-price.*--sell-fee/],
    [{ ...battery, level: 3 }, /--level must be/],
    [{ ...car, startsAt: 19 * 60 + 30 }, /no stay to score.*--starts-at/],
    [{ ...battery, from: '2031-01-12 05:00' }, /no day to score/],
  ];
  for (const [options, message] of cases) await t.rejects(totalsOf(hourly, options), message);
  await t.rejects(totalsOf(fileOf({ price: prices }, 1), battery), /slots in each day/);
});

t.test('a home keeps its surplus for the night, and does no worse than self-use', async (t) => {
  const hours = Array.from({ length: 12 * 24 }, (_, at) => at % 24);
  const file = fileOf({
    price: hours.map((hour) => (hour >= 17 && hour < 21 ? 35 : 30)),
    load: hours.map((hour) => (hour >= 9 && hour < 17 ? -3 : 0.5)),
    feed: hours.map(() => 8),
  });
  const home = { capacity: 10, maxCharge: 3, maxDischarge: 3, chargeEfficiency: 0.9 };
  const { totals } = await totalsOf(file, {
    ...home,
    known: true,
    load: 'load',
    sellPrice: 'feed',
  });
  // Of the 11 days that are scored, it buys only on the first night. It stores 10 on the first day,
  // and the night's 8 on each other.
  assertNear(totals['self-use']!, 4.5 * 30 - 8 * (11 * 24 - (10 + 10 * 8) / 0.9), 1e-6);
  t.ok(totals['history']! <= totals['self-use']! + 1e-6, JSON.stringify(totals));
});

const HOME_SLOTS = 12;
const home = madeUpHome(28, HOME_SLOTS);
const homeColumns = { price: home.prices, use: home.loads, solar: home.solar };
const homeBattery = { capacity: 6, maxCharge: 4, maxDischarge: 4, chargeEfficiency: 0.9 };
const homeOptions = { ...homeBattery, known: true, load: 'use', solar: 'solar', sellPrice: '0.05' };

t.test(
  'a home that deploys --request, and follows control, pays what the backtest says',
  async (t) => {
    const api = await startApp(t);
    const firstDay = 23;
    for (const terms of [{}, { peakCost: 3 }]) {
      const options = { ...homeOptions, ...terms };
      const file = fileOf(homeColumns, HOME_SLOTS);
      const { totals } = await totalsOf(file, { ...options, from: '2031-01-24' });
      let level = 0;
      let peakSoFar = 0;
      let bill = 0;
      for (let start = firstDay * HOME_SLOTS; start < home.prices.length; start += HOME_SLOTS) {
        const soFar = { ...homeColumns, price: home.prices.slice(0, start + HOME_SLOTS) };
        const printed = (await run(fileOf(soFar, HOME_SLOTS), options)).request() as Request;
        for (let now = start; now < start + HOME_SLOTS; now++) {
          const [prices, loads, solar] = Object.values(homeColumns).map((all) => all.slice(0, now));
          const history = { prices, loads, solar, slotsPerDay: HOME_SLOTS };
          if (now === start) t.strictSame(printed.history, history);
          const slots = printed.slots.slice(now - start);
          const request = { ...printed, level, peakSoFar, slots, history };
          const { control } = await api.ok('/battery/decision', request);
          const load = home.loads[now]! - home.solar[now]!;
          const actual = { ...request, slots: [{ ...slots[0], load }] };
          const played = playSlot(actual, 0, [level], [inverter(request, control, load)]);
          level = played.levels[0]!;
          peakSoFar = Math.max(peakSoFar, played.grid / 2);
          bill += played.cost;
        }
      }
      bill += peakSoFar * (terms.peakCost ?? 0);
      t.ok(Math.abs(totals['history']! / bill - 1) < 0.03, `${totals['history']} against ${bill}`);
      t.ok(bill < totals['self-use']!);
      t.equal('shave' in totals, 'peakCost' in terms);
    }
  },
);

t.test('no rule sees a load, the sun or a selling price ahead', async (t) => {
  const moment = 26 * HOME_SLOTS + 4;
  const sell = home.prices.map((price) => price / 4);
  const later = (values: number[]) => values.map((value, at) => (at > moment ? 3 - value : value));
  const changed = { price: home.prices, use: later(home.loads), solar: later(home.solar) };
  const names = { column: 'price', load: 'use', solar: 'solar', sellPrice: 'sell' };
  const markets = [
    { ...homeColumns, sell },
    { ...changed, sell: later(sell) },
  ].map((columns) => marketOf(fileOf(columns, HOME_SLOTS), names));
  const [before, after] = (await Promise.all(markets)).map((market) => {
    const device = readDevice({ ...homeBattery, level: 0 });
    const connection = readConnection({ peakCost: 3 });
    const rules = listRules({ market, connection, device, known: false, highs });
    return rules.map(({ plan }) => plan(market.windows()[26]!, { level: 1, peakSoFar: 0 }));
  });
  t.equal(before!.length, 5);
  t.strictSame(
    after!.map((steps) => steps.slice(0, 5)),
    before!.map((steps) => steps.slice(0, 5)),
  );
  t.notSame(after![0], before![0], 'the change does matter later');
});

t.test('where the sun is a coin toss, it claims no gain', async (t) => {
  const random = seededRandom(5);
  const days = Array.from({ length: 80 }, () => [0, random() < 0.5 ? -5 : 0, 0, 5]);
  const file = fileOf({ price: days.flatMap(() => [0.2, 0.3, 0.3, 0.3]), load: days.flat() }, 4);
  const device = { capacity: 5, maxCharge: 5, maxDischarge: 5 };
  const { totals } = await totalsOf(file, { ...device, known: true, load: 'load', sellPrice: '0' });
  assertNear(totals['history']! / totals['self-use']!, 1.03, 0.05);
  t.ok(totals['history']! < totals['replan']!);
});

t.test('where errors persist for days, it earns at least what replanning does', async (t) => {
  const random = seededRandom(6);
  let error = 0;
  const price = Array.from({ length: 100 * 24 }, () => {
    error = 0.98 * error + 10 * (random() - 0.5);
    return 50 + error;
  });
  const file = fileOf({ price, forecast: price.map(() => 50) });
  const losses = { chargeEfficiency: 0.95, dischargeEfficiency: 0.95, wearCost: 2 };
  const { totals } = await totalsOf(file, { ...battery, ...losses, forecast: 'forecast' });
  t.ok(totals['history']! <= totals['replan']!, JSON.stringify(totals));
});

t.test('a tax is added to what is bought, and not to what is sold', async (t) => {
  const file = fileOf({
    price: prices.map(() => 10),
    load: prices.map((_, at) => (at % 2) * 3 - 1),
  });
  const tariff = { buyTax: 0.2, buyFee: 3, sellFee: 1 };
  const { totals } = await totalsOf(file, { ...battery, ...tariff, known: true, load: 'load' });
  assertNear(totals['idle']!, 11 * 12 * (2 * 15 - 9), 1e-9);
  t.ok(totals['history']! < totals['idle']!);
});
