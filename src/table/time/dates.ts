/** Reads the usual spellings of a date and a time of day. */

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

const CLOCK =
  /[T\s,]*(?<!\d)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(?:z|uhr|[a-z]{2,4})?\s*(?:([+-])(\d\d):?(\d\d)?)?(?: ?\([a-z]{2,4}\))?$/i;
const BARE_HOUR = /(?<=^|\s)(\d\d?)[- ]?([ap]m)$/i;
const NUMERIC = /^(?:\p{L}+\.?,? )?(\d{1,4})[-/.年] ?(\d{1,2})[-/.月] ?(\d{1,4})[.日]?$/u;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)$/;
const YEAR_MONTH = /^(\d{4})[-/M](\d\d?)$|^(\d\d?)[-/.](\d{4})$/;
const QUARTER_OR_WEEK = /^(\d{4})[- ]?(?:Q([1-4])|W(\d\d))$/;
const LOCALES = ['en', 'de', 'fr', 'es', 'it', 'nl', 'pt'];

let monthNames: Map<string, number> | undefined;

/** Returns milliseconds since 1970, or NaN. `order` settles only what the spelling leaves open. */
export function parseDate(cell: string, order: DateOrder): number {
  const clock = clockIn(cell);
  if (!clock) return parseDay(cell, order);
  const [, , , second = '0', , sign, zoneHours = 0, zoneMinutes = 0] = clock;
  const zone = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  const seconds = (minutesOf(clock) - zone) * 60 + Number(second.replace(',', '.'));
  return parseDay(cell.slice(0, clock.index), order) + seconds * 1000;
}

export function isDate(cell: string): boolean {
  return !Number.isNaN(parseDate(cell, 'dmy')) || !Number.isNaN(parseDate(cell, 'mdy'));
}

/** The time of day as the cell writes it, whatever its zone. */
export function minuteOfDay(cell: string): number | undefined {
  const clock = clockIn(cell);
  return clock ? minutesOf(clock) % (24 * 60) : undefined;
}

/** Whether a cell is a time of day with no date. */
export function isClock(cell: string): boolean {
  return clockIn(cell)?.index === 0;
}

/** The number of a month, from 1, given its name in any of the known languages. */
export function monthOf(word: string): number | undefined {
  return (monthNames ??= listMonthNames()).get(word.toLowerCase());
}

function clockIn(cell: string): RegExpExecArray | null {
  return CLOCK.exec(cell.includes(':') ? cell : cell.replace(BARE_HOUR, '$1:00 $2'));
}

function minutesOf([, hour, minute, , half]: RegExpExecArray): number {
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  return hours * 60 + Number(minute);
}

function parseDay(text: string, order: DateOrder): number {
  const parts = NUMERIC.exec(text) ?? COMPACT.exec(text);
  if (parts) {
    const [, a = '', b = '', c = ''] = parts;
    if (a.length === 4 || order === 'ymd') return dayOf(a, b, c);
    return order === 'dmy' ? dayOf(c, b, a) : dayOf(c, a, b);
  }
  const month = YEAR_MONTH.exec(text);
  if (month) return dayOf((month[1] ?? month[4])!, (month[2] ?? month[3])!, '1');
  const [, year, quarter, week] = QUARTER_OR_WEEK.exec(text) ?? [];
  if (year) return Date.UTC(Number(year), 0, quarter ? 90 * Number(quarter) : 6 * Number(week));
  return parseWordy(text);
}

/** "20 May 1987", "Wed, May 20, 1987", "20-May-87" or "May 1987". */
function parseWordy(text: string): number {
  const words = text.normalize().match(/\p{L}+/gu) ?? [];
  const numbers = text.match(/\d+/g) ?? [];
  if (words.length === 0 || numbers.length > 2) return NaN;
  // Take the last match, because a weekday comes first and may look like a month.
  const month = words.map(monthOf).findLast(Boolean);
  const [first, second] = numbers;
  if (month === undefined || first === undefined) return NaN;
  if (second === undefined) return dayOf(first, String(month), '1');
  return first.length === 4
    ? dayOf(first, String(month), second)
    : dayOf(second, String(month), first);
}

function dayOf(yearText: string, monthText: string, dayText: string): number {
  if (yearText.length !== 2 && yearText.length !== 4) return NaN;
  const [short, month, day] = [Number(yearText), Number(monthText) - 1, Number(dayText)];
  const year = yearText.length === 4 ? short : short + (short < 69 ? 2000 : 1900);
  const time = Date.UTC(year, month, day);
  return month >= 0 && month < 12 && day >= 1 && time < Date.UTC(year, month + 1) ? time : NaN;
}

function listMonthNames(): Map<string, number> {
  const names = new Map([
    ['sept', 9],
    ['mrz', 3],
  ]);
  for (const locale of LOCALES) {
    for (const style of ['long', 'short'] as const) {
      const formatter = new Intl.DateTimeFormat(locale, { month: style, timeZone: 'UTC' });
      for (let month = 0; month < 12; month++) {
        names.set(
          formatter.format(Date.UTC(2000, month)).toLowerCase().replace('.', ''),
          month + 1,
        );
      }
    }
  }
  return names;
}
