/** Reads the usual spellings of a date and a time of day. */
import { Temporal } from 'temporal-polyfill';
import { highestOf, lowestOf, memoize } from '../../core/lists.js';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
/** The mean month, which stands for a step of one calendar month. */
export const MONTH_MS = (365.25 * DAY_MS) / 12;
/** The day from which Excel counts its serial days. */
export const SERIAL_EPOCH = Date.UTC(1899, 11, 30);
export const YEAR = /^(1[6-9]|2[01])\d\d$/;

export interface WrittenTime {
  /** The date and time in milliseconds since 1970, as if they were UTC. NaN if it is no date. */
  wall: number;
  /** The part of `wall` that the time of day gave. */
  clock: number;
  /** How far ahead of UTC the cell says that it is. */
  offset?: number;
}

const CLOCK =
  /[T\s,]*(?<!\d)(\d{1,2}):([0-5]\d)(?::((?:[0-5]\d|60)(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(z|[a-z]{2,4})?\s*(?:([+-])(\d\d?):?(\d\d)?)?(?: ?\([a-z ]{2,40}\)|\[[\w/]+\]| [a-z]{3,4})?$/i;
const BARE_HOUR = /(?<=^|\s)(\d\d?)[- ]?([ap]m)$/i;
/** After a whole date: "19", "1900", "19.00", "19h00", "HE19", or a repeated hour's "02*" or "2B:00". */
const LOOSE_CLOCK =
  /^(\d{8}|\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[ T_:](?:HE? ?)?(\d\d?)(?:(?:[.h]|[ab]:)?(\d\d)(?:[.:]?(\d\d))?)?[hx*]?(Z?)$/i;
/** A date that runs on into its time, as in 20240131190000. */
const PACKED_DAY = /^(19|2\d)\d\d[01]\d[0-3]\d(?=([01]\d|2[0-4])([0-5]\d){0,2}$)/;
/** Other names of zones are left alone: many files say CET all year, and CST is also China's. */
const ZONE_MINUTES: Record<string, number> = { Z: 0, UTC: 0, GMT: 0, BST: 60 };
const NUMERIC = /^(?:\p{L}+\.?,? )?(\d{1,4})[-/.年] ?(\d{1,2})[-/.月] ?(\d{1,4})[.日]?$/u;
/** The spellings that leave no doubt about which number is which. */
const PERIODS = [
  /^(?<year>(19|2\d)\d\d)(?<month>\d\d)(?<day>\d\d)?$/,
  /^(?<year>\d{4})([-/M](?<month>\d\d?)|[-/ ]?Q(?<quarter>[1-4]))$/,
  /^((?<month>\d\d?)([-/]|\.(?=1[6-9]|2[01]))|Q(?<quarter>[1-4])[-/ ]?)(?<year>\d{4})$/,
  /^(?<year>\d{4})[- ]?W(?<week>\d\d?)(-?(?<day>[1-7]))?$/,
];
const LOCALES = ['en', 'de', 'fr', 'es', 'it', 'nl', 'pt'];

let monthNames: Map<string, number> | undefined;
/** The rows of one day share its text. */
const dayParser = memoize((order: DateOrder) => memoize((text) => parseDay(text, order)));

/** `order` settles only what the spelling leaves open. */
export function parseDate(cell: string, order: DateOrder): WrittenTime {
  const found = clockIn(cell);
  if (!found) return { wall: dayParser(order)(cell), clock: 0 };
  const [, hour, minute, second = '0', half, zone = '', sign, zoneHours, zoneMinutes = 0] = found;
  const hours =
    half && Number(hour) <= 12 ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const clock =
    hours * HOUR_MS + Number(minute) * MINUTE_MS + 1000 * Number(second.replace(',', '.'));
  const day = found.input.slice(0, found.index);
  const midnight = /^[2-6]\d{4}$/.test(day) ? dateOfNumber(+day, DAY_MS) : dayParser(order)(day);
  const minutes = sign
    ? Number(`${sign}1`) * (60 * Number(zoneHours) + Number(zoneMinutes))
    : ZONE_MINUTES[zone.toUpperCase()];
  return { wall: midnight + clock, clock, offset: minutes && minutes * MINUTE_MS };
}

export function isDate(cell: string): boolean {
  return !Number.isNaN(parseDate(cell, 'dmy').wall) || !Number.isNaN(parseDate(cell, 'mdy').wall);
}

export function hasClock(cell: string): boolean {
  return clockIn(cell) !== null;
}

/** Whether a cell is a time of day with no date. */
export function isClock(cell: string): boolean {
  return clockIn(cell)?.index === 0;
}

/** The number of a month, from 1, given its name in any of the known languages. */
export function monthOf(word: string): number | undefined {
  monthNames ??= listMonthNames();
  return monthNames.get(word.toLowerCase().replace(/\.$/, ''));
}

/** The first of the month that comes so many months after the one that holds a wall time. */
export function startOfMonth(wall: number, months = 0): number {
  const date = Temporal.Instant.fromEpochMilliseconds(wall).toZonedDateTimeISO('UTC').toPlainDate();
  return wallOf(date.with({ day: 1 }).add({ months }));
}

export function dateOfNumber(number: number, unitMs: number): number {
  // A fraction of a day lands just beside the second that was meant.
  return unitMs === DAY_MS ? SERIAL_EPOCH + 1000 * Math.round(number * 86_400) : number * unitMs;
}

/** The milliseconds in one unit of serial days or Unix times, unless the numbers count another. */
export function unitOfNumbers(numbers: ArrayLike<number>, countMs?: number): number | undefined {
  const low = lowestOf(numbers);
  const high = highestOf(numbers);
  // Serial days run from 1954 to 2091, and Unix times from 1973 to 2039.
  const fits = (ms: number): boolean =>
    ms === DAY_MS ? low >= 20_000 && high < 70_000 : low * ms >= 1e11 && high * ms < 2.2e12;
  return [DAY_MS, 1000, 1, 1e-3, 1e-6].find(
    (ms) => low <= high && ms === (countMs ?? ms) && fits(ms),
  );
}

function clockIn(cell: string): RegExpExecArray | null {
  const withClock = (): string => cell.replace(PACKED_DAY, '$& ').replace(BARE_HOUR, '$1:00 $2');
  const text = cell.includes(':') ? cell : withClock();
  const [, day, hour, minute = '00', second = '00', zone] = LOOSE_CLOCK.exec(text) ?? [];
  return CLOCK.exec(day ? `${day} ${hour}:${minute}:${second}${zone}` : text);
}

function parseDay(text: string, order: DateOrder): number {
  const [, a, b = '', c = ''] = NUMERIC.exec(text) ?? [];
  if (a && (a.length === 4 || order === 'ymd')) return dayOf(a, b, c);
  if (a) return order === 'dmy' ? dayOf(c, b, a) : dayOf(c, a, b);
  const parts = PERIODS.map((pattern) => pattern.exec(text)).find(Boolean)?.groups ?? {};
  const { year, quarter, month = 3 * Number(quarter) - 2, week, day = 1 } = parts;
  if (!year) return parseWordy(text);
  if (!week) return dayOf(year, month, day);
  // An ISO week starts on a Monday, and the first one holds 4 January.
  const fourth = Temporal.PlainDate.from({ year: Number(year), month: 1, day: 4 });
  return wallOf(fourth.add({ days: 7 * (Number(week) - 1) + Number(day) - fourth.dayOfWeek }));
}

/** "20 May 1987", "Wed, May 20, 1987", "20-May-87" or "May 1987". */
function parseWordy(text: string): number {
  const words = text.normalize().match(/\p{L}+/gu) ?? [];
  const numbers = text.match(/\d+/g) ?? [];
  if (words.length === 0 || numbers.length > 2 || text.includes(':')) return NaN;
  // Take the last match, because a weekday comes first and may look like a month.
  const month = words.map(monthOf).findLast(Boolean);
  const [first, second] = numbers;
  if (month === undefined || first === undefined) return NaN;
  if (second === undefined) return dayOf(first, month, 1);
  return first.length === 4 ? dayOf(first, month, second) : dayOf(second, month, first);
}

function dayOf(yearText: string, month: string | number, day: string | number): number {
  if (yearText.length !== 2 && yearText.length !== 4) return NaN;
  const short = Number(yearText);
  const year = yearText.length === 4 ? short : short + (short < 69 ? 2000 : 1900);
  try {
    return wallOf(new Temporal.PlainDate(year, Number(month), Number(day)));
  } catch {
    return NaN;
  }
}

function wallOf(date: Temporal.PlainDate): number {
  return Date.parse(date.toString());
}

function listMonthNames(): Map<string, number> {
  const names = new Map(Object.entries({ sept: 9, mrz: 3 }));
  for (const locale of LOCALES) {
    for (const style of ['long', 'short'] as const) {
      const formatter = new Intl.DateTimeFormat(locale, { month: style, timeZone: 'UTC' });
      for (let month = 1; month <= 12; month++) {
        const name = formatter.format(Date.UTC(2000, month - 1));
        names.set(name.toLowerCase().replace('.', ''), month);
      }
    }
  }
  return names;
}
