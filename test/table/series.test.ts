import t from 'tap';
import { fixture, read, readRentals, series } from './read.js';

const price = { column: 'price' };
const at = (hour: number) => new Date(Date.UTC(2024, 2, 4, hour)).toISOString();
const table = (label: string, row: (index: number) => string) => [
  `time,${label},price`,
  ...series(0, 48).map(row),
];

t.test('several series are refused by name, and --where chooses one', async (t) => {
  const spot = fixture('spot-several-regions.csv');
  const column = 'SpotPrice';
  t.throws(
    () => read(spot, { column }),
    /"Region" \("north-1", "south-1"\).*--where Region=north-1/,
  );
  const north = read(spot, { column, where: [{ column: 'region', value: 'North-1' }] });
  t.strictSame(north.values.slice(0, 3), [0.021, 0.0211, 0.0212]);
  t.match(north.note, 'Skipped 12 rows that --where leaves out');
  t.throws(
    () => read(spot, { column, where: [{ column: 'Region', value: 'west' }] }),
    /No row matches.*"north-1"/,
  );

  const files = {
    'at the same times': table('x', (i) => `${at(i >> 1)},${'ab'[i % 2]},5`),
    'one after the other': table(
      'x',
      (i) => `${at(2 * (i % 24) + +(i > 23))},${'ab'[+(i > 23)]},5`,
    ),
    'taking turns, under a telling name': table('region', (i) => `${at(i)},${'ab'[i % 2]},5`),
    'by a numeric code': table('store_id', (i) => `${at(i >> 1)},${i % 2},5`),
    'by maturity': table('maturity', (i) => `${at(i >> 1)},2025-0${1 + (i % 2)},5`),
    'with no dates': ['ticker,price', 'A,1', 'A,2', 'B,3'],
  };
  for (const [name, lines] of Object.entries(files)) {
    t.throws(() => read(lines, price), /several series/, name);
  }
  const twoKeys = table('x,y', (i) => `${at(i >> 2)},${'ab'[i % 2]},${'cd'[(i >> 1) % 2]},5`);
  t.throws(() => read(twoKeys, price), /--where x=a --where y=c/);
});

t.test('a label that merely varies makes no series', async (t) => {
  const files = {
    'a tariff band': table('band', (i) => `${at(i)},${i % 24 < 8 ? 'night,1' : 'day,9'}`),
    'a contract that rolls': table('symbol', (i) => `${at(i)},${i < 24 ? 'CLH' : 'CLJ'},5`),
    'trades in one second': table(
      'side',
      (i) => `${at(i >> 2)},${i % 3 ? 'buy,100.1' : 'sell,100'}`,
    ),
    "a trade's own number": table('trade_id', (i) => `${at(i >> 1)},${Math.max(i, 1)},5`),
    'a repeated hour': table('dst', (i) => `${at(i - +(i > 2))},${i === 3 ? 'Y' : 'N'},5`),
  };
  for (const [name, lines] of Object.entries(files)) {
    t.equal(read(lines, price).values.length, 48, name);
  }
  const turns = table('x', (i) => `${at(i)},${'ab'[i % 2]},${5 + (i % 2)}`);
  t.match(read(turns, price).note, 'The labels in "x" take turns');
  const depots = table('region', (i) => `${at(i >> 1)},${'ab'[i % 2]},5`);
  t.equal(readRentals(depots, price).values.length, 48, 'rentals may share dates');
  t.equal(read(depots, { ...price, order: 'oldest-first' }).values.length, 48);
});

t.test('--where wants every column, and any value of one', async (t) => {
  const lines = ['x,y,price', 'a,1.0,1', 'b,1.0,2', 'c,1.0,3', 'a,2.0,4'];
  const where = [
    { column: 'x', value: 'a' },
    { column: 'x', value: 'c' },
    { column: 'y', value: '1' },
  ];
  t.strictSame(read(lines, { ...price, where }).values, [1, 3]);
});

t.test('a value that one column lacks is named, though another column has it', async (t) => {
  const where = [
    { column: 'from', value: 'b' },
    { column: 'from', value: 'B' },
    { column: 'to', value: 'b', isNegated: true },
  ];
  const { note } = read(['from,to,price', 'a,c,1', 'b,c,2'], { ...price, where });
  t.strictSame(note.match(/No row has [^.]*/g), ['No row has "to=b"']);
});
