/** Reads tables for tests as the commands do. */
import { readFileSync } from 'node:fs';
import { openTable } from '../../src/table/files/open.js';
import { readHistory } from '../../src/table/history.js';
import type { FileOptions } from '../../src/table/options.js';
import { fileNote } from '../../src/table/report.js';

export const fixture = (name: string) => readFileSync(`test/fixtures/tables/${name}`);

export function read(file: Buffer | string[], options: FileOptions) {
  const history = readHistory(Array.isArray(file) ? Buffer.from(file.join('\n')) : file, options);
  const values = history.observations.map(({ value }) => value);
  return { ...history, values, note: fileNote(history.file) };
}

export const readRentals = (file: Buffer | string[], options: FileOptions) =>
  read(file, { holds: 'durations', ...options });

export async function open(file: Uint8Array | string, options: FileOptions, maxBytes?: number) {
  const { bytes, settled } = await openTable(Buffer.from(file), { ...options, maxBytes });
  return read(bytes, { ...options, ...settled });
}

export const series = (first: number, count: number, step = 1) =>
  Array.from({ length: count }, (_, at) => Number((first + at * step).toFixed(6)));
