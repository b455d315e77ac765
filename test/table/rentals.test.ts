import t from 'tap';
import { periodIn } from '../../src/backtest/calendar.js';
import { runCli } from '../support/binary.js';
import { fixture, read, readRentals, series } from './read.js';

const DAY = 86_400;
const SECONDS = [600, 5400, 300, 3000, 420, 240, 1800, 360, 900, 480, 7200, 300];
const span = { start: 'start', end: 'end' };
const trace = () =>
  readRentals(fixture('trace-start-end-seconds.csv'), { start: 'start_time', end: 'end_time' });
const rides = () =>
  readRentals(fixture('start-and-end-only.csv'), { start: 'started_at', end: 'ended_at' });

t.test('durations from a start and an end', async (t) => {
  t.strictSame([rides().values, trace().values], [SECONDS, SECONDS]);
  const files = {
    zones: ['start,end', '2024-03-31T01:00+01:00,2024-03-31T04:00+02:00'],
    'times beside dates': ['start,t1,end,t2', '2024-03-04,23:00,2024-03-05,01:00'],
    'a date beside times': ['date,start,end', '2024-03-04,11:00 AM,1:00 PM'],
    'bare times': ['start,end', '08:00,10:00'],
  };
  for (const [name, lines] of Object.entries(files)) {
    t.strictSame(readRentals(lines, span).values, [7200], name);
  }
  const desks = [
    ['Date Out,Time Out,Date In,Time In', '3/13/2025,0700,3/14/2025,1900'],
    ['Date Out,Time Out,Date In,Time In', '20250313000000,07:00,20250314000000,19:00'],
    ['Date Out,Time Out,Date In,Time In', '45729,07:00,45730,19:00'],
    ['Date Out,Time Out,Date In,Time In', '13.03.2025,07.00,14.03.2025,19.00'],
    ['Time Out,Date Out,Time In,Date In', '07:00,3/13/2025,19:00,3/14/2025'],
  ];
  for (const lines of desks) {
    for (const part of ['Date', 'Time']) {
      const ends = { start: `${part} Out`, end: `${part} In` };
      t.strictSame(readRentals(lines, ends).values, [1.5 * DAY], `${lines[1]} by ${part}`);
    }
  }
  const serial = ['out date,in date', '45355,45355.006944444'];
  t.strictSame(readRentals(serial, { start: 'out date', end: 'in date' }).values, [600]);
  t.throws(() => readRentals(files.zones, { start: 'start' }), /both --start and --end/);
});

t.test('day and month are never guessed where they change a duration', async (t) => {
  const lines = ['start,end', '01/02/2024,01/03/2024'];
  t.throws(() => readRentals(lines, span), /Row 2: .* different durations. Set --date-order/);
  t.strictSame(readRentals(lines, { ...span, dateOrder: 'dmy' }).values, [29 * DAY]);
  t.strictSame(readRentals([...lines, '02/01/2024,02/13/2024'], span).values, [DAY, 12 * DAY]);
  const march = ['start,end', ...series(10, 9).map((day) => `${day}/03/24,${day + 2}/03/24`)];
  t.throws(() => readRentals([...march, '06/03/24,28/02/24'], span), /Set --date-order/, 'a typo');
  t.equal(readRentals([...march, '30/03/24,01/04/24'], span).values[0], 2 * DAY);
});

t.test('a few ends before their starts are skipped, and many are refused', async (t) => {
  const lines = ['start,end', '9,8', ...Array<string>(30).fill('10,20')];
  const doubtful = ['01/02/2024,01/01/2023', ...Array<string>(30).fill('02/01/2024,01/02/2024')];
  t.match(readRentals(['start,end', ...doubtful], span), { values: Array(30).fill(30 * DAY) });
  t.match(readRentals(lines, span).note, /^Read 30 .*Skipped 1 row with an end before the start/);
  t.throws(
    () => readRentals(lines, { start: 'end', end: 'start' }),
    /Row 3: the end is before the start/,
  );
});

t.test('durations with units', async (t) => {
  t.strictSame(
    readRentals(fixture('duration-14m-30s.csv'), { column: 'Total duration' }).values,
    SECONDS.map((seconds) => seconds + 7),
  );
  t.equal(readRentals(fixture('duration-pandas.csv'), { column: 'duration' }).values[0], 76 * 3600);
  const length = { column: 'length' };
  t.throws(() => readRentals(['length', '1:30'], length), /Row 2: .*Add "\(h:mm\)"/);
  t.strictSame(readRentals(['length (m:ss)', '1:30'], length).values, [90]);
  t.throws(() => readRentals(['length', '2h', '5'], length), /Row 3: "5" has no unit/);
  t.throws(() => read(['length', '2h'], length), /not a number/, 'a price has no such unit');
  const bounds = ['length,low (days),high', '2h,1,3d'];
  t.hasStrict(readRentals(bounds, { ...length, lower: 'low', upper: 'high' }).observations, [
    { lower: DAY, upper: 3 * DAY },
  ]);
});

t.test('rentals that are still open', async (t) => {
  const open = ({ observations }: ReturnType<typeof readRentals>) =>
    observations.filter(({ status }) => status === 'open').map(({ value }) => value);
  const flagged = readRentals(fixture('still-open-flag.csv'), {
    column: 'days',
    stillOpen: { column: 'returned', value: '0' },
  });
  t.strictSame(open(flagged), [9, 7, 6, 5]);

  const unended = [
    'start,end',
    '2024-01-01,',
    '2024-01-02,2024-01-11',
    '2024-01-03,9999-12-31',
    ',NaT',
  ];
  t.strictSame(open(readRentals(unended, span)), [10 * DAY, 8 * DAY]);
  t.strictSame(
    open(
      readRentals(['start,end', '5,0', '6,9'], {
        ...span,
        stillOpen: { column: 'end', value: '0' },
      }),
    ),
    [4],
  );

  const early = ['start,end,status', '2024-03-02,2023-01-01,open', '2024-03-03,2024-03-05,done'];
  const stillOpen = { column: 'status', value: 'open' };
  t.strictSame(
    open(readRentals(early, { ...span, stillOpen })),
    [3 * DAY],
    'an end before the start',
  );

  const text = fixture('still-open-text.csv');
  t.match(
    readRentals(text, { column: 'Days' }).note,
    /^Read 7 .*3 rows with words such as "On rent".*--still-open 'Days=On rent'/,
  );
  t.match(
    readRentals(['id,days', '1,2', '2,Cancelled', '3,Cancelled', '4,On rent'], { column: 'days' })
      .note,
    /2 rows with words such as "Cancelled".*1 row with words such as "On rent".*--still-open 'days=On rent'/,
  );
  const marked = { column: 'Days', stillOpen: { column: 'Days', value: 'on rent' } };
  t.match(readRentals(text, marked).note, /^Read 7 .*3 rentals still open. Skipped 3 rows of open/);
  t.strictSame(
    open(readRentals(['start,Days', '2024-01-01,On rent', '2024-01-09,2'], marked)),
    [8],
  );
});

const openDays = ({ observations }: ReturnType<typeof readRentals>) =>
  observations.filter(({ status }) => status === 'open').map(({ value }) => value / DAY);

t.test('a date that stands for "not yet" is no end', async (t) => {
  const hires = readRentals(fixture('open-end-2099.csv'), { start: 'on_hire', end: 'off_hire' });
  t.strictSame(openDays(hires), [12, 3, 0]);
  t.match(hires.note, /^Read 12 durations .*"2099-12-31", in 3 rows, was taken to mean "not yet"/);
  const ends = [
    '2079-06-06',
    '1999-12-31',
    '4712-12-31',
    '9999-12-31 23:59:59',
    '1900-01-01',
    '1970-01-01',
    '0001-01-01',
    '0000-00-00',
  ];
  for (const end of ends) {
    t.strictSame(
      openDays(readRentals(['start,end', `2024-01-01,${end}`, '2024-01-02,2024-01-05'], span)),
      [4],
      end,
    );
  }
  for (const end of ['99991231', '99991231235959', '00000000', '00010101', '29991231']) {
    const packed = ['start,end', `20240130,${end}`, '20240131,20240203'];
    t.strictSame(openDays(readRentals(packed, span)), [4], end);
  }
  t.strictSame(
    openDays(readRentals(['start,end', '01/2024,12/9999', '01/2024,02/2024'], span)),
    [31],
  );
  t.strictSame(openDays(readRentals(['start,end', '1,2.9999'], span)), [], 'a plain number');
  const serial = ['out date,in date', '45355,73050', '45356,45359'];
  t.strictSame(openDays(readRentals(serial, { start: 'out date', end: 'in date' })), [4]);
  t.strictSame(
    openDays(readRentals(['start,end', '1700000000,0', '1700000000,1700086400'], span)),
    [1],
  );
  const jobs = ['start,end', '0,0', '1700000000,2147483647', '1700000000,1700086400'];
  t.strictSame(openDays(readRentals(jobs, span)), [1], 'beside a job that never ran');
  t.strictSame(openDays(readRentals(['start,end', '0,60000'], span)), []);
  t.strictSame(
    openDays(readRentals(['start,end', '2000-01-01,2021-01-01'], span)),
    [],
    'a long lease',
  );
});

t.test('a far end that is no usual stand-in is a question, whatever the date today', async (t) => {
  for (const [year, end] of [
    [2001, '2012-12-31'],
    [2024, '2049-12-31'],
  ] as const) {
    const lines = ['start,end', `${year}-01-01,${end}`, `${year}-01-02,${year}-01-05`];
    t.throws(() => readRentals(lines, span), new RegExp(`Row 2: .*--still-open end=${end}`));
    const stillOpen = { column: 'end', value: end };
    t.strictSame(openDays(readRentals(lines, { ...span, stillOpen })), [4]);
  }
});

t.test('a stand-in for the end is noticed behind a length or an unnamed serial day', async (t) => {
  const lengths = ['on_hire,days', '2025-03-01,3', '2025-03-02,27332', '2025-03-05,10'];
  t.match(readRentals(lengths, { column: 'days' }), {
    values: [3, 3, 10],
    note: /in 1 row, was taken to mean "not yet".*1 rental still open/,
  });
  const serial = ['start,end', '45717,45720', '45718,73050', '45721,45731'];
  t.match(readRentals(serial, span), { values: [3, 13, 10], note: '1 rental still open' });
});

t.test('rentals that were exported twice count once, and alike ones all count', async (t) => {
  const rows = ['a,2025-03-01,3', 'a,2025-03-01,3', 'b,2025-03-01,3', 'c,2025-03-02,7'];
  const readAs = (first: string, lines: string[]) =>
    readRentals([`${first},start,days`, ...lines], { column: 'days' });
  t.strictSame(readAs('contract', rows).values, [3, 3, 3, 7], 'two machines on one contract');
  const twice = readAs('contract', [...rows, ...rows]);
  t.strictSame(twice.values, [3, 3, 3, 7]);
  t.match(twice.note, 'Left out 4 exact repeats');
  t.equal(readAs('model', [...rows, ...rows]).values.length, 8, 'only an id shows a repeat');
});

t.test('a status that says a rental is open gets a hint', async (t) => {
  const file = fixture('status-active.csv');
  t.match(readRentals(file, { column: 'days' }).note, 'add --still-open status=Active');
  const marked = readRentals(file, {
    column: 'days',
    stillOpen: { column: 'status', value: 'active' },
  });
  t.strictSame(marked.file.remarks.slice(1), ['The file has 3 rentals still open.']);
  t.match(
    readRentals(['days,still_running', '1,0', '2,1'], { column: 'days' }).note,
    '--still-open still_running=1',
  );
  const unended = ['start,end,status', '2024-01-01,,Active', '2024-01-02,2024-01-03,Done'];
  t.notMatch(readRentals(unended, span).note, '--still-open');
});

t.test('plurals in brackets, weeks, months and quarters', async (t) => {
  const days = readRentals(fixture('days-in-brackets.csv'), { column: 'Day(s)' });
  t.strictSame([days.values, periodIn(days, { seconds: DAY })], [[2, 30, 5, 60], 1]);
  const unitOf = (column: string) => readRentals([column, '2'], { column }).unitSeconds;
  t.strictSame(['Hour (s)', 'Month(s)', 'Duration(s)'].map(unitOf), [3600, undefined, 1]);

  t.strictSame(readRentals(fixture('iso-weeks.csv'), { start: 'from', end: 'to' }).values, [
    70 * DAY,
    7 * DAY,
  ]);
  const lengths = {
    '2020-W53,2021-W01-3': 9,
    '2024-01,2024-03': 60,
    '2023Q4,2024Q2': 183,
    'Q1 2023,Q2 2023': 90,
  };
  for (const [line, length] of Object.entries(lengths)) {
    t.strictSame(readRentals(['start,end', line], span).values, [length * DAY], line);
  }
});

t.test('rentals have true starts and ends', async (t) => {
  const berlin = { ...span, timeZone: 'Europe/Berlin' };
  const spans = (lines: string[], options: Parameters<typeof read>[1]) => {
    const { observations, clock } = readRentals(lines, options);
    return observations.map(({ start, end, value }) => [
      clock.format(start!),
      clock.format(end!),
      value,
    ]);
  };
  t.strictSame(spans(['start,end', '2024-10-26,2024-10-28'], berlin), [
    ['2024-10-26', '2024-10-28', 2 * DAY],
  ]);
  t.strictSame(
    spans(
      ['start,end', '2024-10-26 12:00,2024-10-27 12:00', '2024-10-27 02:50,2024-10-27 02:10'],
      berlin,
    ),
    [
      ['2024-10-26 12:00', '2024-10-27 12:00', DAY + 3600],
      ['2024-10-27 02:50', '2024-10-27 02:10', 1200],
    ],
  );
  t.strictSame(spans(['out,hours', '2024-01-01 08:00,30'], { column: 'hours' }), [
    ['2024-01-01 08:00', '2024-01-02 14:00', 30],
  ]);
  t.hasStrict(readRentals(['start_s,life_s', '30000,60'], { column: 'life_s' }), {
    observations: [{ start: 30_000_000, end: 30_060_000 }],
    unitMs: 1000,
    hasDates: false,
  });
  const overlapping = readRentals(fixture('overlapping-rentals.csv'), span);
  t.equal(overlapping.values.length, 400, 'rentals that are alike are no repeats');
});

t.test('the billing period in the unit of the file', async (t) => {
  const minutes = { seconds: 300 };
  t.strictSame(
    [periodIn(rides()), periodIn(rides(), minutes), periodIn(rides(), 60)],
    [DAY, 300, 60],
  );
  t.strictSame([periodIn(trace()), periodIn(trace(), 60)], [1, 60]);
  t.throws(() => periodIn(trace(), minutes), /300 if they are seconds/);
  t.equal(periodIn(readRentals(['trip_minutes', '7'], { column: 'trip_minutes' }), minutes), 5);
  t.throws(
    () => periodIn(readRentals(['start,end', '2024-01-01,2024-01-09'], span), 7),
    /such as 7d/,
  );
});

t.test('the flags reach the request', async (t) => {
  const input = 'job,out,in\na,2024-01-01,2024-01-04\nb,2024-01-01,2024-01-02\na,2024-01-02,\n';
  const run = (flags: string) =>
    runCli(`backtest ski-rental - --buy-cost 9 --request ${flags}`.split(' '), { input });
  t.strictSame(
    JSON.parse(run('--start out --end in --period 12h --where job=a').stdout).prediction,
    { samples: [6], stillOpen: [4] },
  );
  t.match(run('--start out --end in --period 1y'), { status: 1, stderr: /such as 1d, 1h/ });
  t.match(run('--period 1d'), { status: 1, stderr: /--column, or else with both/ });
});

t.test('rows with no end whose statuses differ are not all taken to be out', async (t) => {
  const lines = [
    'start,end,Status',
    '2024-03-01,2024-03-04,zurück',
    '2024-03-02,,storniert',
    '2024-03-03,,offen',
  ];
  const daysWith = (options: object) =>
    readRentals(lines, { ...span, ...options }).values.map((seconds) => seconds / DAY);
  const refusal = /"storniert", "offen" in "Status".*--where 'Status!=VALUE'.*--still-open end=\./;
  t.throws(() => daysWith({}), refusal);
  t.throws(() => daysWith({ stillOpen: { column: 'Status', value: 'offen' } }), refusal);
  t.strictSame(
    daysWith({ where: [{ column: 'Status', value: 'storniert', isNegated: true }] }),
    [3, 1],
  );
  t.strictSame(daysWith({ stillOpen: { column: 'end', value: '' } }), [3, 2, 1]);
});

t.test("a desk's report, with subtotals and its own ways to write a date", async (t) => {
  const { observations } = readRentals(
    [
      'Item,start,end,Status',
      'Lift,13-Mar-24,15-Mar-24,Returned',
      ',16-Mar-24,00/00/0000,On rent',
      'Lift Total,,,',
      'Pump,14-Mar-24,20-Mar-24,Returned',
      ',15-Mar-24,  /  /,Cancelled by customer',
      'Pump Total,,,',
    ],
    { ...span, group: 'Item' },
  );
  t.strictSame(
    observations.map(({ group, value, status }) => [group, value / DAY, status]),
    [
      ['Lift', 2, undefined],
      ['Pump', 6, undefined],
      ['Lift', 4, 'open'],
    ],
  );
});

t.test('equal lines of one contract are no repeats, even with others between them', async (t) => {
  const lineOf = (contract: number, item: string) => `${contract},${item},2024-03-13,2024-03-15`;
  const lines = [lineOf(1, 'Lift'), lineOf(1, 'Harness'), lineOf(1, 'Lift'), lineOf(2, 'Lift')];
  const countOf = (rows: string[]) =>
    readRentals(['contract,item,start,end', ...rows], span).values.length;
  t.equal(countOf(lines), 4);
  t.equal(countOf([...lines, lines[0]!]), 4);
});
