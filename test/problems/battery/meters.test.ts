/** Meter exports, price files and their units, through the battery's backtest. */
import { openAsBlob } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { sum } from '../../../src/core/numbers.js';
import { batteryBacktest } from '../../../src/problems/battery/backtest/backtest.js';
import { readColumns } from '../../../src/problems/battery/backtest/columns.js';
import { joinOnSlots } from '../../../src/problems/battery/backtest/site-slots.js';
import { Converter } from '../../../src/problems/battery/backtest/units.js';
import { zoneClock } from '../../../src/table/time/clock.js';
import { csv, replay } from '../../backtest/replay.js';
import { startApp } from '../../support/app.js';
import { runCli } from '../../support/binary.js';
import { assertNear, property } from '../../support/checks.js';
import { series } from '../../table/read.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const iso = (time: number) => new Date(time).toISOString();
const stamp = (time: number) => iso(time).slice(0, 16).replace('T', ' ');
const german = (wall: number) => stamp(wall).replace(/(\d+)-(\d+)-(\d+)/, '$3.$2.$1');
const comma = (value: number) => `${value}`.replace('.', ',');

async function slotsOf(file: string, options: any) {
  const reading = { ...options, converter: new Converter(options.unit) };
  return joinOnSlots(await readColumns(Buffer.from(file), reading, () => {}), reading);
}

/** A zone, and the first of three days in which its clocks may change. */
const SEASONS = [
  ['Europe/Berlin', '2024-03-30'],
  ['Europe/Berlin', '2024-10-26'],
  ['America/Chicago', '2021-11-06'],
  ['Australia/Adelaide', '2024-04-06'],
  ['Asia/Kolkata', '2023-12-30'],
] as const;

type Row = { start: number; step: number; wallOf: (time: number) => number };
const TIMES: [header: string, isLocal: boolean, write: (row: Row) => unknown][] = [
  ['time', false, ({ start }) => iso(start)],
  ['ts', false, ({ start }) => start / 1000],
  ['Time (UTC)', false, ({ start }) => stamp(start)],
  ['period_end', false, ({ start, step }) => iso(start + step)],
  ['time', true, ({ start, wallOf }) => stamp(wallOf(start))],
  ['Datum;Zeit von', true, ({ start, wallOf }) => german(wallOf(start)).replace(' ', ';')],
  ['Interval Ending', true, ({ start, step, wallOf }) => stamp(wallOf(start) + step)],
];
/** Each header, with the value that stands for one kWh in an hour, and whether it is a power. */
const ENERGIES = [
  ['use (kWh)', 1, false],
  ['use [Wh]', 1000, false],
  ['use (MWh)', 0.001, false],
  ['use (kW)', 1, true],
  ['use (W)', 1000, true],
  ['use (K W)', 1, true],
  ['use (k_wh)', 1, false],
  ['use (kW h)', 1, false],
] as const;
const PRICES = [
  ['price (EUR/kWh)', 1],
  ['price [€/MWh]', 1000],
  ['price (ct/kWh)', 100],
  ['price (p/kWh)', 100],
] as const;

const layout = fc.record({
  time: fc.constantFrom(...TIMES),
  /** The minutes of a row before the second midnight, and after it. */
  steps: fc.constantFrom([60, 60], [30, 30], [15, 15], [60, 15]),
  isNewestFirst: fc.boolean(),
  hasCommas: fc.boolean(),
});
const hourlyValues = fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 73, maxLength: 73 });

property(
  t,
  'one home gives the same energy and the same cost in every layout, step, zone and unit',
  fc.record({
    season: fc.constantFrom(...SEASONS),
    layouts: fc.tuple(layout, layout),
    energy: fc.constantFrom(...ENERGIES),
    price: fc.constantFrom(...PRICES),
    unit: fc.constantFrom(['kWh', 1], ['MWh', 0.001], ['Wh', 1000]),
    minutes: fc.constantFrom(undefined, 60, 30, 15),
    namesZone: fc.boolean(),
    values: fc.tuple(hourlyValues, hourlyValues),
  }),
  async ({ season: [zone, day], layouts, energy, price, unit, minutes, namesZone, values }) => {
    const clock = zoneClock(zone);
    const midnights = [0, 1, 2, 3].map((days) => clock.instant(Date.parse(day) + days * 24 * HOUR));
    const hours = (midnights[3]! - midnights[0]!) / HOUR;
    // The hours alternate, so that neither looks like a running total.
    const [kWh, euros] = values.map((all) =>
      all.map((each, hour) => (each + 400 * (hour % 2)) / 1000),
    );
    const write = (
      which: number,
      header: string,
      valueOf: (hour: number, share: number) => number,
    ) => {
      const { time, steps, isNewestFirst, hasCommas } = layouts[which]!;
      const rows = [];
      for (let start = midnights[0]!, step; start < midnights[3]!; start += step) {
        step = MINUTE * steps[Number(start >= midnights[2]!)]!;
        const value = valueOf(Math.floor((start - midnights[0]!) / HOUR), step / HOUR).toFixed(9);
        const cells = [time[2]({ start, step, wallOf: (each) => clock.wallTime(each) }), value];
        rows.push(cells.join(';').replace(/\.(?=\d{9}$)/, hasCommas ? ',' : '.'));
      }
      return csv(`${time[0]};${header}`, isNewestFirst ? rows.toReversed() : rows);
    };
    const meter = write(
      0,
      energy[0],
      (hour, share) => kWh![hour]! * energy[1] * (energy[2] ? 1 : share),
    );
    const prices = write(1, price[0], (hour) => euros![hour]! * price[1]);
    const needsZone = layouts[0].time[1] !== layouts[1].time[1];
    const site = await slotsOf(meter, {
      prices: Buffer.from(prices),
      column: 'price',
      load: 'use',
      unit: unit[0],
      periodMs: minutes && minutes * MINUTE,
      // In UTC, an hour of Adelaide or Kolkata begins at half past.
      timeZone: namesZone || needsZone || minutes === 60 ? zone : undefined,
    });
    const loads = site.values.load.slice(0, (hours * HOUR) / site.stepMs);
    assertNear(sum(loads) / unit[1], sum(kWh!.slice(0, hours)), 1e-7);
    assertNear(
      sum(loads.map((load, slot) => load * site.values.column[slot]!)),
      sum(kWh!.slice(0, hours).map((load, hour) => load * euros![hour]!)),
      1e-7,
    );
  },
  150,
);

const START = Date.UTC(2024, 9, 20);
const priceAt = (hour: number) => 60 + ((hour * 37) % 50) + (hour % 24 > 16 ? 140 : 0);
const kWAt = (half: number) => 0.25 + ((half * 13) % 8) / 4;
const HOURS = series(0, 14 * 24);
const HALVES = series(0, 14 * 48);
const berlin = (time: number) => zoneClock('Europe/Berlin').wallTime(time - 2 * HOUR);
const market = csv(
  '\ufeffDatum von;Datum bis;Deutschland [€/MWh] Originalauflösungen',
  series(-72, 20 * 24).map((hour) => {
    const wall = berlin(START + hour * HOUR);
    return `${german(wall)};${german(wall + HOUR)};${comma(priceAt(hour + 2400) + 0.5)}`;
  }),
);
const meter = csv(
  'time,load_kw',
  HALVES.map((half) => [stamp(berlin(START + (half * HOUR) / 2)), kWAt(half)]),
);
const HOME = { known: true, capacity: 5, sellPrice: '0', column: 'Deutschland', load: 'load_kw' };
const inKW = { value: 3, unit: { symbol: 'kW', kWh: 1, isPower: true } };
const joined = (options: object, file = meter, prices = market) =>
  batteryBacktest.run(
    Buffer.from(file),
    {
      ...HOME,
      maxCharge: inKW,
      maxDischarge: inKW,
      unit: 'kWh',
      prices: Buffer.from(prices),
      ...options,
    },
    () => {},
  );

t.test("a meter in kW beside a market's file gives what joining them by hand does", async (t) => {
  const byHand = csv(
    'time,price,use',
    HALVES.map((half) => [
      stamp(berlin(START + (half * HOUR) / 2)),
      (priceAt((half >> 1) + 2400) + 0.5) / 1000,
      kWAt(half) / 2,
    ]),
  );
  const flags = '--column price --load use --known --capacity 5 --sell-price 0';
  const expected = (
    await replay(batteryBacktest, byHand, `${flags} --max-charge 1.5 --max-discharge 1.5`)
  ).results();
  const backtest = await joined({});
  const results = backtest.results();
  t.equal(results.cases, expected.cases);
  assertNear(results.hindsightTotal, expected.hindsightTotal, 1e-9);
  t.match(
    backtest.file.remarks.join(' '),
    /multiplied by 0.001.*from kW to kWh.*slots of 30 minutes/,
  );
  t.match((await joined({ period: { seconds: 3600 } })).request(), {
    maxCharge: 3,
    history: { slotsPerDay: 24 },
  });
});

t.test('what keeps two files from being joined is named', async (t) => {
  const refusal = (pointer: string, message: RegExp) => ({ message, errors: [{ pointer }] });
  await t.rejects(joined({ unit: undefined }), refusal('/unit', /a price for a MWh.*--unit kWh/));
  await t.rejects(joined({ load: 'power' }), refusal('/load', /no column "power"/));
  await t.rejects(
    joined({ column: 'France' }),
    refusal('/column', /^In the price file: .*"France"/),
  );
  await t.rejects(joined({ load: undefined }), refusal('/load', /--load or --solar/));
  await t.rejects(
    joined({}, meter.replaceAll('2024-', '2023-')),
    /prices run from 2024-10-17.*from 2023-10-20/,
  );
  const inUtc = csv(
    'time,load_kw',
    HOURS.map((hour) => [iso(START + hour * HOUR), kWAt(hour)]),
  );
  await t.rejects(joined({}, inUtc), refusal('/timeZone', /other's have none/));
  const days = csv(
    'time,load_kw',
    series(0, 14).map((day) => [stamp(START + day * 24 * HOUR), kWAt(day)]),
  );
  await t.rejects(joined({}, days), /1 day apart/);
});

t.test('a filter, or a flag that it needs, reaches the price file', async (t) => {
  const rows = HOURS.flatMap((hour) =>
    ['north', 'south'].map((zone, at) => `${stamp(START + hour * HOUR)};${zone};${at + 1},250`),
  );
  const options = {
    column: 'price',
    where: [{ column: 'zone', value: 'south' }],
    decimal: 'comma',
  };
  const whole = csv(
    'time,load_kw',
    HOURS.map((hour) => [stamp(START + hour * HOUR), hour % 3]),
  );
  const { slots } = (await joined(options, whole, csv('time;zone;price', rows))).request() as any;
  t.equal(slots[0].price, 2.25);
});

const use = (hour: number) => 0.4 + ((hour * 5) % 7) / 10;
const hourlyFile = (header: string, cells: (hour: number) => unknown[]) =>
  csv(
    `time,${header}`,
    HOURS.map((hour) => [stamp(START + hour * HOUR), ...cells(hour)]),
  );
const BATTERY =
  '--column price --known --capacity 5 --max-charge 2 --max-discharge 2 --sell-price 0';
const billOf = async (file: string, flags: string) =>
  (await replay(batteryBacktest, file, `${BATTERY} ${flags}`)).results().hindsightTotal;
const plain = hourlyFile('price,use', (hour) => [priceAt(hour) / 500, use(hour)]);

t.test('a column in another unit needs --unit, and then gives the same bill', async (t) => {
  const expected = await billOf(plain, '--load use');
  const inWh = hourlyFile('price (EUR/kWh),use (Wh)', (hour) => [
    priceAt(hour) / 500,
    1000 * use(hour),
  ]);
  const underName = inWh.replace(/ \(.*\)\n/, ',use\n,EUR/kWh,Wh\n');
  const beside = inWh.replace(' (Wh)', ',unit').replace(/(?<=\d)$/gm, ',Wh');
  for (const file of [inWh, underName, beside]) {
    await t.rejects(billOf(file, '--load use'), /is in Wh.*--unit/);
    assertNear(await billOf(file, '--load use --unit kWh'), expected, 1e-9);
  }
  const inCents = hourlyFile('price (ct/kWh),use', (hour) => [priceAt(hour) / 5, use(hour)]);
  assertNear(await billOf(inCents, '--load use'), expected, 1e-9);
  const octopus = inCents.replace('price (ct/kWh)', 'value_inc_vat');
  const flags = `${BATTERY.replace('price', 'value_inc_vat')} --load use`;
  assertNear(
    (await replay(batteryBacktest, octopus, flags)).results().hindsightTotal,
    expected,
    1e-9,
  );
  await t.rejects(billOf(inCents, '--load use --wear-cost 2'), /in cents.*--unit/);
  await t.rejects(billOf(plain, '--load use --max-import 9000W'), /A limit is in W.*--unit/);
});

t.test('a unit is found wherever the file states it', async (t) => {
  const expected = await billOf(plain, '--load use');
  const inWatts = (hour: number) => [priceAt(hour) / 500, 1000 * use(hour)];
  const files = [
    hourlyFile('unit,price,use', (hour) => ['W', ...inWatts(hour)]),
    hourlyFile('price,use,Read Type', (hour) => [...inWatts(hour), 'Active Import Interval (W)']),
    hourlyFile('price,use\n,,Mean\n,,W', inWatts),
    hourlyFile('price,use (W·h)', inWatts),
    hourlyFile('price,use (W)', inWatts).replace(/\n(?=.* 00:00,)/g, '\nData for the next day\n'),
  ];
  for (const file of files) {
    t.equal((await billOf(file, '--load use --unit kWh')).toFixed(9), expected.toFixed(9));
  }
});

t.test("a market's price that names no unit is not taken to be for a kWh", async (t) => {
  const file = hourlyFile('SE3 (EUR),use', (hour) => [2 * priceAt(hour), use(hour)]);
  const read = (priceUnit?: string) =>
    slotsOf(file, { column: 'SE3', load: 'use', unit: 'kWh', priceUnit });
  await t.rejects(read(), /too high for a kWh.*--price-unit/);
  assertNear((await read('EUR/MWh')).values.column[5]!, priceAt(5) / 500, 1e-12);
});

t.test('solar output may be negative, or empty at night', async (t) => {
  const sun = (hour: number) => (hour % 24 > 8 && hour % 24 < 16 ? 1 + (hour % 5) : 0);
  const rulesOf = async (write: (output: number) => unknown) => {
    const file = hourlyFile('price,use,pv', (hour) => [
      priceAt(hour) / 500,
      use(hour),
      write(sun(hour)),
    ]);
    return (await replay(batteryBacktest, file, `${BATTERY} --load use --solar pv`)).results()
      .rules;
  };
  const expected = await rulesOf((output) => output);
  t.strictSame(await rulesOf((output) => -output), expected);
  t.strictSame(await rulesOf((output) => output || ''), expected);
});

t.test('the price file has its own zone and its own marks', async (t) => {
  const meter = hourlyFile('use', (hour) => [use(hour)]);
  const priceOf = async (header: string, shift: number, options: object = {}) => {
    const rows = HOURS.map((hour) => [stamp(START + (hour + shift) * HOUR), priceAt(hour)]);
    const prices = Buffer.from(csv(`${header},price`, rows));
    const flags = { prices, column: 'price', load: 'use', timeZone: 'Europe/Helsinki', ...options };
    return (await slotsOf(meter, flags)).values.column[5];
  };
  t.equal(await priceOf('MTU (CET/CEST)', -1), priceAt(5));
  t.equal(await priceOf('time', -1, { pricesZone: 'Europe/Berlin' }), priceAt(5));
  t.equal(await priceOf('time', 1, { pricesTimeMarks: 'end' }), priceAt(5));
  await t.rejects(priceOf('time', 1, { timeMarks: 'start' }), /--prices-time-marks/);
  const withOffsets = csv(
    'time,price',
    HOURS.map((hour) => [iso(START + (hour + 1) * HOUR), 1]),
  );
  await t.rejects(slotsOf(withOffsets, { column: 'price' }), /--time-marks/);
});

t.test("a tariff's rate holds until the next is valid", async (t) => {
  const rates = series(0, 14, 24).flatMap((day) => [
    [iso(START + day * HOUR), 9],
    [iso(START + (day + 5) * HOUR), 28],
  ]);
  const { values } = await slotsOf(csv('valid_from,rate', rates), { column: 'rate' });
  t.strictSame(
    [...values.column],
    HOURS.map((hour) => (hour % 24 < 5 ? 9 : 28)),
  );
});

t.test('a limit that is given as a power is still one in the request', async (t) => {
  const file = csv(
    'time,price',
    HALVES.map((half) => [stamp(START + 30 * MINUTE * half), half % 7]),
  );
  const requestWith = async (limit: string) => {
    const flags = `--column price --known --capacity 5 --max-charge ${limit} --max-discharge ${limit}`;
    const { maxCharge, slots } = (await replay(batteryBacktest, file, flags)).request();
    return [maxCharge, slots[0].hours];
  };
  t.strictSame(await requestWith('4kW'), [4, 0.5]);
  t.strictSame(await requestWith('2'), [2, undefined]);
});

t.test('the report says what the battery is worth against doing nothing', async (t) => {
  const { findings, rules } = (
    await replay(batteryBacktest, plain, `${BATTERY} --load use`)
  ).results();
  const totalOf = (name: string) => rules.find(({ rule }: any) => rule === name).total;
  const [share, low, high] = /^Against leaving it idle.* saved (.*)% of the bill \((.*) to (.*)%/
    .exec(findings[0])!
    .slice(1)
    .map(Number);
  assertNear(share!, 100 * (1 - totalOf('history') / totalOf('idle')), 0.5);
  t.ok(low! <= share! && share! <= high!);
  t.match(findings[1], /^Against storing the surplus/);
});

t.test('a running total is refused, and read with --counters', async (t) => {
  const total = (hour: number) => (8000 + sum(HOURS.slice(0, hour).map(use))).toFixed(1);
  const loadsOf = async (reading: (hour: number) => unknown, options = {}) => {
    const file = hourlyFile('price,meter', (hour) => [1, reading(hour)]);
    const site = await slotsOf(file, {
      column: 'price',
      load: 'meter',
      prices: Buffer.from(file),
      counters: true,
      ...options,
    });
    return Array.from(site.values.load.slice(0, 48), (load) => Number(load.toFixed(6)));
  };
  const expected = HOURS.slice(0, 48).map((hour) => Number(use(hour).toFixed(6)));
  await t.rejects(loadsOf(total, { counters: false }), /only rises.*--counters/);
  await t.rejects(
    loadsOf((hour) => hour % 2),
    /no running total/,
  );
  t.strictSame(await loadsOf(total), expected);
  t.strictSame(
    await loadsOf((hour) => total(hour + 1), { prices: undefined }),
    expected.with(0, NaN),
    "a row with its slot's price describes that slot",
  );
  t.strictSame(
    await loadsOf((hour) => total(hour + 1), { timeMarks: 'start' }),
    expected.with(0, NaN),
  );
  t.strictSame(
    await loadsOf((hour) => (hour === 5 ? 0 : total(hour))),
    expected.with(4, NaN).with(5, NaN),
    'a meter that drops out',
  );
  t.strictSame(
    await loadsOf((hour) => (hour < 9 ? total(hour) : Number(total(hour)) - 5000)),
    expected.with(8, NaN),
    'a new meter',
  );
  const afterOutage = await loadsOf((hour) => (hour > 5 && hour < 40 ? '' : total(hour)));
  t.strictSame(afterOutage, expected.toSpliced(5, 35, ...Array(35).fill(NaN)));
  const sinceMidnight = (hour: number) =>
    (Number(total(hour)) - Number(total(Math.max(0, hour - 1 - ((hour - 1) % 24))))).toFixed(1);
  await t.rejects(loadsOf(sinceMidnight, { counters: false }), /apart from 13 resets.*--counters/);
  t.strictSame(await loadsOf(sinceMidnight), expected, 'a total that starts again each day');
});

t.test('a flag that takes one value is refused when it is repeated', async (t) => {
  await t.rejects(billOf(plain, '--load use --load price'), /given twice/);
  const api = await startApp(t);
  const { status } = await api.post(
    '/backtests/battery?column=price&load=a&load=b',
    Buffer.from(plain),
  );
  t.equal(status, 400);
});

t.test("in Home Assistant's history, a value holds until it changes", async (t) => {
  const tariff = (hour: number) =>
    [0.1, 0.25, 0.4][Number(hour % 24 >= 6) + Number(hour % 24 >= 17)];
  const row = (entity: string, state: string | number | undefined, time: number) =>
    `sensor.${entity},${state},${iso(time)}`;
  const everyHour = HOURS.map((hour) => row('price', tariff(hour), START + hour * HOUR));
  const changes = HOURS.filter((hour) => hour === 0 || tariff(hour) !== tariff(hour - 1)).map(
    (hour) => row('price', tariff(hour), START + hour * HOUR + 200 + hour),
  );
  const historyOf = (rows: string[]) => csv('entity_id,state,last_changed', rows);
  const resultOf = async (rows: string[]) =>
    (await replay(batteryBacktest, historyOf(rows), BATTERY.replace('price', 'state'))).results();
  t.strictSame(await resultOf(changes), await resultOf(everyHour));

  const power = [
    row('house', 600, START),
    row('house', 3000, START + 50 * MINUTE),
    row('house', 'unavailable', START + 2 * HOUR),
    row('house', 500, START + 3 * HOUR),
    row('house', 0, START + 4 * HOUR),
  ];
  const both = historyOf([...power, ...changes]);
  const names = { column: 'sensor.price', unit: 'kWh', periodMs: HOUR };
  const { values } = await slotsOf(both, { ...names, load: 'sensor.house', loadUnit: 'W' });
  t.strictSame([...values.load.slice(0, 4)], [1, 3, NaN, 0.5]);
  await t.rejects(slotsOf(both, { ...names, load: 'sensor.house' }), /--load-unit W.*--counters/);
  await t.rejects(slotsOf(both, { column: 'state' }), /several series.*entity_id/);
});

t.test('slots have holes, and go on through the forecasts to come', async (t) => {
  const rows = ['00:00,1,2', '01:00,,4', '02:00,7,8', '03:00,2,3', '03:00,4,3'];
  const later = series(5, 12).map((hour) => `${`${hour}`.padStart(2, '0')}:00,1,1`);
  const file = csv(
    'time,price,f',
    [...rows, ...later, '17:00,,6'].map((row) => `2024-01-01 ${row}`),
  );
  const { starts, values, file: report } = await slotsOf(file, { column: 'price', forecast: 'f' });
  t.strictSame(starts, series(Date.UTC(2024, 0), 18, HOUR));
  t.strictSame([...values.column.slice(0, 6)], [1, NaN, 7, 3, NaN, 1]);
  t.strictSame([values.column.at(-1), values.forecast.at(-1)], [NaN, 6]);
  t.match(report.remarks.join(' '), /missing in 1 place.*1 row with the same time/);
  await t.rejects(slotsOf('price\n1', { column: 'price' }), /need dates/);
  const stray = file.replace('2024-01-01 00:00', '1024-01-01 00:00');
  await t.rejects(slotsOf(stray, { column: 'price' }), /From 1024-01-01 to .* is over/);
});

t.test('days with no readings are not scored', async (t) => {
  const file = hourlyFile('price,use', (hour) => [
    priceAt(hour) / 500,
    hour >= 144 && hour < 240 ? '' : use(hour),
  ]);
  const { cases, notes } = (await replay(batteryBacktest, file, `${BATTERY} --load use`)).results();
  t.equal(cases, 9);
  t.match(notes.join(' '), 'Left out 5 of 14 days');
});

t.test('the command and the route take both files, and say first what they assumed', async (t) => {
  const query = {
    column: 'Price',
    load: 'Consumption',
    unit: 'kWh',
    capacity: '5',
    maxCharge: '3kW',
    maxDischarge: '3kW',
    sellPrice: '0',
    from: '2025-04-25',
  };
  const flags = Object.entries(query).map(
    ([name, value]) =>
      `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}=${value}`,
  );
  const command = ['backtest', 'battery', 'examples/meter.csv', '--prices', 'examples/market.csv'];
  const { stdout } = runCli([...command, '--known', ...flags]);

  const form = new FormData();
  form.append('file', await openAsBlob('examples/meter.csv'));
  form.append('prices', await openAsBlob('examples/market.csv'));
  const encoded = new Response(form);
  const api = await startApp(t);
  const { body } = await api.post(
    `/backtests/battery?known=true&${new URLSearchParams(query).toString()}`,
    Buffer.from(await encoded.arrayBuffer()),
    { 'content-type': encoded.headers.get('content-type')! },
  );
  const [assumed, verdict] = stdout.split('\n\n');
  t.equal(assumed, [...body.file.remarks, ...body.results.notes].join('\n'));
  t.equal(verdict, body.results.summary);
  t.equal((await api.post('/battery/decision', body.request)).status, 200);
});
