import iconv from 'iconv-lite';
import t from 'tap';
import { fixture, read, readRentals, series } from './read.js';

t.test('a column by its number', async (t) => {
  t.match(read(fixture('klines-no-header.csv'), { column: '5' }), {
    values: series(101.5, 8),
    note: /^Read 8 values from "5", oldest first by column 1/,
  });
  const files: [string, string[], number[]][] = [
    ['a cell that equals the number is no header', ['2024-01-01,2', '2024-01-02,3'], [2, 3]],
    ['nor beside a label', ['a,2', 'b,2', 'c,3'], [2, 2, 3]],
    ['under a header', ['Title', 'date,price', '2024-01-02,3', '2024-01-01,2'], [2, 3]],
    ['a word in the first row of data', ['7,3,inf', '8,4,1', '9,5,1'], [3, 4, 5]],
    ['decimal commas', ['02.01.2024;1,5', '01.01.2024;2,5'], [2.5, 1.5]],
    ['a header of that name wins', ['date,1,2', '2024-01-01,7,8', '2024-01-02,2,9'], [8, 9]],
  ];
  for (const [name, lines, values] of files) {
    t.strictSame(read(lines, { column: '2' }).values, values, name);
  }
  t.strictSame(read(['4', '1', '6'], { column: '1' }).values, [4, 1, 6]);
  t.throws(() => read(fixture('klines-no-header.csv'), { column: 'close' }), /no header.*number/);
  t.throws(() => read(['1,2', '3,4'], { column: '2', lower: '3' }), /a number from 1 to 2/);
});

t.test('a header of several rows', async (t) => {
  const file = fixture('yfinance-two-tickers.csv');
  t.strictSame(
    read(file, { column: 'Close BBB', dateColumn: 'Date' }).values,
    series(200.25, 8, -1),
  );
  t.throws(() => read(file, { column: 'Close' }), /columns 2 and 3 .* such as "Close AAA"/);
  const merged = [',North,,South,', 'date,low,high,low,high', '2024-01-01,1,2,3,4'];
  t.strictSame(read(merged, { column: 'south high' }).values, [4]);
});

t.test('odd names and marks', async (t) => {
  t.strictSame(read(['price,date,', '5,2024-01-01,0'], { column: 'price' }).values, [5]);
  t.strictSame(
    read(fixture('mt5-angle-header.csv'), { column: 'close' }).values,
    series(1.202, 8, 0.01),
  );
  t.match(read(fixture('unnamed-date-column.csv'), { column: 'close' }).note, 'first by column 1,');
  t.hasStrict(read(fixture('ellipsis-missing.csv'), { column: 'Coal' }).file, { rows: 9 });
  t.match(read(fixture('ellipsis-missing.csv'), { column: 'Coal' }).note, 'is empty in 3 rows');
  t.strictSame(
    read(fixture('category-named-total.csv'), { column: 'Value' }).values,
    series(3, 6, 0.1),
  );
});

t.test('a code page is detected, and that is said', async (t) => {
  const names = {
    'windows-1251': ['Подъёмник на гусеницах', 'Кран для стройки'],
    'windows-1250': ['Podnośnik nożycowy', 'Żuraw wieżowy'],
    'windows-1252': ['Hebebühne für 9 €', 'Façade'],
  };
  for (const [encoding, machines] of Object.entries(names)) {
    const file = iconv.encode(`machine;days\n${machines[0]};3\n${machines[1]};4`, encoding);
    const { observations, note } = readRentals(file, { column: 'days', group: 'machine' });
    t.strictSame(
      observations.map(({ group }) => group),
      machines,
      encoding,
    );
    t.match(note, `read as ${encoding}. If names look wrong, set --encoding`);
  }
});

t.test('one accented letter shows UTF-8, however far down it is', async (t) => {
  const plain = series(1, 20_000).map((days) => `the station and the depot,${days}`);
  const { observations } = readRentals(['job,days', ...plain, 'Köln,1'], {
    column: 'days',
    group: 'job',
  });
  t.equal(observations.at(-1)!.group, 'Köln');
  t.strictSame(
    read(['date,price [€]', '2024-01-01,5'], { column: 'price [€]' }).file.encoding,
    'UTF-8',
  );
});

t.test('groups keep their names as written, and a merger is said', async (t) => {
  const names = ['Standard_D2', 'Lift (12m)', 'Lift (20m)', 'db-A', 'db-a', 'x-1', 'x_1'];
  const lines = ['grp,days', ...names.map((name) => `${name},1`)];
  const { observations, note } = readRentals(lines, { column: 'days', group: 'grp' });
  t.strictSame(
    observations.map(({ group }) => group),
    names.with(4, 'db-A'),
  );
  t.match(note, 'were merged: "db-A" and "db-a".');
  const sideBySide = ['date,grp,use', '2024-01-01,db-A,1', '2024-01-01,db-a,2'];
  const namesIn = (sum: boolean) =>
    read(sideBySide, { column: 'use', group: 'grp', sum }).observations.map(({ group }) => group);
  t.strictSame(
    [namesIn(false), namesIn(true)],
    [
      ['db-A', 'db-a'],
      ['db-A', 'db-A'],
    ],
  );
});

t.test('a remark in a column with no name is no surplus cell', async (t) => {
  const rows = series(1, 150).map((at) => `${at};0,${at};${at === 140 ? 'estimated' : ''};`);
  t.equal(read(['Nr;Verbrauch [kWh];;', ...rows], { column: 'Verbrauch' }).values.length, 150);
  t.strictSame(read(['n,use', '1,5', '2,6,estimated'], { column: 'use' }).values, [5, 6]);
  t.throws(
    () => read(['n,use,,', '1,5,,', '2,1,200,'], { column: 'use' }),
    /Row 3: it has more cells/,
  );
});

t.test('totals under the header are skipped, and values along a row are named', async (t) => {
  t.strictSame(
    read(fixture('total-row-under-header.csv'), { column: 'Compute' }).values,
    [10.5, 20, 31],
  );
  t.throws(
    () => read(fixture('prices-along-a-row.csv'), { column: 'price' }),
    /Row 4: the values of "price" run along this row/,
  );
});

t.test('a row whose bounds cross has no interval, and is counted', async (t) => {
  const { observations, note } = read(fixture('crossed-own-forecast.csv'), {
    column: 'y',
    lower: 'lo-80',
    upper: 'hi-80',
  });
  t.hasStrict(observations.slice(4, 6), [
    { value: 14, lower: 8, upper: 25 },
    { value: 15, lower: null, upper: null },
  ]);
  t.match(note, '1 row with a lower bound above the upper one');
});

t.test('a column of forecasts that has no values is named', async (t) => {
  const { file } = read(['price,guess', '1,', '2,'], { column: 'price', forecast: 'guess' });
  t.ok(file.remarks.includes('The column "guess" has no values.'));
});
