import t from 'tap';
import { periodIn } from '../../src/table/cells/period.js';
import { runCli } from '../support/binary.js';
import { fixture, read, readRentals } from './read.js';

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
  const serial = ['out date,in date', '45355,45355.006944444'];
  t.strictSame(readRentals(serial, { start: 'out date', end: 'in date' }).values, [600]);
  t.throws(() => readRentals(files.zones, { start: 'start' }), /both --start and --end/);
});

t.test('day and month are never guessed where they change a duration', async (t) => {
  const lines = ['start,end', '01/02/2024,01/03/2024'];
  t.throws(() => readRentals(lines, span), /Row 2: .* different durations. Set --date-order/);
  t.strictSame(readRentals(lines, { ...span, dateOrder: 'dmy' }).values, [29 * DAY]);
  t.strictSame(readRentals([...lines, '02/01/2024,02/13/2024'], span).values, [DAY, 12 * DAY]);
});

t.test('a few ends before their starts are skipped, and many are refused', async (t) => {
  const lines = ['start,end', '9,8', ...Array<string>(30).fill('10,20')];
  t.match(readRentals(lines, span).note, /^Read 30 .*skipped 1 that end before they start/);
  t.throws(
    () => readRentals(lines, { start: 'end', end: 'start' }),
    /Row 3: the end "10" is before the start "20"/,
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
  const open = ({ observations }: ReturnType<typeof read>) =>
    observations.filter(({ fate }) => fate === 'open').map(({ value }) => value);
  const flagged = readRentals(fixture('still-open-flag.csv'), {
    column: 'days',
    stillOpen: { column: 'returned', value: '0' },
  });
  t.strictSame([open(flagged), flagged.file.stillOpen], [[9, 7, 6, 5], 4]);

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

  const text = fixture('still-open-text.csv');
  t.match(
    readRentals(text, { column: 'Days' }).note,
    /^Read 7 .*3 that say "On rent".*--still-open "Days=On rent"/,
  );
  const marked = { column: 'Days', stillOpen: { column: 'Days', value: 'on rent' } };
  t.hasStrict(readRentals(text, marked).file, {
    rows: 7,
    stillOpen: 3,
    openWithoutLength: 3,
    notes: 0,
  });
  t.strictSame(
    open(readRentals(['start,Days', '2024-01-01,On rent', '2024-01-09,2'], marked)),
    [8],
  );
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
