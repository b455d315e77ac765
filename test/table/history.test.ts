import iconv from 'iconv-lite';
import t from 'tap';
import type { FileOptions } from '../../src/table/options.js';
import { open, read as readFile } from './read.js';

const read = (file: string | Buffer, options: FileOptions = {}) =>
  readFile(file, { column: 'price', ...options });
const values = (...args: Parameters<typeof read>) =>
  read(...args).observations.map(({ value }) => value);

const EXPECTED = [998.5, 1022.27, -3, 0.25];
const DATES = ['2023-12-30', '2024-01-02', '2024-01-13', '2024-02-01'];
const table = (header: string, row: (date: string, value: number, at: number) => string) =>
  [header, ...EXPECTED.map((value, at) => row(DATES[at]!, value, at))].join('\n');
const clean = table('date,price', (date, value) => `${date},${value}`);
const german = table(
  'Datum;Price [€/MWh]',
  (date, value) => `${date.split('-').reverse().join('.')} 00:00;${value.toLocaleString('de')}`,
);
const newestFirst = (text: string) =>
  text
    .split('\n')
    .reverse()
    .join('\n')
    .replace(/(.*)\n(.*)$/s, '$2\n$1');

t.test('files as people have them read like a clean one', async (t) => {
  const files = {
    'byte-order mark and CRLF': `\ufeff${clean.replaceAll('\n', '\r\n')}`,
    'old Mac line ends': clean.replaceAll('\n', '\r'),
    'UTF-16': iconv.encode(clean.replaceAll(',', '\t'), 'utf-16le', { addBOM: true }),
    'UTF-16 with no mark': iconv.encode(clean, 'utf-16be'),
    'a stray zero byte': table('date,price,note', (date, value) => `${date},${value},a\0b`),
    'Windows-1252 and decimal commas': iconv.encode(german, 'windows-1252'),
    'title rows': `sep=,\nPrice\n"Prices, daily",,\n\n${clean}`,
    'a row of units': clean.replace('\n', '\n,USD\n'),
    'notes underneath': `${clean}\nTotal,2018.02\n\nSource: made up`,
    'figures above and below the dates': `${clean.replace('\n', '\nTicker,7203.T\nDecimals,4\n')}\nMax,1022.27\n,2018.02`,
    'a total with no dates': `${table('id,job,price', (_, value, at) => `${at},A,${value}`)}\n,Grand Total,2018.02`,
    'the time in its own column': newestFirst(
      table('date,time,price', (_, value, at) => `2024-01-02,1${at}:00,${value}`),
    ),
    'Unix times': newestFirst(
      table('time,price', (date, value) => `${Date.parse(date) / 1000},${value}`),
    ),
    quarters: newestFirst(table('q,price', (_, value, at) => `2024Q${at + 1},${value}`)),
    'a repeated header': clean.replace('\n2024-01-13', '\ndate,price\n2024-01-13'),
    'header case and spaces': clean.replace('date,price', ' DATE , "Price " '.trimEnd()),
    'trailing separators and blank rows': clean.replaceAll('\n', ',,\n,,\n\n'),
    'newest first': newestFirst(clean),
    shuffled: [0, 2, 4, 1, 3].map((at) => clean.split('\n')[at]).join('\n'),
    'thousands and currency': table(
      'date,price',
      (date, value) =>
        `${date},"${value.toLocaleString('en', { style: 'currency', currency: 'USD', currencySign: 'accounting' })}"`,
    ),
    'spaces in thousands, and a true minus': table(
      'date;price',
      (date, value) => `${date};${value.toLocaleString('sv')}`,
    ),
    'one column of decimal commas': table('price', (_, value) => `${value}`.replace('.', ',')),
    'no zero before the point': clean.replace(',0.25', ', .25'),
  };
  for (const [name, file] of Object.entries(files)) t.strictSame(values(file), EXPECTED, name);
  const russian = iconv.encode(clean.replace('price', 'Цена'), 'windows-1251');
  const options = { column: 'цена', encoding: 'windows-1251' };
  t.strictSame((await open(russian, options)).values, EXPECTED, 'a code page that is named');
  await t.rejects(open(russian, { ...options, encoding: 'russian' }), /"russian" is unknown/);
});

t.test('usual date spellings', async (t) => {
  const styles: [string, Intl.DateTimeFormatOptions][] = [
    ['en-US', {}],
    ['en-GB', {}],
    ['de', { dateStyle: 'short' }],
    ['de', { dateStyle: 'long' }],
    ['fr', { dateStyle: 'medium' }],
    ['ja', { dateStyle: 'long' }],
    ['en-US', { dateStyle: 'full' }],
    ['en-US', { dateStyle: 'medium', timeStyle: 'short' }],
  ];
  const spellings = [
    ...styles.map(
      ([locale, style]) =>
        (date: Date) =>
          date.toLocaleString(locale, { timeZone: 'UTC', ...style }),
    ),
    (date: Date) => date.toISOString(),
    (date: Date) => date.toUTCString(),
    (date: Date) => date.toISOString().slice(0, 10).replaceAll('-', ''),
    (date: Date) => `${date.getTime() / 86_400_000 + 25_569}`,
  ];
  for (const spell of spellings) {
    t.strictSame(
      values(
        newestFirst(table('date;price', (date, value) => `${spell(new Date(date))};${value}`)),
      ),
      EXPECTED,
      spell(new Date(0)),
    );
  }
});

t.test('missing values are skipped and counted', async (t) => {
  const { observations, note } = read(
    `${clean}\n${['.', '-', 'N/A', 'null', ''].map((cell) => `2024-03-01,${cell}`).join('\n')}`,
  );
  t.strictSame(observations.length, 4);
  t.match(note, 'is empty in 5 rows');
});

t.test('the hour that summer time repeats keeps its order', async (t) => {
  const rows = ['02:00', '02:30', '02:00', '02:30', '03:00'].map(
    (time, at) => `27.10.2024 ${time};${at}`,
  );
  t.strictSame(values(['Datum;price', ...rows].join('\n')), [0, 1, 2, 3, 4]);
});

t.test('what is ambiguous names its row and the flag that settles it', async (t) => {
  const thousands = 'date;price\n2024-01-01;987\n2024-01-02;1,234';
  t.throws(() => read(thousands), /Row 3: "1,234" could be 1234 or 1.234. Set --decimal/);
  t.strictSame(
    [values(thousands, { decimal: 'point' }), values(thousands, { decimal: 'comma' })],
    [
      [987, 1234],
      [987, 1.234],
    ],
  );
  const dates = 'date,price\n01/02/2024,1\n02/01/2024,2';
  t.throws(() => read(dates), /Row \d: .* Set --date-order/);
  t.strictSame(
    [values(dates, { dateOrder: 'mdy' }), values(dates, { dateOrder: 'dmy' })],
    [
      [1, 2],
      [2, 1],
    ],
  );
  t.strictSame(values('price\n1\n2', { order: 'newest-first' }), [2, 1]);
});

t.test('what is wrong is never misread', async (t) => {
  const cases: [string, RegExp][] = [
    ['date,price\n2024-01-01,18,63', /Row 2: it has more cells/],
    [
      'date;price\n2024-01-01;1.5\n2024-01-02;2,5',
      /Row 3: "2,5" does not have "." as its decimal mark/,
    ],
    [clean.replace(',-3', ',#DIV/0!'), /Row 4: "#DIV\/0!" is not a number/],
    [clean.replace(',-3', ',3%'), /Row 4: "3%" is not a number/],
    [clean.replace('2024-01-13', '2024-02-30'), /Row 4: "2024-02-30" is not a date/],
    ['date,price\n13/01/2024,1\n01/14/2024,2', /Row 3: .*day and month/],
    ['date,price,note\n2024-01-01,999.50,\n2024-01-02,1,001.25,', /Row 3: it has more cells/],
    ['date,price\n30-Jan,1\n31-Jan,2\n01-Feb,3\n02-Feb,4', /year is not sure.*--order/],
    ['date,price\n30012024,1\n31012024,2\n01022024,3\n02022024,4', /year is not sure/],
    ['date,price\nNov-68,1\nDec-68,2\nJan-69,3\nFeb-69,4', /year is not sure/],
    ['price\n1\noops\n2', /Row 3: "oops" is not a row of data/],
    [clean.replace(',-3', ',"-3'), /Row 4: a quote is out of place/],
    [clean.replace('price', 'prize'), /no column "price". Did you mean "prize"/],
    [clean.replace('date', 'price'), /columns 1 and 2 are both/],
    ...['10:75', '99:00', '24:30', '10:00:75'].map((time): [string, RegExp] => [
      `time,price\n2024-01-01 09:00,1\n2024-01-01 ${time},2`,
      new RegExp(`Row 3: "2024-01-01 ${time}" is not a`),
    ]),
    [
      'date,time,price\n2024-01-01,08:00,1\n2024-01-01,09:00,1\n2024-01-01,10:75,2',
      /Row 4: .* is not a/,
    ],
    ['date,time,price\n2024-01-01,09:00,1\n2024-01-01,99:00,2', /Row 3: .* is not a/],
    [
      'date,time,price\n2024-01-01,09:00,1\n2024-01-01,10:00,1\n2024-01-01,25:30,2',
      /Row 4: .* is not a/,
    ],
    ['date,price\n', /no values/],
    ['', /empty/],
  ];
  t.throws(() => read('price,a,b\n1,3,2', { lower: 'a', upper: 'b' }), /Row 2: the lower bound 3/);
  for (const [file, message] of cases) t.throws(() => read(file), message);
});
