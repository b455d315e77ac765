import t from 'tap';
import { fixture, open, read, series } from './read.js';

const HOUR = 3_600_000;
const price = { column: 'price' };

/** In these tables a price is 100 times the day, plus the local hour at which its slot starts. */
const evenings = ({ observations, clock }: ReturnType<typeof read>) =>
  observations
    .filter(({ start }) => clock.minuteOfDay(start!) === 19 * 60)
    .map(({ value }) => value);
const times = (lines: string[], options = {}) => {
  const { observations, clock } = read(lines, { ...price, ...options });
  return observations.map(({ start }) => clock.format(start!));
};

t.test('the slot that starts at 19:00, as markets write it', async (t) => {
  const files: [string, object, number[], string][] = [
    ['hour-ending-1-24.csv', {}, series(119, 4, 100), 'taken as the end of its slot'],
    ['rows-exported-twice.csv', {}, series(119, 5, 100), 'Left out 48 exact repeats'],
    [
      'hourly-then-15-minutes.csv',
      {},
      series(719, 3, 100),
      'from 1 hour to 15 minutes on 2031-01-19, so the 144 rows',
    ],
    ['utc-and-local-columns.csv', {}, series(119, 4, 100), 'by "start_local"'],
    ['utc-across-clock-change.csv', {}, [121, 221, 321, 420, 520, 620, 720], 'in UTC'],
    [
      'utc-across-clock-change.csv',
      { timeZone: 'Europe/Berlin' },
      series(119, 7, 100),
      'of 1 hour.',
    ],
    ['serial-date-times.csv', {}, series(119, 4, 100), 'of 1 hour.'],
    ['settlement-period-1-48.csv', {}, series(119, 4, 100), 'of 30 minutes.'],
    [
      'no-header-year-month-day-hour.csv',
      { column: '5' },
      series(120.5, 4, 100),
      'numbered periods',
    ],
    ['one-day-per-row.csv', {}, series(119, 5, 100), 'columns "H1" to "H24"'],
  ];
  for (const [name, options, values, note] of files) {
    const history = read(fixture(name), { ...price, ...options });
    t.strictSame(evenings(history), values, name);
    t.match(history.note, note, name);
  }
  t.hasStrict(await open(fixture('slots.json'), price), {
    values: [50, 51, 52, 53, 54, 50, 51, 52],
    stepMs: HOUR,
  });
});

t.test('other markets’ layouts give the same three evenings', async (t) => {
  const two = (number: number) => `${number}`.padStart(2, '0');
  const utc = (day: number, hour: number) =>
    new Date(Date.UTC(2025, 5, 15 + day, hour - 2)).toISOString().slice(0, 16).split('T');
  const layouts: Record<string, (day: number, hour: number) => string> = {
    'Data,Ora': (day, hour) => `202506${15 + day},${hour + 1}`,
    'Data,Godzina': (day, hour) => `202506${15 + day},${hour + 1}`,
    ',Hours': (day, hour) => `${15 + day}-06-2025,${two(hour)}\u00a0-\u00a0${two(hour + 1)}`,
    'Datum,Zeitzone,von': (day, hour) => utc(day, hour).join(',UTC,'),
    'time,offset': (day, hour) => `2025-06-${15 + day} ${two(hour)}:00,+02:00`,
    'Report Date,Delivery Date,Hour': (day, hour) =>
      `2025-06-${14 + day},2025-06-${15 + day},${hour}`,
    'export_time,usage_start_time': (day, hour) =>
      `${utc(day, hour + 7).join(' ')}:13,${utc(day, hour).join(' ')} UTC`,
  };
  for (const [header, write] of Object.entries(layouts)) {
    const rows = [1, 2, 3].flatMap((day) =>
      series(0, 24).map((hour) => `${write(day, hour)},${100 * day + hour}`),
    );
    const history = read([`${header},price`, ...rows], { ...price, timeZone: 'Europe/Berlin' });
    t.strictSame(evenings(history), [119, 219, 319], header);
    t.equal(history.observations[0]!.start, Date.UTC(2025, 5, 15, 22), header);
  }
});

t.test('the finest of several dates or clocks orders the rows', async (t) => {
  const billed = series(13, 3).map((day) => `2025-06-01,2025-06-${day},1`);
  t.equal(times(['BillingPeriodStartDate,Date,price', ...billed]).at(-1), '2025-06-15');
  const blocks = series(0, 8).map((quarter) => {
    const clock = (at: number) => new Date((at * HOUR) / 4).toISOString().slice(11, 16);
    return `16-06-2025,${1 + (quarter >> 2)},${clock(quarter)} - ${clock(quarter + 1)},1`;
  });
  t.equal(times(['Date,Hour,Time Block,price', ...blocks]).at(-1), '2025-06-16 01:45');
});

t.test('hours that could be starts or ends are said to be a guess', async (t) => {
  const hoursFrom = (first: number) =>
    [16, 17].flatMap((day) => series(first, 16).map((hour) => `2025-06-${day},${hour},1`));
  t.match(read(['Date,Hour,price', ...hoursFrom(7)], price).note, 'set --time-marks end');
  t.notMatch(read(['Date,Hour,price', ...hoursFrom(0)], price).note, '--time-marks');
});

t.test('a repeated hour may be marked in the cell of the date', async (t) => {
  const nights = {
    '11/02/2025': ['01', '02', '02*', '03', '04'],
    '26.10.2025': ['01:00:00', '2A:00:00', '2B:00:00', '03:00:00', '04:00:00'],
  };
  for (const [date, hours] of Object.entries(nights)) {
    const header = date.includes('/') ? 'Date (HE),price' : 'Zeit von,price';
    const rows = hours.map((hour, at) => `${date} ${hour},${at}`);
    const dateOrder = date.includes('/') ? 'mdy' : 'dmy';
    const { observations } = read([header, ...rows], { ...price, dateOrder });
    const passed = observations.map(({ start }) => (start! - observations[0]!.start!) / HOUR);
    t.strictSame(passed, [0, 1, 2, 3, 4], date);
  }
});

t.test('a change of step is said when rows are added up, too', async (t) => {
  const hours = [...series(0, 24), ...series(24, 48, 0.25)];
  const rows = hours.map((hour) => `${new Date(hour * HOUR).toISOString().slice(0, 16)},1`);
  t.match(read(['time,price', ...rows], { ...price, holds: 'usage', sum: true }), {
    file: { rows: 72 },
    note: 'from 1 hour to 15 minutes on 1970-01-02',
  });
});

t.test('a guess that times are ends can be overruled', async (t) => {
  const lines = [
    'time,price',
    ...series(1, 24).map((hour) => `${new Date(hour * HOUR).toISOString().slice(0, 16)},1`),
  ];
  t.equal(times(lines)[0], '1970-01-01');
  t.equal(times(lines, { timeMarks: 'start' })[0], '1970-01-01 01:00');
  t.equal(times(lines.slice(0, 9))[0], '1970-01-01 01:00');
  t.equal(times(lines.slice(0, 9), { timeMarks: 'end' })[0], '1970-01-01');
});

t.test('the Australian market names ends, also in a part of a day', async (t) => {
  const rows = ['04:05', '04:10', '04:15'].map((time) => `2025/06/16 ${time}:00,1`);
  for (const name of ['SETTLEMENTDATE', 'settlementdate', 'INTERVAL_DATETIME']) {
    t.equal(times([`${name},price`, ...rows])[0], '2025-06-16 04:00', name);
  }
  const periods = series(1, 48).map((period) => `2025-06-16,${period},1`);
  t.equal(times(['SETTLEMENTDATE,SETTLEMENTPERIOD,price', ...periods])[0], '2025-06-16');
});

/** The same hours under each of some dates in June. Hour 24 is written as 0. */
const inJune = (hours: number[], days = [16, 17, 18]) => [
  'date,time,price',
  ...days.flatMap((day) => hours.map((hour) => `2025-06-${day},${hour % 24}:00,1`)),
];

t.test('a market day may run through midnight under one date', async (t) => {
  const fromEleven = inJune(series(23, 24));
  t.strictSame(times(fromEleven).slice(0, 2), ['2025-06-15 23:00', '2025-06-16']);
  t.match(read(fromEleven, price).note, 'name a market day');

  const [header, ...gas] = inJune(series(6, 24));
  const cut = [header!, ...gas.slice(20, -10)];
  t.strictSame([times(cut)[0], times(cut).at(-1)], ['2025-06-17 02:00', '2025-06-18 19:00']);
  t.match(read(cut, price).note, 'set --time-marks end');
  t.equal(times(inJune(series(13, 12), [16]))[0], '2025-06-16 12:00', 'a closing midnight');
  const [, ...closing] = inJune(series(1, 24), [16, 17]);
  const lastDay = times([header!, ...closing.slice(21, 28)]);
  t.strictSame([lastDay[0], lastDay.at(-1)], ['2025-06-16 21:00', '2025-06-17 03:00']);
  const meters = times(inJune([...series(14, 11), ...series(1, 24)]), {
    holds: 'usage',
    sum: true,
  });
  t.strictSame([meters[0], meters.at(-1)], ['2025-06-16', '2025-06-18 23:00'], 'two meters');

  const british = inJune(series(23, 24), [10, 11]).map((row) =>
    row.replace(/2025-06-(..)/, '$1/06/2025'),
  );
  t.match(read(british, price).note, '"10/06/2025 23:00" was read as 2025-06-10');
});

t.test('rows that are only out of order make no market day', async (t) => {
  const lists = {
    'one machine after another': series(0, 24 * 12).map((at) => at % 24),
    'the first machine starts late': [...series(14, 10), ...series(0, 24)],
    'peak hours first': [...series(6, 16), ...series(0, 6), 22, 23],
    shuffled: [5, 23, 0, ...series(22, 9, -2), 4, 2, ...series(7, 8, 2), 1, 3],
  };
  for (const [name, hours] of Object.entries(lists)) {
    const found = times(inJune(hours, [16, 17]), { holds: 'usage', sum: true });
    t.strictSame([found[0], found.at(-1)], ['2025-06-16', '2025-06-17 23:00'], name);
  }
  const hoursOn = (day: number) => (day === 17 ? [23, ...series(0, 23)] : series(0, 24));
  const rows = [16, 17, 18].flatMap((day) => inJune(hoursOn(day), [day]).slice(1));
  t.equal(times(['date,time,price', ...rows])[0], '2025-06-16', 'one row out of place');
});

t.test('a file that stops at 23:00 every day has no day of 23 hours', async (t) => {
  const rows = [29, 30, 31].flatMap((day) =>
    series(7, 16).map((hour) => `2024-03-${day},${hour},${100 * day + hour}`),
  );
  const history = read(['date,hour,price', ...rows], { ...price, timeZone: 'Europe/Berlin' });
  t.strictSame(evenings(history), [2919, 3019, 3119]);
});

t.test('a flag tells the two passes of a repeated hour apart, in any order', async (t) => {
  for (const [summer, winter] of [
    ['N', 'Y'],
    ['1', '0'],
    ['CDT', 'CST'],
  ]) {
    const rows = [
      `00:00,${summer},0`,
      `01:00,${winter},2`,
      `01:00,${summer},1`,
      `02:00,${summer},3`,
    ];
    t.strictSame(
      read(['time,dst,price', ...rows.map((row) => `2024-11-03 ${row}`)], price).values,
      [0, 1, 2, 3],
      winter,
    );
  }
  const alike = ['01:00', '02:00', '02:00', '03:00'].map((time) => `2024-10-27 ${time},5`);
  t.equal(read(['time,price', ...alike], price).values.length, 4, 'equal prices are no repeat');
});

t.test('a row in an hour that the zone skips is left out, and said', async (t) => {
  const lines = ['time,price', ...series(0, 5).map((hour) => `2024-03-31 0${hour}:00,${hour}`)];
  t.strictSame(read(lines, price).values, [0, 1, 2, 3, 4]);
  t.match(read(lines, { ...price, timeZone: 'Europe/Berlin' }), {
    values: [0, 1, 3, 4],
    note: /Left out 1 row in hours/,
  });
  t.throws(() => read(lines, { ...price, timeZone: 'Berlin' }), /"Berlin" is unknown/);
});

t.test('a doubt about day and month that keeps the order is said', async (t) => {
  const lines = ['date,price', '03/01/2024,1', '03/02/2024,2', '03/03/2024,3'];
  t.match(read(lines, price).note, /"03\/01\/2024" was read as 2024-03-01.*--date-order/);
  t.strictSame(times(lines, { dateOrder: 'dmy' }), ['2024-01-03', '2024-02-03', '2024-03-03']);
});
