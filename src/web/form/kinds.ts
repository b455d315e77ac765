/** The kinds of field: how each reads its text, and says what it has read. */
import { counted } from '../../answers/wording.js';
import { withoutNoise } from '../../core/numbers.js';
import { Refusal } from '../api.js';
import { parseList, parseNumber, quote, splitLines } from './numbers.js';

export interface Kind {
  /** Throws a `Refusal` for text that it cannot read. */
  parse(text: string): unknown;
  /** Shown under the field, where the user could have meant something else. */
  echo?(text: string): string | false;
  isMultiline?: true;
}

const ENTRIES_SHOWN = 3;

function number(text: string): number {
  const value = parseNumber(text);
  if (isFinite(value)) return value;
  throw new Refusal(`${quote(text)} is not a number. Write it as 4200 or 0.5.`);
}

function echoNumber(text: string): string | false {
  const value = parseNumber(text);
  return isFinite(value) && /,|^[1-9]\d{0,2}\.\d{3}$/.test(text) && `Read as ${value}`;
}

function share(text: string): number {
  return text.endsWith('%') ? withoutNoise(number(text.slice(0, -1).trim()) / 100) : number(text);
}

function echoShare(text: string): string | false {
  return !text.endsWith('%') && `Read as ${withoutNoise(100 * share(text))}%`;
}

function echoList(text: string): string {
  const values = parseList(text);
  const more = values.length > ENTRIES_SHOWN ? ' …' : '';
  return `${counted(values.length, 'number')}: ${values.slice(0, ENTRIES_SHOWN).join('; ')}${more}`;
}

function json(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new Refusal(`${quote(text)} is not JSON. The API docs show this field’s form.`);
  }
}

function amount(text: string): number | string {
  return isFinite(parseNumber(text)) ? parseNumber(text) : text;
}

function time(text: string): string {
  return new Date(text).toISOString();
}

function table(text: string): number[][] {
  return splitLines(text).map(parseList);
}

function echoTable(text: string): string {
  const lines = splitLines(text);
  return `${counted(lines.length, 'line')}, the first with ${echoList(lines[0]!)}`;
}

export const kinds = {
  text: { parse: String },
  number: { parse: number, echo: echoNumber },
  /** 0.9 or 90%. */
  share: { parse: share, echo: echoShare },
  /** A number, or text that the service reads, such as 11kW or 1y. */
  amount: { parse: amount, echo: echoNumber },
  /** A time in the browser's zone. */
  time: { parse: time },
  list: { parse: parseList, echo: echoList, isMultiline: true },
  /** A list of numbers on each line. */
  table: { parse: table, echo: echoTable, isMultiline: true },
  lines: { parse: splitLines, isMultiline: true },
  json: { parse: json, isMultiline: true },
} satisfies Record<string, Kind>;
