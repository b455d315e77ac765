/** Reads pasted text as a table, if its first line is a header. */
import { parseNumber } from './numbers.js';

export interface Table {
  names: string[];
  column(at: number): string[];
}

export function parseTable(text: string): Table | undefined {
  const [header = '', ...lines] = text.split('\n').filter((line) => line.trim() !== '');
  // A header with one name has no separator, and then a comma in a row is part of its number.
  const separator = ['\t', ';', ','].find((mark) => header.includes(mark)) ?? '\t';
  const names = cellsOf(header, separator);
  const hasNumber = (name: string): boolean => parseNumber(name.split(' ')[0]!) !== undefined;
  if (lines.length === 0 || !/\p{L}/u.test(header) || names.some(hasNumber)) return undefined;
  return { names, column: (at) => lines.map((line) => cellsOf(line, separator)[at] ?? '') };
}

function cellsOf(line: string, separator: string): string[] {
  const cells = [''];
  let isQuoted = false;
  for (const character of line) {
    if (character === '"') isQuoted = !isQuoted;
    else if (character === separator && !isQuoted) cells.push('');
    else cells[cells.length - 1] += character;
  }
  return cells.map((cell) => cell.trim());
}
