/** Reads pasted text as a table, if it has a header or a spreadsheet's tabs. */
import { parseNumber } from './numbers.js';

export interface Table {
  names: string[];
  column(at: number): string[];
}

export function parseTable(text: string): Table | undefined {
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  if (lines.length < 2) return undefined;
  const top = lines[0]!;
  // A header with one name has no separator, and then a comma in a row is part of its number.
  const separator = ['\t', ';', ','].find((mark) => top.includes(mark)) ?? '\t';
  const cells = cellsOf(top, separator);
  const hasNumber = (cell: string): boolean => parseNumber(cell.split(' ')[0]!) !== undefined;
  const hasHeader = /\p{L}/u.test(top) && !cells.some(hasNumber);
  if (!hasHeader && !top.trim().includes('\t')) return undefined;
  const rows = hasHeader ? lines.slice(1) : lines;
  return {
    names: cells.map((cell, at) => (hasHeader && cell) || `Column ${at + 1}`),
    column: (at) => rows.map((row) => cellsOf(row, separator)[at] ?? ''),
  };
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
