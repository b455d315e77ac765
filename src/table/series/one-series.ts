/** Refuses a table that mixes several series, such as the prices of two regions. */
import { mostly } from '../../core/lists.js';
import { fieldProblem } from '../../errors.js';
import { quote, quoteArgument, quoteSome } from '../file-error.js';
import type { Column } from '../header/column.js';
import { isWord } from '../header/header.js';
import type { Remarks } from '../remarks.js';
import type { Rows } from '../rows/collect.js';
import type { Timeline } from '../time/order.js';

const SERIES_NAME =
  /\b(ticker|symbol|isin|pair|region|zone|area|node|hub|location|country|market|commodity|product|instance type|series|entity)( ?(id|name|code))?$/;
const CODE_NAME =
  /\b(id|code|ptid|sku|store|station|permno)$|\b(maturity|expiry|tenor|strike|contract)\b/;

const DAYS_IN_WORKING_WEEK = 5;

/** A series may be named by a column of words, or of numbers whose header says they are codes. */
export function mayNameSeries({ words, sample }: Column): boolean {
  const isText = (cell: string): boolean => isWord(cell) || /^\d+\.?\p{L}/u.test(cell);
  return SERIES_NAME.test(words) || CODE_NAME.test(words) || mostly(sample, isText);
}

/**
 * A label that merely varies, such as a weekday or a tariff's band, makes no series. It does if its
 * rows share their times with others, or if labels take turns in time and either the column's name
 * says that they are series or the file lists them apart.
 */
export function assertOneSeries(labels: Column[], { cellsOf }: Rows, timeline: Timeline): Remarks {
  const { sequence, starts, order } = timeline;
  const countOf = (column: Column): number => new Set(cellsOf(column)).size;
  // A label that hardly repeats is a row's own number or note.
  const varied = labels.filter(
    (column) =>
      countOf(column) > 1 &&
      (countOf(column) <= sequence.length / 2 || SERIES_NAME.test(column.words)),
  );
  if (varied.length === 0) return [];
  const changesAt = (column: Column, place: number): boolean =>
    cellsOf(column)[sequence[place]!] !== cellsOf(column)[sequence[place - 1]!];
  const places = [...sequence.keys()].slice(1);
  const ties = places.filter((at) => starts && starts[sequence[at]!] === starts[sequence[at - 1]!]);
  // A few ties are a clock change. Trades share a second whatever their side, so labels leave many.
  const unsplit = ties.filter((tie) => !varied.some((column) => changesAt(column, tie)));
  const isSplit =
    ties.length >= Math.max(2, sequence.length / 10) && unsplit.length <= ties.length / 10;
  const turnsOf = (column: Column): number =>
    places.filter((place) => changesAt(column, place)).length;
  const telling = varied.filter((column) => {
    if (isSplit && ties.some((tie) => changesAt(column, tie))) return true;
    const isNamed = SERIES_NAME.test(column.words);
    if (!starts) return isNamed;
    const takesTurns = turnsOf(column) > countOf(column);
    const blocks = cellsOf(column).filter((cell, at, cells) => cell !== cells[at - 1]).length;
    return takesTurns && (isNamed || (order === 'sorted' && blocks === countOf(column)));
  });
  if (telling.length === 0) {
    return varied.map(
      (column) =>
        countOf(column) < DAYS_IN_WORKING_WEEK &&
        turnsOf(column) > sequence.length / 3 &&
        `The labels in ${quote(column.title)} take turns, and were read as one series. If they are several, choose one with --where.`,
    );
  }

  const found = telling.map(
    (column) => `${quote(column.title)} (${quoteSome([...new Set(cellsOf(column))])})`,
  );
  const flags = telling.map(
    (column) => `--where ${quoteArgument(`${column.title}=${cellsOf(column)[0]}`)}`,
  );
  throw fieldProblem(
    '/where',
    `The file holds several series, told apart by ${found.join(' and ')}. Choose one, as with ${flags.join(' ')}. Repeat --where to keep several that never share a time. If the rows are one series, set --order to take them as they stand.`,
  );
}
