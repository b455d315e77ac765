/** Writes one series in many layouts, zones and steps, and expects to read the same series back. */
import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import t from 'tap';
import { Problem } from '../../src/errors.js';
import { runs } from '../support/checks.js';
import { read, readRentals } from './read.js';

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;

/** The first of three days, with the hours by which the zone is ahead before and after its change. */
const SEASONS: [zone: string, day: string, change: string, before: number, after: number][] = [
  ['Europe/Berlin', '2024-03-30', '2024-03-31T01:00Z', 1, 2],
  ['Europe/Berlin', '2024-10-26', '2024-10-27T01:00Z', 2, 1],
  ['Europe/London', '2025-03-29', '2025-03-30T01:00Z', 0, 1],
  ['Europe/London', '2025-10-25', '2025-10-26T01:00Z', 1, 0],
  ['America/Chicago', '2021-03-13', '2021-03-14T08:00Z', -6, -5],
  ['America/Chicago', '2016-11-05', '2016-11-06T07:00Z', -5, -6],
  ['Australia/Adelaide', '2024-04-06', '2024-04-06T16:30Z', 10.5, 9.5],
  ['Asia/Kolkata', '2023-12-30', '2023-12-31T00:00Z', 5.5, 5.5],
];

interface Slot {
  start: number;
  step: number;
  /** The local time of the start and of the end, counted as if it were UTC. */
  wall: number;
  endWall: number;
  /** The slot's number in its day, from 1. */
  period: number;
}

const iso = (time: number) => new Date(time).toISOString();
const date = (time: number) => iso(time).slice(0, 10);
const clock = (time: number) => iso(time).slice(11, 16);
const stamp = (time: number) => `${date(time)} ${clock(time)}`;
const offset = (ms: number) => (ms < 0 ? '-' : '+') + clock(Math.abs(ms));
const endClock = ({ wall, step }: Slot) => clock(wall + step).replace('00:00', '24:00');
const hourEnding = ({ wall }: Slot) => new Date(wall).getUTCHours() + 1;
const minute = ({ wall }: Slot) => new Date(wall).getUTCMinutes();

/** The date of the market day that holds a slot, if that day opens so many hours after midnight. */
const marketDate = ({ wall }: Slot, opening: number) => date(wall - opening * 60 * MINUTE);

/** Each says what its cells alone tell: the instant, the local time, or both. */
const LAYOUTS: [
  header: string,
  tells: 'instant' | 'local' | 'both',
  cells: (slot: Slot) => unknown,
  opening?: number,
][] = [
  ['time', 'instant', ({ start }) => iso(start)],
  ['ts', 'instant', ({ start }) => start / 1000],
  ['Time (UTC)', 'instant', ({ start }) => stamp(start)],
  ['period_end', 'instant', ({ start, step }) => iso(start + step)],
  ['time', 'both', ({ start, wall }) => stamp(wall) + offset(wall - start)],
  ['time', 'local', ({ wall }) => stamp(wall)],
  ['time', 'local', ({ wall }) => wall / DAY + 25_569],
  ['timestamp', 'local', ({ wall }) => stamp(wall).replace(/\D/g, '')],
  ['start_utc,start_local', 'local', ({ start, wall }) => [stamp(start), stamp(wall)]],
  ['to,from', 'local', ({ wall, endWall }) => [stamp(endWall), stamp(wall)]],
  ['MTU', 'local', ({ wall, endWall }) => `${stamp(wall)} - ${stamp(endWall)}`],
  ['Interval Ending', 'local', ({ wall, step }) => stamp(wall + step)],
  ['end time', 'local', ({ endWall }) => stamp(endWall)],
  ['SETTLEMENTDATE', 'instant', ({ start, step }) => stamp(start + step + 600 * MINUTE)],
  ['date,time', 'local', (slot) => [date(slot.wall), endClock(slot)]],
  ['date,time', 'local', (slot) => [date(slot.wall), Number(endClock(slot).replace(':', ''))]],
  ['date,time', 'local', ({ wall, step }) => [date(wall), clock(wall + step)], 0],
  ['when', 'local', (slot) => `${date(slot.wall)} ${endClock(slot).replace(':', '')}`],
  [
    'date,HE,interval',
    'local',
    (slot) => [date(slot.wall), hourEnding(slot), (minute(slot) * MINUTE) / slot.step + 1],
  ],
  ['date,hour,minute', 'local', (slot) => [date(slot.wall), hourEnding(slot), minute(slot)]],
  ['date,period', 'local', ({ wall, period }) => [date(wall), period]],
  ['date,time', 'local', (slot) => [marketDate(slot, -1), clock(slot.wall)], -1],
  ['date,time', 'local', (slot) => [marketDate(slot, 6), clock(slot.wall)], 6],
  ['date,time to', 'local', (slot) => [marketDate(slot, 4), clock(slot.wall + slot.step)], 4],
  [
    'date,hours',
    'local',
    (slot) => [marketDate(slot, 1), `${clock(slot.wall)} - ${clock(slot.endWall)}`],
    1,
  ],
];

function slotsOf(season: (typeof SEASONS)[number], step: number, opening = 0) {
  const [, day, change, before, after] = season;
  const first = Date.parse(day) + 60 * MINUTE * opening;
  const local = (time: number) => time + 60 * MINUTE * (time < Date.parse(change) ? before : after);
  const slots: Slot[] = [];
  for (let start = first - 60 * MINUTE * before; local(start) < first + 3 * DAY; start += step) {
    const period = (local(start) - first) % DAY === 0 ? 1 : slots.at(-1)!.period + 1;
    slots.push({ start, step, wall: local(start), endWall: local(start + step), period });
  }
  return slots;
}

const files = fc.record({
  season: fc.constantFrom(...SEASONS),
  minutes: fc.constantFrom(60, 30, 15, 5),
  layout: fc.constantFrom(...LAYOUTS),
  namesZone: fc.boolean(),
  isNewestFirst: fc.boolean(),
  doubled: fc.constantFrom('no rows', 'each row', 'the file'),
});

t.test('one series reads back the same from every layout', async (t) => {
  const property = fc.property(
    files,
    ({ season, minutes, layout, namesZone, isNewestFirst, doubled }) => {
      const [header, tells, cells, opening] = layout;
      const slots = slotsOf(season, minutes * MINUTE, opening);
      const once = slots.map((slot, at) => `${String(cells(slot))},${at}`);
      const rows = {
        'no rows': once,
        'each row': once.flatMap((row) => [row, row]),
        'the file': [...once, ...once],
      }[doubled];
      const timeZone = namesZone ? season[0] : undefined;
      const history = read([`${header},price`, ...(isNewestFirst ? rows.toReversed() : rows)], {
        column: 'price',
        timeZone,
        // A date whose rows run through midnight needs a flag.
        dayStartsAt: opening ? 60 * ((opening + 24) % 24) : undefined,
        timeMarks: opening === 0 ? 'end' : undefined,
      });

      // Local times alone fix the instants only up to the zone's offset.
      const shift =
        namesZone || tells !== 'local' ? 0 : history.observations[0]!.start! - slots[0]!.start;
      const found = history.observations.map(({ value, start, end }) => [
        value,
        start! - shift,
        end! - shift,
      ]);
      deepStrictEqual(
        found,
        slots.map(({ start, step }, at) => [at, start, start + step]),
      );
      if (!namesZone && tells === 'instant') return;
      // Numbered periods do not say at which of the small hours the clocks changed.
      const daytime = [...slots.keys()].filter(
        (at) => namesZone || slots[at]!.wall % DAY >= DAY / 6,
      );
      deepStrictEqual(
        daytime.map((at) => history.clock.wallTime(history.observations[at]!.start!)),
        daytime.map((at) => slots[at]!.wall),
      );
    },
  );
  t.doesNotThrow(() => fc.assert(property, { seed: 24, numRuns: runs(150) }));
});

t.test('one list of rentals reads back the same from ends and from lengths', async (t) => {
  const first = Date.UTC(2024, 2, 13);
  const spellings: [header: string, write: (time: number) => unknown][] = [
    ['start,end', date],
    ['start,end', iso],
    ['start,end', (time) => date(time).split('-').reverse().join('.')],
    ['start,end', (time) => time / 1000],
    ['start,end', (time) => time / DAY + 25_569],
    ['out date,in date', (time) => time / DAY + 25_569],
  ];
  const lists = fc.record({
    // A rental with no length is still open.
    rentals: fc.array(fc.tuple(fc.nat(18), fc.option(fc.nat(400))), { minLength: 1 }),
    spelling: fc.constantFrom(...spellings),
    notYet: fc.constantFrom(Date.UTC(2099, 11, 31), Date.UTC(1970, 0, 2)),
    givesLengths: fc.boolean(),
  });
  const property = fc.property(lists, ({ rentals, spelling, notYet, givesLengths }) => {
    const [start, end] = spelling[0].split(',');
    const times = rentals
      .sort(([a], [b]) => a - b)
      .map(([day, days]) => [
        first + day * DAY,
        days === null ? notYet : first + (day + days) * DAY,
      ]);
    const lines = times.map(([from, to]) =>
      [spelling[1](from!), spelling[1](to!), (to! - from!) / DAY].join(),
    );
    const { observations } = readRentals(
      [`${start},${end},days`, ...lines],
      givesLengths ? { column: 'days' } : { start, end },
    );
    const written = givesLengths ? times.map(([from]) => from!) : times.flat();
    const last = Math.max(...written.filter((time) => time !== notYet));
    deepStrictEqual(
      observations.map((row) => [row.start, row.end, row.status]),
      times.map(([from, to]) => (to === notYet ? [from, last, 'open'] : [from, to, undefined])),
    );
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 24, numRuns: runs(200) }));
});

t.test('any table is read or refused, and never breaks the reader', async (t) => {
  const cell = fc.constantFrom(
    ...[
      '',
      '0',
      '1',
      '24',
      '25',
      '300',
      '2400',
      '-1',
      '1e99',
      '45355.5',
      '1700000000',
      '2024',
      'Y',
      'Active',
      '3d',
    ],
    ...[
      '2024-03-31',
      '2024-03-31 02:30',
      '2024-10-27 02:00',
      '2024-10-27T02:00Z',
      '01/02/03',
      '24:00',
      '2099-12-31',
      '0001-01-01',
      '2024-W60',
    ],
  );
  const tables = fc.record({
    header: fc.constantFrom(
      'date,hour,a',
      'time,period,a',
      'start,status,a',
      'year,month,a',
      'end,b,a',
    ),
    columns: fc.tuple(...[0, 1, 2].map(() => fc.array(cell, { minLength: 1, maxLength: 2 }))),
    rows: fc.nat(5),
    options: fc.constantFrom<object>(
      {},
      { isRentals: true },
      { sum: true },
      { forecast: '2' },
      { isRentals: true, column: undefined, start: '1', end: 'a' },
    ),
    timeZone: fc.constantFrom(undefined, 'Europe/Berlin'),
  });
  const property = fc.property(tables, ({ header, columns, rows, options, timeZone }) => {
    const lines = Array.from({ length: rows }, (_, row) =>
      columns.map((cells, at) => cells[(row >> (at % 2)) % cells.length]).join(),
    );
    try {
      const reader = 'isRentals' in options ? readRentals : read;
      const { observations } = reader([header, ...lines], { column: 'a', timeZone, ...options });
      return observations.every(({ value, start, end }) => ![value, start, end].includes(NaN));
    } catch (error) {
      if (error instanceof Problem) return true;
      throw error;
    }
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 24, numRuns: runs(400) }));
});
