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
      series(119, 9, 100),
      'from 1 hour to 15 minutes on 2031-01-19',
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

t.test(
  'hours that could be starts or ends are a question, if the time of day matters',
  async (t) => {
    const hoursFrom = (first: number) => [
      'Date,Hour,price',
      ...[16, 17].flatMap((day) => series(first, 16).map((hour) => `2025-06-${day},${hour},1`)),
    ];
    const timed = { usesTimeOfDay: true };
    t.throws(() => times(hoursFrom(7), timed), /neither a 0 nor a 24.*--time-marks/);
    t.equal(times(hoursFrom(7), { ...timed, timeMarks: 'end' })[0], '2025-06-16 06:00');
    t.equal(times(hoursFrom(7)).length, 32);
    t.equal(times(hoursFrom(0), timed)[0], '2025-06-16');
  },
);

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
  t.match(read(['time,price', ...rows], { ...price, sum: true }), {
    file: { rows: 72 },
    note: 'from 1 hour to 15 minutes on 1970-01-02',
  });
});

t.test('the first and last rows never move the others', async (t) => {
  const lines = [
    'time,price',
    ...series(1, 24).map((hour) => `${new Date(hour * HOUR).toISOString().slice(0, 16)},1`),
  ];
  const timed = { usesTimeOfDay: true };
  t.equal(times(lines)[0], '1970-01-01 01:00');
  t.throws(() => times(lines, timed), /until a midnight.*--time-marks end/);
  t.equal(times(lines, { ...timed, timeMarks: 'start' })[0], '1970-01-01 01:00');
  t.equal(times(lines, { ...timed, timeMarks: 'end' })[0], '1970-01-01');
  t.equal(times(lines.slice(0, 9), timed)[0], '1970-01-01 01:00');
});

t.test("a file's zone and the zone of the day are two things", async (t) => {
  // Sydney is at UTC+11 in January.
  const rows = (shift: number) =>
    series(0, 72).map((hour) => {
      const time = new Date(Date.UTC(2025, 0, 1, hour + shift)).toISOString().slice(0, 16);
      return `${time},${100 * Math.floor(1 + (hour + 1) / 24) + ((hour + 1) % 24)}`;
    });
  const sydney = { ...price, timeZone: 'Australia/Sydney' };
  t.strictSame(evenings(read(['SETTLEMENTDATE,price', ...rows(1)], sydney)), [119, 219, 319]);
  const fixed = { ...sydney, fileZone: '+10:00' };
  t.strictSame(evenings(read(['time,price', ...rows(0)], fixed)), [119, 219, 319]);
});

t.test('an hour 25 is the last hour in October, and leaves its day out in November', async (t) => {
  const days = (dates: string[], valueOf: (hour: number) => number) => [
    'date,hour,price',
    ...dates.flatMap((date, at) =>
      series(1, at === 1 ? 25 : 24).map(
        (hour) => `${date},${hour},${100 * (at + 1) + (at === 1 ? valueOf(hour) : hour - 1)}`,
      ),
    ),
  ];
  const europe = days(
    ['2025-10-25', '2025-10-26', '2025-10-27'],
    (hour) => hour - (hour > 3 ? 2 : 1),
  );
  const california = days(['2025-11-01', '2025-11-02', '2025-11-03'], (hour) =>
    hour > 24 ? 1 : hour - 1,
  );
  for (const [zone, other] of [
    [undefined, undefined],
    ['Europe/Rome', 'America/Los_Angeles'],
  ]) {
    t.strictSame(evenings(read(europe, { ...price, timeZone: zone })), [119, 219, 319]);
    const history = read(california, { ...price, timeZone: other });
    t.strictSame(evenings(history), [119, 319]);
    t.match(history.note, /Left out 1 day with an hour 25.*2025-11-02/);
  }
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

t.test('a date whose rows run through midnight needs to be told when it opens', async (t) => {
  const opensAt = (hour: number) => ({ dayStartsAt: 60 * hour });
  const fromEleven = inJune(series(23, 24));
  t.throws(() => times(fromEleven), /Row 25: .*Set --day-starts-at/);
  t.strictSame(times(fromEleven, opensAt(23)).slice(0, 2), ['2025-06-15 23:00', '2025-06-16']);

  const [header, ...gas] = inJune(series(6, 24));
  const cut = times([header!, ...gas.slice(20, -10)], opensAt(6));
  t.strictSame([cut[0], cut.at(-1)], ['2025-06-17 02:00', '2025-06-18 19:00']);

  const ends = { timeMarks: 'end' };
  const [, ...closing] = inJune(series(1, 24), [16, 17]);
  t.throws(() => times([header!, ...closing]), /set --time-marks end/);
  t.equal(times(['date,time to,price', ...closing])[0], '2025-06-16', 'a name that says so');
  const lastDay = times([header!, ...closing.slice(21, 28)], ends);
  t.strictSame([lastDay[0], lastDay.at(-1)], ['2025-06-16 21:00', '2025-06-17 03:00']);
  const meters = times(inJune([...series(14, 11), ...series(1, 24)]), { ...ends, sum: true });
  t.strictSame([meters[0], meters.at(-1)], ['2025-06-16', '2025-06-18 23:00'], 'two meters');
});

t.test('rows that are only out of order make no market day', async (t) => {
  const lists = {
    'one machine after another': series(0, 24 * 12).map((at) => at % 24),
    'the first machine starts late': [...series(14, 10), ...series(0, 24)],
    'peak hours first': [...series(6, 16), ...series(0, 6), 22, 23],
    shuffled: [5, 23, 0, ...series(22, 9, -2), 4, 2, ...series(7, 8, 2), 1, 3],
  };
  for (const [name, hours] of Object.entries(lists)) {
    const found = times(inJune(hours, [16, 17]), { sum: true });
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
    note: /Left out 1 row in an hour that the clocks skip.*--file-zone/,
  });
  t.throws(() => read(lines, { ...price, timeZone: 'Berlin' }), /"Berlin" is unknown/);
});

t.test('a doubt about day and month that keeps the order is said', async (t) => {
  const lines = ['date,price', '03/01/2024,1', '03/02/2024,2', '03/03/2024,3'];
  t.match(read(lines, price).note, /"03\/01\/2024" was read as 2024-03-01.*--date-order/);
  t.strictSame(times(lines, { dateOrder: 'dmy' }), ['2024-01-01', '2024-02-01', '2024-03-01']);
});
