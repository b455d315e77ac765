import { gzipSync } from 'node:zlib';
import { strToU8, unzipSync, zipSync } from 'fflate';
import t from 'tap';
import { listColumns } from '../../src/backtest/http/columns.js';
import { openFile } from '../../src/table/files/open.js';
import { readRentals } from '../../src/table/rentals/rentals.js';
import { fixture, open, series } from './read.js';
import { workbook, zip } from './workbook.js';

const price = { column: 'price' };
const csv = 'date,price\n2024-01-01,1\n2024-01-02,2';

t.test('a packed table reads like a plain one', async (t) => {
  const rates = await open(fixture('one-csv.zip'), { column: 'USD' });
  t.strictSame(rates.values, series(1.1, 8, 0.01));
  t.strictSame((await open(gzipSync(csv), price)).values, [1, 2]);
  const cluttered = zip({ 'a/p.csv': csv, '__MACOSX/a/._p.csv': 'x', 'about.txt': 'x' });
  t.strictSame((await open(cluttered, price)).values, [1, 2]);
  await t.rejects(open(zip({ 'a.csv': csv, 'b.csv': csv }), price), /2 files: "a.csv", "b.csv"/);
  await t.rejects(open(gzipSync(csv).subarray(0, 30), price), /damaged, cut short/);
  await t.rejects(open('PK\x03\x04', price), /spreadsheet is damaged/);
  await t.rejects(open(gzipSync(gzipSync(gzipSync(csv))), price), /packed many times/);
});

t.test('a changed digit in a zip file or a workbook is found', async (t) => {
  for (const packed of [zip({ 'p.csv': `${csv}777` }), workbook({ A: [['price'], [1], [2777]] })]) {
    const stored = Buffer.from(zipSync(unzipSync(packed), { level: 0 }));
    t.strictSame((await open(stored, price)).values, [1, 2777]);
    stored.write('8', stored.indexOf('2777'));
    await t.rejects(open(stored, price), /is damaged/);
  }
});

t.test('nothing is unpacked beyond the limit', async (t) => {
  for (const file of [gzipSync(csv), zip({ 'p.csv': csv }), fixture('workbook.xlsx')]) {
    await t.rejects(open(file, price, csv.length - 1), /unpacks to over 35 bytes/);
  }
  t.strictSame((await open(gzipSync(csv), price, csv.length)).values, [1, 2]);
});

t.test('a workbook gives the one sheet that has the column, or asks', async (t) => {
  t.match(await open(fixture('workbook.xlsx'), price), {
    values: series(50, 8),
    note: /on the sheet "\w+", oldest first by "Date"/,
  });
  const notes = [['About these prices']];
  const two = workbook({ Notes: notes, North: [['price'], [1.234]], South: [['price'], [2]] });
  await t.rejects(open(two, price), /sheets "North", "South". Choose one with --sheet/);
  t.strictSame((await open(two, { ...price, sheet: 'north' })).values, [1.234]);
  t.strictSame((await open(two, { ...price, sheet: '3' })).values, [2]);
  await t.rejects(
    open(two, { ...price, sheet: 'West' }),
    /no sheet "West". The sheets are "Notes"/,
  );
  t.equal((await open(workbook({ notes, Data: [['price'], [3]] }), price)).file.sheet, 'Data');
  await t.rejects(open(csv, { ...price, sheet: '1' }), /Leave out --sheet/);
  const broken = workbook({ S: [['A "title",\nin two lines'], [], ['id', 'price'], [1, '3x']] });
  await t.rejects(open(broken, price), /Row 4: "3x" is not a number/);
});

t.test("a workbook's dates, times of day and lengths of time", async (t) => {
  const file = workbook({
    S: [
      ['Date', 'Time', 'Length'],
      [{ date: 45355 }, { time: 14 / 24 }, { time: 3 + 4 / 24 }],
      [{ date: 45355 }, { time: 10 / 24 }, { time: 607 / 86_400 }],
    ],
  });
  const length = { column: 'Length' };
  const { observations } = readRentals(await openFile(Buffer.from(file), length), length);
  t.match(observations, [
    { value: 607, start: Date.UTC(2024, 2, 4, 10) },
    { value: 76 * 3600, start: Date.UTC(2024, 2, 4, 14) },
  ]);
});

t.test('a workbook in the 1904 calendar, as Excel and LibreOffice mark it', async (t) => {
  const parts = unzipSync(
    workbook({
      S: [
        ['Date', 'price'],
        [{ date: 43_893 }, 1],
      ],
    }),
  );
  for (const mark of ['1', 'true']) {
    const index = Buffer.from(parts['xl/workbook.xml']!)
      .toString()
      .replace('<sheets>', `<workbookPr date1904="${mark}"/><sheets>`);
    const { observations } = await open(
      zipSync({ ...parts, 'xl/workbook.xml': strToU8(index) }),
      price,
    );
    t.equal(observations[0]!.start, Date.UTC(2024, 2, 4), mark);
  }
});

t.test('a list of records in JSON is a table', async (t) => {
  const records = [
    { time: '2024-01-02', price: 2.5, tags: { a: 1 } },
    { price: '1', time: '2024-01-01', note: 'a "b",\nc' },
    { time: '2024-01-03', price: null },
  ];
  const files = {
    'a list': JSON.stringify(records, null, 2),
    'under keys': JSON.stringify({ ok: true, result: { units: ['EUR'], records } }),
    'in a list of one account': JSON.stringify({
      data: { homes: [{ plan: { prices: { records } } }] },
    }),
    'JSON Lines': records.map((record) => `${JSON.stringify(record)}\r\n`).join(''),
    gzipped: gzipSync(JSON.stringify(records)),
    'UTF-16': Buffer.from(`\ufeff${JSON.stringify(records)}`, 'utf16le'),
  };
  for (const [name, file] of Object.entries(files)) {
    t.strictSame((await open(file, price)).values, [1, 2.5], name);
  }
  t.equal(
    (await open(fixture('spot-history.json'), { column: 'SpotPrice' })).file.dateColumn,
    'Timestamp',
  );
  await t.rejects(
    open(JSON.stringify({ today: records, tomorrow: records }), price),
    /several lists: "today", "tomorrow"/,
  );
  await t.rejects(open('{"price": [1, 2]}', price), /no list of records/);
  await t.rejects(open('[{"price": 1},]', price), /looks like JSON, but is not valid/);
});

t.test('a small file of mostly empty cells is too large before it is read', async (t) => {
  const parts = unzipSync(workbook({ A: [['price'], [1]] }));
  const far = Buffer.from(parts['xl/worksheets/s0.xml']!)
    .toString()
    .replace('"A2"', '"XFD999999"')
    .replace('"2"', '"999999"');
  const sparse = JSON.stringify(series(0, 2000).map((key) => ({ [key]: 1 })));
  for (const file of [zipSync({ ...parts, 'xl/worksheets/s0.xml': strToU8(far) }), sparse]) {
    await t.rejects(open(file, price, 1_000_000), { code: 'too_large' });
  }
});

t.test('the columns of a file are listed without naming one', async (t) => {
  const kinds = async (file: Buffer) =>
    (await listColumns(file)).columns.map(({ name, kind }) => `${name}: ${kind}`);
  const german = 'Report\nDatum;Gerät;Preis;Preis\n01.02.2024;Lift;1,5;-\n02.02.2024;Kran;2,5;3';
  t.strictSame(await kinds(Buffer.from(german)), [
    'Datum: times',
    'Gerät: labels',
    '3: numbers',
    '4: numbers',
  ]);
  t.strictSame(await kinds(fixture('slots.json')), ['start: times', 'price: numbers']);
  t.strictSame(await kinds(fixture('one-day-per-row.csv')), [
    'Date: times',
    'hour: numbers',
    'value: numbers',
  ]);
  t.strictSame((await kinds(fixture('no-header-year-month-day-hour.csv'))).slice(2), [
    '3: times',
    '4: numbers',
    '5: numbers',
    '6: numbers',
  ]);
  t.strictSame(
    await listColumns(Buffer.from(workbook({ Notes: [['About']], Data: [['price'], [3], [4]] }))),
    {
      sheets: ['Notes', 'Data'],
      sheet: 'Data',
      columns: [{ name: 'price', cells: ['3', '4'], kind: 'numbers' }],
    },
  );
  await t.rejects(listColumns(Buffer.from('')), { code: 'invalid_request' });
});

t.test('other formats are called by their names', async (t) => {
  const files: [Uint8Array | string, RegExp][] = [
    [fixture('html-table.xls'), /web page \(HTML\)/],
    [Buffer.from('\ufeff<?xml version="1.0"?><Workbook/>', 'utf16le'), /is XML/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old \(.xls\)/],
    ['PAR1\x15\x04', /Parquet/],
    [zip({ mimetype: '', 'content.xml': '' }), /OpenDocument/],
  ];
  for (const [file, message] of files) await t.rejects(open(file, price), message);
  t.strictSame((await open('[id],price,[note]\n1,5,[a]', price)).values, [5]);
});
