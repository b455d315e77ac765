/** Makes a table one series with one row to a slot, or refuses a mixture of several. */
import { counted } from '../../answers/wording.js';
import { differences, mostly } from '../../core/lists.js';
import { fieldProblem } from '../../errors.js';
import { quote, quoteArgument, quoteSome } from '../file-error.js';
import type { Column } from '../header/column.js';
import { isWord } from '../header/header.js';
import type { Observation, Table } from '../table.js';
import { DAY_MS, HOUR_MS } from '../time/dates.js';
import { findTies, orderRows, startsOf } from '../time/order.js';
import { findSteps, nominal, type RowSpacing, stepText } from '../time/steps.js';
import { dropRepeats } from './repeats.js';

/** If a larger share of rows differ from another of their time, they are trades and not slots. */
const CLASH_SHARE = 0.1;
const SERIES_NAME =
  /\b(ticker|symbol|isin|pair|region|zone|area|node|hub|location|country|market|commodity|product|instance type|series)( ?(id|name|code))?$/;
const CODE_NAME =
  /\b(id|code|ptid|sku|store|station|permno)$|\b(maturity|expiry|tenor|strike|contract|dst|repeated)\b/;

/** Gives each row its start and end. Returns the length of a slot, if the rows are evenly spaced. */
export function placeSeries(table: Table): number | undefined {
  orderRows(table);
  if (table.file.holds === 'prices') assertOneSeries(table);
  if (!table.file.hasDates) return undefined;
  const steps = findSteps(startsOf(table.rows));
  const stepMs = table.options.sum ? findBillingStep(table, steps) : keepLatestStep(table, steps);
  // A slot lasts one step. Where rows are irregular, each lasts until the next.
  const { rows } = table;
  let later = 0;
  for (const row of rows) {
    while (later < rows.length && rows[later]!.start! <= row.start!) later++;
    const next = rows[later]?.start;
    const isAdjacent = next !== undefined && (!stepMs || nominal(next - row.start!) === stepMs);
    row.end = isAdjacent ? next : row.start! + (stepMs ?? 0);
  }
  return stepMs;
}

/** A series may be named by a column of words, or of numbers whose header says they are codes. */
export function mayNameSeries({ words, sample }: Column): boolean {
  const isText = (cell: string): boolean => isWord(cell) || /^\d+\.?\p{L}/u.test(cell);
  return SERIES_NAME.test(words) || CODE_NAME.test(words) || mostly(sample, isText);
}

/**
 * A label that merely varies, such as a weekday or a source, makes no series. It does if its rows
 * share their times with others, are listed apart from them, or have prices of their own.
 */
function assertOneSeries(table: Table): void {
  const { rows } = table;
  // A label that hardly repeats is a row's own number or note.
  const varied = table.labels.filter(
    ({ labels: { size }, words }) =>
      size > 1 && (size <= rows.length / 2 || SERIES_NAME.test(words)),
  );
  const ties = findTies(rows);
  const splits = ({ cells }: Column, tie: number): boolean =>
    cells[rows[tie]!.at] !== cells[rows[tie - 1]!.at];
  // A few ties are a clock change. Trades share a second whatever their side, so labels leave many.
  const unsplit = ties.filter((tie) => !varied.some((column) => splits(column, tie)));
  const isSplit =
    ties.length >= Math.max(2, rows.length / 10) && unsplit.length <= ties.length / 10;
  const telling = varied.filter((column) => {
    if (isSplit && ties.some((tie) => splits(column, tie))) return true;
    return table.time ? isInterleaved(column, table) : SERIES_NAME.test(column.words);
  });
  if (telling.length === 0) return;

  const found = telling.map(
    ({ title, labels }) => `${quote(title)} (${quoteSome([...labels.keys()])})`,
  );
  const flags = telling.map(
    ({ title, cells }) => `--where ${quoteArgument(`${title}=${cells[0]}`)}`,
  );
  throw fieldProblem(
    '/where',
    `The file holds several series, told apart by ${found.join(' and ')}. Choose one, as with ${flags.join(' ')}. If the rows are one series, set --order to take them as they stand.`,
  );
}

/** Whether labels take turns in time, and something shows that they name series. */
function isInterleaved({ cells, labels, words }: Column, { rows, file }: Table): boolean {
  const lastOf = new Map<string, Observation>();
  let returns = 0;
  let blocks = 0;
  let across = 0;
  let within = 0;
  let level = 0;
  rows.forEach((row, place) => {
    const label = cells[row.at]!;
    const before = rows[place - 1]!;
    const last = lastOf.get(label);
    lastOf.set(label, row);
    if (label !== cells[row.at - 1]) blocks++;
    if (!last || last === before || Number.isNaN(row.value + last.value + before.value)) return;
    returns++;
    across += Math.abs(row.value - before.value);
    within += Math.abs(row.value - last.value);
    level += Math.abs(row.value);
  });
  const isListedApart = file.order === 'sorted' && blocks === labels.size && returns >= labels.size;
  // Rarer switches are a tariff's bands, and smaller jumps are the spread between bid and ask.
  const jumps = returns > rows.length / 3 && across > 5 * within && across > 0.02 * level;
  return returns > 1 && (SERIES_NAME.test(words) || isListedApart || jumps);
}

/** A bill has no rows for its idle periods, so its usual step may be longer than its period. */
function findBillingStep(table: Table, steps: RowSpacing[]): number {
  const { rows, file, clock } = table;
  const usual = steps.at(-1)?.ms ?? 0;
  const isShorter = differences(startsOf(rows)).some((ms) => ms > 0 && nominal(ms) < usual);
  const [old, latest] = steps.slice(-2);
  table.addRemarks(
    latest &&
      `The step seems to change from ${stepText(old!.ms)} to ${stepText(usual)} on ${clock.format(latest.from)}. If so, set --period to the longer one.`,
  );
  return usual && !isShorter ? usual : file.hasTimeOfDay ? HOUR_MS : DAY_MS;
}

/** Leaves out the rows of an older step and those exported twice, and returns the step. */
function keepLatestStep(table: Table, steps: RowSpacing[]): number | undefined {
  const { rows, clock } = table;
  const stepMs = steps.at(-1)?.ms;
  if (stepMs === undefined) return undefined;
  const since = steps.findIndex(({ ms }) => ms === stepMs);
  const old = steps[since - 1];
  const [current, other, next] = steps.slice(since);
  if (old) table.rows = rows.filter(({ start }) => start! >= current!.from);
  table.addRemarks(
    old &&
      `The step changes from ${stepText(old.ms)} to ${stepText(stepMs)} on ${clock.format(current!.from)}, so the ${counted(rows.length - table.rows.length, 'row')} before that were left out.`,
    other &&
      `From ${clock.format(other.from)} until ${clock.format(next!.from)} the step is ${stepText(other.ms)}, and not ${stepText(stepMs)}.`,
  );
  return dropRepeats(table, CLASH_SHARE) ? stepMs : undefined;
}
