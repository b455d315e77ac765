/** Finds the columns that say on which day each row was, from a sample of the rows. */
import { isNumber } from '../cells/numbers.js';
import { type Column, mostly } from '../header/columns.js';
import { normalName } from '../header/names.js';
import { hasClock, isClock, isDate, monthOf, parseDate } from './dates.js';
import { startOfInterval } from './intervals.js';
import {
  calendarStamp,
  dateStamp,
  isEndName,
  isStartName,
  isUtcName,
  type Stamp,
} from './stamps.js';
import { isUnixTime, isYear } from './times.js';

const DATE_NAME = /^\W*(date|datum|fecha|timestamp|yyyymm)|date\W*$/;
const TIME_NAME = /^(time|unix|epoch|day|week|month|year|period|ds|zeit|jahr|mtu)\b|timestamp/;
const UNIX_NAME = /^(|t|ts|dt|start)$|time|unix|epoch| at$/;
const YEAR_NAME = /^((calendar|fiscal) )?(year|yr|yyyy|jahr|année|annee|año|ano|anno|jaar)$/;
const PART_NAME = /^(month|mon?|mnth|mm|period|monat|mois|mes|mese|maand|quarter|qtr|quartal)\b/;
const WEEK_NAME = /^(week|wk|woche|kw)( (no|number))?$/;
const DAY_NAME = /^(day|dd|tag|jour|d[ií]a|giorno|dag)( of month)?$/;
const START_NUMBER_NAME =
  /^(start|started|begin) ?(date|day|time|timestamp|at|ts)? ?(s|sec|seconds|ms)?$/;
/** Such dates say something about a row, but not when its value held. */
const SIDE_NAME = /creat|updat|publish|issued|modif|expir|maturity/;

/** Rentals go by their start: the order of their ends would tell which of them were short. */
export function findDate(
  columns: readonly Column[],
  isRentals: boolean,
  prefersUtc = false,
): Stamp | undefined {
  const dated = columns.filter(holdsDates);
  const date = isRentals ? (startAmong(columns, dated) ?? dated[0]) : bestAmong(dated, prefersUtc);
  if (date) return dateStamp(date);

  // A rental's "period" is its length.
  const calendar = findCalendar(columns.filter(({ words }) => !isRentals || words !== 'period'));
  if (calendar) return calendar;
  const other =
    // The name alone is enough, so that dates in an unknown spelling are refused and not ignored.
    columns.find(({ name, figures }) => DATE_NAME.test(normalName(name)) && figures.length > 0) ??
    columns.find(({ words, figures }) => TIME_NAME.test(words) && isCounting(figures)) ??
    columns.find(holdsNumberedTimes) ??
    columns.find(({ words, figures }) => TIME_NAME.test(words) && mostly(figures, hidesYear)) ??
    // For a rental, a year that does not count up is likelier the machine's than the rental's.
    (isRentals ? undefined : (columns.find(holdsYears) ?? columns.find(holdsFallingClock)));
  return other && dateStamp(other);
}

export function holdsDates({ figures }: Column): boolean {
  return mostly(figures, (cell) => isDate(startOfInterval(cell)) && !isNumber(cell));
}

/** A series goes by the first of its finest columns, and by a start in local time if there is one. */
function bestAmong(dated: readonly Column[], prefersUtc: boolean): Column | undefined {
  const isUtc = ({ words, figures }: Column): boolean =>
    isUtcName(words) || mostly(figures, (cell) => /(Z|UTC|\+00:?00)$/.test(cell));
  const variety = ({ figures }: Column): number => new Set(figures).size;
  const prefer = (
    columns: readonly Column[],
    test: (column: Column) => boolean,
  ): readonly Column[] => (columns.some(test) ? columns.filter(test) : columns);
  const own = prefer(dated, ({ words }) => !SIDE_NAME.test(words));
  const most = Math.max(...own.filter(({ figures }) => mostly(figures, hasClock)).map(variety));
  // A repeated hour leaves local times with a few different cells less than UTC has.
  const finest = prefer(own, (column) => variety(column) >= 0.75 * most);
  const zoned = prefer(finest, (column) => isUtc(column) === prefersUtc);
  return prefer(zoned, ({ words }) => !isEndName(words))[0];
}

function startAmong(columns: readonly Column[], dated: readonly Column[]): Column | undefined {
  const notEnds = dated.filter(({ words }) => !isEndName(words));
  const [first, second] = notEnds.filter(({ words }) => isStartName(words));
  // A hotel's stay starts with its check-in, and a library's loan with its check-out.
  if (first && second && /\b(check ?)?(in|out)\b/.test(first.words)) {
    return timeOf(second) < timeOf(first) ? second : first;
  }
  const numbered = columns.find(
    ({ words, figures }) => START_NUMBER_NAME.test(words) && mostly(figures, isNumber),
  );
  return first ?? notEnds[0] ?? numbered;
}

function timeOf({ figures: [cell = ''] }: Column): number {
  return parseDate(cell, 'dmy').wall || parseDate(cell, 'mdy').wall;
}

export function findCalendar(columns: readonly Column[]): Stamp | undefined {
  const year = columns.find(
    ({ words, figures }) => YEAR_NAME.test(words) && mostly(figures, isYear),
  );
  const isPart = (cell: string): boolean =>
    /^[MQ]?(0?\d|1[0-2])$/i.test(cell) || monthOf(cell.replace(/\.$/, '')) !== undefined;
  const part =
    columns.find(({ words, cells }) => PART_NAME.test(words) && cells.some(isPart)) ??
    columns.find(({ cells }) => mostly(cells, (cell) => monthOf(cell) !== undefined)) ??
    columns.find(({ words, cells }) => WEEK_NAME.test(words) && mostly(cells, isNumber));
  const day = columns.find(({ words, cells }) => DAY_NAME.test(words) && mostly(cells, isNumber));
  return year && part && calendarStamp(year, part, day);
}

function holdsYears({ words, figures }: Column): boolean {
  return YEAR_NAME.test(words) && mostly(figures, isYear) && new Set(figures).size > 1;
}

/** Times of day cannot order rows by themselves, but they can show that the file runs backwards. */
function holdsFallingClock({ words, figures }: Column): boolean {
  const clocks = figures.filter(isClock).map((cell) => parseDate(cell, 'ymd').clock);
  const steps = clocks.slice(1).map((clock, at) => Math.sign(clock - clocks[at]!));
  return /time|hour|zeit/.test(words) && steps.reduce((total, step) => total + step, 0) < 0;
}

/** Unix times, or Excel's serial days with a time of day. */
function holdsNumberedTimes({ index, words, figures }: Column): boolean {
  const isInstant = (cell: string): boolean => isUnixTime(cell) || /^[34]\d{4}[.,]\d/.test(cell);
  return UNIX_NAME.test(words) && (words !== '' || index === 0) && mostly(figures, isInstant);
}

function hidesYear(cell: string): boolean {
  return /(?<!\d)(19|20)\d\d/.test(cell) && !isNumber(cell);
}

/** A "time" or "year" of plain numbers is a date only if it runs one way. */
function isCounting(cells: readonly string[]): boolean {
  const steps = cells.slice(1).map((cell, at) => Number(cell) - Number(cells[at]));
  return steps.length > 0 && (steps.every((step) => step > 0) || steps.every((step) => step < 0));
}
