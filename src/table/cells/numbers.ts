/** Reads a column of numbers in one convention: 1,234.5 or 1.234,5. It never guesses between them. */
import { limits } from '../../limits.js';
import { quote, rowError } from '../file-error.js';

export type DecimalMark = '.' | ',';

const MISSING =
  /^(|\.{1,3}|…|[-–—]{1,2}|\p{Sc} ?-|#?n\/?a|<na>|n\.a\.|nd|#nv|null|nan|nat|none|unknown|unavailable|\\N)$/iu;
const PLAIN = /^-?\d+(\.\d+)?$/;
const CURRENCY = /(?:US|[ACR])?\p{Sc}|\b(?:USD|EUR|GBP|CHF|JPY|kr)\b/gu;

function numberPattern(mark: string, group: string): RegExp {
  // Groups of two are Indian lakhs.
  const grouped = String.raw`[1-9]\d{0,2}(?:(?:[${group} ']\d{3})+|(?:,\d{2})+${group}\d{3})`;
  return new RegExp(
    String.raw`^[-+]?(?:(?:${grouped}|\d+)(?:[${mark}]\d*)?|[${mark}]\d+)(?:e[-+]?\d+)?$`,
    'i',
  );
}

const PATTERNS = { '.': numberPattern('.', ','), ',': numberPattern(',', '.') };

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** Programs write whole numbers as "1.0" once a column has a blank. */
export function withoutPointZero(cell = ''): string {
  return cell.endsWith('.0') ? cell.replace(/^(\d+)\.0$/, '$1') : cell;
}

/** NaN if the cell is no number in this convention. */
export function parseNumber(cell: string, mark: DecimalMark): number {
  if (mark === '.' && PLAIN.test(cell)) return Number(cell);
  const text = PATTERNS[mark].test(cell) ? cell : stripFormatting(cell);
  if (!PATTERNS[mark].test(text)) return NaN;
  return Number(
    mark === '.' ? text.replace(/[, ']/g, '') : text.replace(/[. ']/g, '').replace(',', '.'),
  );
}

export function isNumber(cell: string): boolean {
  return !Number.isNaN(parseNumber(cell, '.')) || !Number.isNaN(parseNumber(cell, ','));
}

/** The decimal mark that a number has. Undefined if it has none, or is no number. */
export function markShownBy(cell: string): DecimalMark | 'either' | undefined {
  if (!/[.,]/.test(cell)) return undefined;
  const marks = (['.', ','] as const).filter((mark) => !Number.isNaN(parseNumber(cell, mark)));
  return marks.length > 1 ? 'either' : marks[0];
}

export function readNumber(cell: string, row: number, mark: DecimalMark): number {
  const value = parseNumber(cell, mark);
  if (Math.abs(value) <= limits.magnitude) return value;
  if (Number.isNaN(parseNumber(cell, mark === '.' ? ',' : '.'))) {
    throw rowError(row, `${quote(cell)} is not a number. Fix it, or leave the cell empty.`);
  }
  if (!Number.isNaN(value)) throw rowError(row, `${quote(cell)} is too large.`);
  const detail = `${quote(cell)} does not have "${mark}" as its decimal mark. Fix it, or set --decimal.`;
  throw rowError(row, detail, '/decimal');
}

/** Removes what spreadsheets add: ="…", a currency, odd spaces, and other ways to write a minus. */
function stripFormatting(cell: string): string {
  return cell
    .normalize('NFKC')
    .replace(/^="(.*)"$|^'/, '$1')
    .replace(CURRENCY, '')
    .replace(/[−–]/, '-')
    .replaceAll('’', "'")
    .trim()
    .replace(/^\((.*)\)$|^(.*\d) ?-$/, '-$1$2')
    .replace(/^([-+]) +/, '$1')
    .trim();
}
