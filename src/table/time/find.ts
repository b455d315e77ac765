/** Finds the columns that say when each row was, from their names and a sample of the rows. */
import { mostly, trendOf } from '../../core/lists.js';
import { isNumber } from '../cells/numbers.js';
import { type CellTest, type Column, holds } from '../header/column.js';
import { CHARGE_START, END_NAME, normalName, START_NAME } from '../header/names.js';
import { DAY_MS, isClock, isDate, monthOf, parseDate, unitOfNumbers, YEAR } from './dates.js';
import { columnsOf, fixedZone, isHour, lacksClock, type Stamp, startOf } from './stamps.js';

const DATE_NAME = /^\W*(date|datum|fecha|timestamp|yyyymm)|date\W*$/;
const TIME_NAME = /^(time|unix|epoch|day|week|month|year|period|ds|zeit|jahr|mtu)\b|timestamp/;
const UNIX_NAME = /^(|t|ts|dt|start)$|time|unix|epoch| at$/;
const YEAR_NAME = /^((calendar|fiscal) )?(year|yr|yyyy|jahr|année|annee|año|ano|anno|jaar)$/;
const PART_NAME = /^(month|mon?|mnth|mm|period|monat|mois|mes|mese|maand|quarter|qtr|quartal)\b/;
const WEEK_NAME = /^(week|wk|woche|kw)( (no|number))?$/;
const DAY_NAME = /^(day|dd|tag|jour|d[ií]a|giorno|dag)( of month)?$/;
const COUNT_NAME = /^(start|started|begin) ?(date|day|time|timestamp|at|ts)? ?(s|sec|seconds|ms)?$/;
/** Such dates say something about a row, but not when its value held. */
const SIDE_NAME =
  /creat|updat|publish|issued|modif|expir|maturity|export|report|(billing|service) period|invoice|^run\b/;
const HOUR_NAME =
  /^((delivery|start|opr|trading|local) )?(hour|hr|he|hh|stunde|heure|hora|ora|uur|godzina)( ?(ending|end|beginning|starting|start|of day))?( [a-z]{3})?$/;
const CLOCK_NAME =
  /^((delivery|start|local) )?(hours|time( block)?|uhrzeit|zeit|anfang|von|from|start|interval|period|mtu)( (of day|utc|gmt|cet|local|from|start))?$/;
const ZONE_NAME = /zone|\btz\b|offset/;
const OFFSET = /^(UTC|GMT|(UTC|GMT)?[+-]\d\d:\d\d)$/;
const SLOT_NAME =
  /^((settlement|delivery|trading|time) ?)?(period|periodo|interval|slot|block|sp|isp|quarter hour)( (id|no|number))?$/;

interface Wanted {
  /** The column of dates that the user named. */
  chosen?: Column;
  isRentals?: boolean;
  timeZone?: string;
}

/** The `free` columns have no other use. */
export function findStamp(free: Column[], wanted: Wanted = {}): Stamp | undefined {
  const { chosen, isRentals = false, timeZone } = wanted;
  const dated = free.filter(holdsDates);
  // Given a zone, times in UTC are the surer ones: none of them is skipped or repeated.
  const best = chosen ?? (isRentals ? startAmong(free, dated) : finestAmong(dated, !!timeZone));
  // A rental's "period" is its length.
  const calendar = findCalendar(free.filter(({ words }) => !isRentals || words !== 'period'));
  const date = best ?? calendar?.date ?? guessDate(free, isRentals);
  const stamp = date && (date === calendar?.date ? calendar : { date });
  if (!stamp) return undefined;
  const zone = free.find(
    ({ words, sample }) => ZONE_NAME.test(words) && mostly(sample, (cell) => OFFSET.test(cell)),
  );
  return { ...(lacksClock(stamp.date) ? withTimeOfDay(stamp, free, isRentals) : stamp), zone };
}

export function holdsDates(column: Column): boolean {
  return holds(column, (cell) => isDate(startOf(cell)) && !isNumber(cell));
}

/** A rental's start or end. A date may have its time after it, and a time its date before it. */
export function endpointStamp(column: Column, columns: Column[]): Stamp {
  const twin = (own: string, other: string, test: (each: Column) => boolean): Column | undefined =>
    columns.find(
      (each) => each !== column && each.words === column.words.replace(own, other) && test(each),
    );
  const day = holds(column, isHour) ? twin('time', 'date', (each) => each.variety > 0) : undefined;
  if (day || holds(column, isClock)) {
    const date =
      day ?? columns.slice(0, column.index).findLast(holdsDates) ?? columns.find(holdsDates);
    return date ? { date, clock: column } : { date: column };
  }
  const next = columns[column.index + 1];
  const isNext = next && holds(next, isClock) && !/duration|length|elapsed|total/.test(next.words);
  const clock = twin('date', 'time', (each) => holds(each, isHour)) ?? (isNext ? next : undefined);
  return { date: column, clock: lacksClock(column) ? clock : undefined };
}

/**
 * Picks the date column of a series: the one with the finest resolution, preferring starts to ends,
 * and local time to UTC unless `prefersUtc`.
 */
function finestAmong(dated: Column[], prefersUtc: boolean): Column | undefined {
  const prefer = (test: (column: Column) => boolean): void => {
    if (dated.some(test)) dated = dated.filter(test);
  };
  prefer(({ words }) => CHARGE_START.test(words));
  prefer(({ words }) => !SIDE_NAME.test(words));
  const most = Math.max(...dated.map(({ variety }) => variety));
  // A repeated hour leaves local times with a few different cells less than UTC has.
  prefer(({ variety }) => variety >= 0.75 * most);
  prefer(
    (date) => (fixedZone({ date }) === 'UTC' || holds(date, /(Z|UTC|\+00:?00)$/)) === prefersUtc,
  );
  prefer(({ words }) => !END_NAME.test(words));
  return dated[0];
}

/**
 * Picks the date column of rentals, preferring their starts. Ordering by ends would leak which
 * rentals were short.
 */
function startAmong(columns: Column[], dated: Column[]): Column | undefined {
  const notEnds = dated.filter(({ words }) => !END_NAME.test(words));
  const [first, second] = notEnds.filter(({ words }) => START_NAME.test(words));
  const timeOf = ({ figures: [cell = ''] }: Column): number =>
    parseDate(cell, 'dmy').wall || parseDate(cell, 'mdy').wall;
  // A hotel's stay starts with its check-in, and a library's loan with its check-out.
  const isInOrOut = /\b(check ?)?(in|out)\b/.test(first?.words ?? '');
  if (isInOrOut && second && timeOf(second) < timeOf(first!)) return second;
  return first ?? notEnds[0] ?? find(columns, COUNT_NAME, isNumber) ?? dated[0];
}

function findCalendar(columns: Column[]): Stamp | undefined {
  const date = find(columns, YEAR_NAME, YEAR);
  const isPart = (cell: string): boolean => /^[MQ]?(0?\d|1[0-2])$/i.test(cell) || !!monthOf(cell);
  const part =
    columns.find(({ words, sample }) => PART_NAME.test(words) && sample.some(isPart)) ??
    columns.find(({ sample }) => mostly(sample, monthOf)) ??
    find(columns, WEEK_NAME, isNumber);
  return date && part && { date, part, day: find(columns, DAY_NAME, isNumber) };
}

/** For a table in which no column is plainly one of dates. */
function guessDate(columns: Column[], isRentals: boolean): Column | undefined {
  const runsOneWay = ({ figures }: Column): boolean =>
    figures.length > 1 && Math.abs(trendOf(figures.map(Number))) === figures.length - 1;
  const trendOfClocks = ({ figures }: Column): number =>
    trendOf(figures.filter(isClock).map((cell) => parseDate(cell, 'ymd').clock));
  const isInstant = (cell: string): boolean =>
    unitOfNumbers([+cell])! < DAY_MS || /^[34]\d{4}[.,]\d/.test(cell);
  const named = columns.filter(({ words, index }) => words || index === 0);
  const timed = columns.filter(({ words }) => TIME_NAME.test(words));
  // For a rental, a year that does not count up is likelier the machine's than the rental's.
  const ofSeries = isRentals ? [] : columns.filter(({ variety }) => variety > 1);
  return (
    // The name alone is enough, so that dates in an unknown spelling are refused and not ignored.
    columns.find(({ name, figures }) => DATE_NAME.test(normalName(name)) && figures.length > 0) ??
    timed.find(runsOneWay) ??
    columns.find((each) => holds(each, /^(19|20)\d{6}$/) && holds(each, isDate)) ??
    find(named, UNIX_NAME, isInstant) ??
    timed.find((each) => holds(each, /(?<!\d)(19|20)\d\d/) && !holds(each, isNumber)) ??
    find(ofSeries, YEAR_NAME, YEAR) ??
    // Times of day cannot order rows by themselves, but they can show that the file runs backwards.
    ofSeries.find((each) => /time|hour|zeit/.test(each.words) && trendOfClocks(each) < 0)
  );
}

/** Adds the time of day, or the numbered slot, where it stands apart from the date. */
function withTimeOfDay(stamp: Stamp, free: Column[], isRentals: boolean): Stamp {
  const { date, part, day } = stamp;
  const others = free.filter((column) => !columnsOf(stamp).includes(column));
  const next = others.find(({ index }) => index === (day ?? part ?? date).index + 1);
  // Beside a rental, "hours" may be a meter's reading, and beside a daily price it orders nothing.
  const isIntraday = !isRentals && date.variety < date.figures.length;
  const named = findClock(others, isIntraday);
  const countsPeriods = named && isNumbering(named) && named.figures.some((cell) => +cell > 25);
  const hours = next && holds(next, isClock) ? next : countsPeriods ? undefined : named;
  // A year or a month takes no clock, but a numbered hour still orders its rows.
  const clock = day || !holds(date, /^(\d{1,4}|\d{6,7})$/) ? hours : undefined;
  const minute = others.find(({ words }) => /^(minute|min)$/.test(words));
  const numbered = others.filter((each) => ![clock, minute].includes(each) && isNumbering(each));
  const slot =
    numbered.find((column) => column === named || SLOT_NAME.test(column.words)) ??
    numbered.find((column) => !clock && column === next && countsUp(column));
  return { ...stamp, clock, minute: clock && minute, slot: isIntraday ? slot : undefined };
}

function findClock(columns: Column[], isIntraday: boolean): Column | undefined {
  const isTime = (cell: string): boolean =>
    isClock(cell) || (/^\d\d?(:\d\d)?\s?[-–]\s?\d/.test(cell) && isHour(cell));
  const hour = find(columns, HOUR_NAME, (cell) => isIntraday || isHour(cell));
  const named = columns.filter((each) => each === hour || find([each], CLOCK_NAME, isTime));
  const [byName] = named.filter(({ variety }) => named.every((each) => each.variety < 2 * variety));
  if (byName || !isIntraday) return byName;
  return columns.find((each) => holds(each, /^(hours|time)$/.test(each.words) ? isHour : isTime));
}

function isNumbering(column: Column): boolean {
  return holds(column, /^\d{1,3}$/) && !column.figures.some((cell) => Number(cell) >= 400);
}

/** Whatever its name, a column that counts up by one and then starts again numbers the day's slots. */
function countsUp({ figures, variety }: Column): boolean {
  const rises = figures.filter((cell, at) => Math.abs(+cell - +figures[at - 1]!) === 1);
  return rises.length > 0.9 * figures.length && variety < figures.length;
}

function find(columns: Column[], name: RegExp, test: CellTest): Column | undefined {
  return columns.find((column) => name.test(column.words) && holds(column, test));
}
