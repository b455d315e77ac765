import t from 'tap';
import { fixture, read, readRentals, series } from './read.js';

const price = { column: 'price' };

t.test('a time that is split over columns, or is an interval', async (t) => {
  const files: [string, string, number[]][] = [
    ['days-newest-first-hours-rising.csv', 'Price', series(30.5, 12)],
    ['year-and-month-columns.csv', 'Value', series(3, 12, 0.1)],
    ['interval-time-newest-first.csv', 'Day-ahead Price', series(60.1, 8)],
    ['hour-am-pm.csv', 'close', series(108, 10)],
    ['unix-out-of-order.csv', 'close', series(100, 8)],
  ];
  for (const [name, column, values] of files) {
    t.strictSame(read(fixture(name), { column }).values, values, name);
  }

  // Each lists the later day or year first, and its parts forwards.
  const spellings: [string, (day: number, part: number) => string][] = [
    ['year,month', (day, part) => `202${day},${part + 8}`],
    ['year,week', (day, part) => `202${day}.0,${part + 20}.0`],
    ['Quarter,Year', (day, part) => `${part},202${day}`],
    ['year,period', (day, part) => `202${day},M0${part}`],
    ['year,month,day,hour', (day, part) => `2024,3,${day},${part + 8}`],
    ['date,zone,Hour Ending', (day, part) => `2024-03-0${day},X,${part + 21}`],
    ['date,hour', (day, part) => `4535${day},${part}`],
    ['date,hour', (day, part) => `2024-03-0${day} 00:00:00,H${part}`],
    ['date,SettlementPeriod', (day, part) => `2024-03-0${day},${part + 45}`],
    ['DeliveryDate,DeliveryHour,DeliveryInterval', (day, part) => `2024-03-0${day},7,${part}`],
    ['day,product', (day, part) => `2024-03-0${day},0${part}:00-0${part + 1}:00`],
    ['when', (day, part) => `2024-03-0${day} ${part + 20}:00-${part < 3 ? part + 21 : '00'}:00`],
    ['when', (day, part) => `2024-03-0${day}T0${part}:00Z/2024-03-0${day}T0${part + 1}:00Z`],
  ];
  for (const [names, spell] of spellings) {
    const rows = [2, 1].flatMap((day) =>
      [1, 2, 3].map((part) => `${spell(day, part)},${3 * day + part}`),
    );
    t.strictSame(read([`${names},price`, ...rows], price).values, series(4, 6), rows[0]);
  }
});

t.test('a year with more than twelve periods is in order as plain numbers', async (t) => {
  const periods = ['period,price', '202401,4', '202313,3', '202312,2', '202311,1'];
  t.strictSame(read(periods, price).values, [1, 2, 3, 4]);
});

t.test('counts and Unix times that look like dates for a while are no dates', async (t) => {
  const counts = [...Array<number>(200).fill(20_010_105), ...series(20_020_000, 300, 10_000)];
  t.equal(
    read(['time,price', ...counts.map((ms) => `${ms},1`)], { ...price, dateColumn: 'time' })
      .hasDates,
    false,
  );
  const rows = series(1_925_010_000, 400, 10).map((time) => `${time},1`);
  t.equal(read(['time,price', ...rows], price).observations[0]!.start, 1_925_010_000_000);
});

t.test('the time of day is the clock as written', async (t) => {
  const minutes = (file: Buffer | string[], column = 'price') => {
    const { observations, clock } = read(file, { column });
    return observations.map(({ start }) => clock.minuteOfDay(start!));
  };
  t.strictSame(minutes(fixture('hour-am-pm.csv'), 'close'), series(480, 10, 60));
  t.strictSame(
    minutes(fixture('interval-time-newest-first.csv'), 'Day-ahead Price'),
    series(0, 8, 60),
  );
  t.strictSame(minutes(fixture('days-newest-first-hours-rising.csv')).slice(3, 6), [180, 0, 60]);
  t.strictSame(
    minutes(['t,price', '2024-03-04T13:15:00+05:30,1', '2024-03-05 1:30 PM,2']),
    [795, 810],
  );
  t.equal(read(['date,price', '2024-03-04,1'], price).hasTimeOfDay, false);
});

t.test('what looks like time but cannot be read stops the run', async (t) => {
  const files: [string[], RegExp][] = [
    [
      ['year,period,price', '2023,JAN,1', '2023,MARKETING YEAR,2', '2022,JAN,3'],
      /Row 3: "2023, MARKETING YEAR.* is not a date/,
    ],
    [['year,season,price', '2023,wet,1', '2023,wet,2', '2022,wet,3'], /years repeat/],
    [['date,price', '20240130,1', '20240131,1', '20240132,2'], /Row 4: "20240132" is not a date/],
    [['date,price', '13.2023,1', '01.2024,1', '02.2024,2'], /Row 2: "13.2023" is not a date/],
    [['time,price', '10:00,2', '09:00,1'], /Row 2: "10:00" is not a date.*--order/],
    [['period,price', '2024_02,1', '2024_01,2'], /Row 2: "2024_02" is not a date.*--order/],
    [['date,hour,price', '2024-01-01,1st,1', '2024-01-01,2nd,2'], /Row 2: .* is not a date/],
  ];
  for (const [lines, message] of files) t.throws(() => read(lines, price), message);
});

t.test('rentals are in order of start', async (t) => {
  t.strictSame(
    readRentals(fixture('serial-dates-named-start.csv'), { column: 'days' }).values,
    [7, 3, 9, 41, 6, 22, 4, 30],
  );
  const { values, file } = readRentals(fixture('end-column-before-start.csv'), {
    column: 'Duration',
  });
  t.strictSame([values.slice(0, 4), file.dateColumn], [[600, 5400, 300, 3000], 'Start Date']);
  const files = [
    ['ReturnDate,Booked,days', '2024-01-03,2024-01-02,1', '2024-01-10,2024-01-01,9'],
    ['Check in,Check out,days', '2024-01-03,2024-01-02,1', '2024-01-10,2024-01-01,9'],
    ['start_s,days', '500,1', '20,9'],
    ['booking_no,created_at,days', '202401150001,1709280000,1', '202401150002,1709100000,9'],
  ];
  for (const lines of files) {
    t.strictSame(readRentals(lines, { column: 'days' }).values, [9, 1], lines[0]);
  }
  t.match(
    readRentals(['Returned,days', '2024-01-03,1'], { column: 'days' }).note,
    'seem to be ends',
  );
  const machines = ['year,period,days', '2019,7,1', '2015,3,2', '2021,5,3'];
  t.strictSame(readRentals(machines, { column: 'days' }).values, [1, 2, 3]);
});

t.test('a long gap is reported, and a weekend is not', async (t) => {
  t.match(
    read(fixture('long-gap.csv'), { column: 'XXX' }).note,
    'a gap of 3344 days, from 2008-12-06 to 2018-02-01',
  );
  const bars = ['01', '04'].flatMap((day) =>
    series(10, 9).map((minute) => `2024-03-${day} 09:${minute},1`),
  );
  t.notMatch(read(['time,price', ...bars], price).note, 'gap');
});
