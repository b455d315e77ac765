/** Numbers as people type and paste them. Text that has two likely readings is questioned. */
import { Refusal } from '../api.js';

const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const WITH_THOUSANDS = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
const WITH_DECIMAL_COMMA = /^[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?$/;
/** Two numbers that a comma separates would not look like 0,034 or 12,05 or 1.250,5. */
const SURELY_DECIMAL_COMMA = /,0\d|\.\d{3},\d\d?$/;
const SHOWN_LENGTH = 40;

export function quote(text: string): string {
  return `“${text.slice(0, SHOWN_LENGTH)}”`;
}

/** Reads 1,250.5 as well as 0,034 and 1.250,5. Returns NaN for any other text. */
export function parseNumber(text: string): number {
  const number = withPoint(text);
  return Number.isNaN(number) ? withComma(text) : number;
}

/** Takes one column of numbers, or one line of them. */
export function parseList(text: string): number[] {
  const lines = splitLines(text);
  const rows = lines.map((line) => line.split(/\s*;\s*|,?\s+|,$/).filter(Boolean));
  const wide = rows.findIndex(({ length }) => length > 1);
  if (rows.length > 1 && wide >= 0) {
    throw new Refusal(
      `Line ${wide + 1}, ${quote(lines[wide]!)}, has several entries. Paste one column, or put all numbers on one line.`,
    );
  }
  const words = rows.flat();
  if (words.length === 1) return parseWord(words[0]!);
  const isColumn = rows.length > 1;
  if (isColumn && words.every((word) => /^\d{3},[1-9]\d\d$/.test(word))) throw oneOrTwo(words[0]!);

  const needsComma = words.find(
    (word) => Number.isNaN(withPoint(word)) && isFinite(withComma(word)),
  );
  if (needsComma === undefined) return parseAll(words, withPoint);
  if (isColumn && !hasDecimalCommas(words)) throw oneOrTwo(needsComma);
  return parseAll(words, withComma);
}

export function splitLines(text: string): string[] {
  return text.trim().split(/\s*\n\s*/);
}

/** A lone word may itself be a list, such as 3,12,40. */
function parseWord(word: string): number[] {
  if (!word.includes(',') || hasDecimalCommas([word])) return parseAll([word], parseNumber);
  if (isFinite(parseNumber(word))) throw oneOrTwo(word);
  return parseAll(word.split(','), withPoint);
}

function hasDecimalCommas(words: string[]): boolean {
  return (
    words.some((word) => SURELY_DECIMAL_COMMA.test(word) && isFinite(parseNumber(word))) ||
    words.every((word) => /^-?0(,\d+)?$/.test(word))
  );
}

function parseAll(words: string[], parse: (word: string) => number): number[] {
  return words.map((word, at) => {
    const number = parse(word);
    if (isFinite(number)) return number;
    throw new Refusal(`Entry ${at + 1}, ${quote(word)}, is not a number like the others.`);
  });
}

function oneOrTwo(word: string): Refusal {
  return new Refusal(
    `${quote(word)} could be one number or several. Use a decimal point and no commas, with a space or a new line between numbers.`,
  );
}

function withPoint(text: string): number {
  const bare = withoutSymbols(text);
  return PLAIN.test(bare) || WITH_THOUSANDS.test(bare) ? Number(bare.replaceAll(',', '')) : NaN;
}

function withComma(text: string): number {
  const bare = withoutSymbols(text);
  return WITH_DECIMAL_COMMA.test(bare) ? Number(bare.replaceAll('.', '').replace(',', '.')) : NaN;
}

function withoutSymbols(text: string): string {
  return text.replace('−', '-').replace(/\s*[$€£¥]\s*/, '');
}
