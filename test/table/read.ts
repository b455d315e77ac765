/** Reads tables for tests as the commands do. */
import { readFileSync } from 'node:fs';
import { openFile } from '../../src/table/files/open.js';
import { decode } from '../../src/table/files/text.js';
import type { History } from '../../src/table/history.js';
import type { FileOptions, SeriesOptions } from '../../src/table/options.js';
import { readRentals as rentalsIn } from '../../src/table/rentals/rentals.js';
import { readSeries } from '../../src/table/series/series.js';

export const fixture = (name: string) => readFileSync(`test/fixtures/tables/${name}`);

/** A file's bytes, its text, or its lines. */
const textOf = (file: Buffer | string | string[]) =>
  decode(Buffer.from(Array.isArray(file) ? file.join('\n') : file));

const withValues = <Read extends History>(history: Read) => ({
  ...history,
  values: history.observations.map(({ value }) => value),
  note: history.file.remarks.join(' '),
});

export const read = (file: Buffer | string | string[], options: SeriesOptions) =>
  withValues(readSeries(textOf(file), options));

export const readRentals = (file: Buffer | string[], options: FileOptions) =>
  withValues(rentalsIn(textOf(file), options));

/** Also takes archives, workbooks and JSON. */
export const open = async (file: Uint8Array | string, options: FileOptions, maxBytes?: number) =>
  withValues(readSeries(await openFile(Buffer.from(file), { ...options, maxBytes }), options));

export const series = (first: number, count: number, step = 1) =>
  Array.from({ length: count }, (_, at) => Number((first + at * step).toFixed(6)));
