/** Reads each of a site's columns as a series of its own, from the meter's file or the price file. */
import { attempt, fieldProblem, Problem } from '../../../errors.js';
import { inOtherFile } from '../../../table/file-error.js';
import { openFile } from '../../../table/files/open.js';
import type { Source } from '../../../table/files/text.js';
import type { FileOptions, SeriesOptions } from '../../../table/options.js';
import { readSeries, type Series } from '../../../table/series/series.js';
import { findTable } from '../../../table/table.js';
import type { Progress } from '../../../terminal.js';

export const PRICE_COLUMNS = ['column', 'forecast', 'sellPrice'] as const;
export const METER_COLUMNS = ['load', 'solar'] as const;
/** The options that name the columns. */
export type Role = (typeof PRICE_COLUMNS)[number] | (typeof METER_COLUMNS)[number];

export interface ColumnOptions extends FileOptions, Partial<Record<Role, string>> {
  prices?: Buffer;
  pricesZone?: string;
  pricesTimeMarks?: FileOptions['timeMarks'];
  counters?: boolean;
}

function inPriceFile(error: unknown): never {
  if (error instanceof Problem && error.errors[0]?.pointer === '/timeMarks') {
    const detail = `In the price file: ${error.message} For that file, the flag is --prices-time-marks.`;
    throw fieldProblem('/pricesTimeMarks', detail);
  }
  return inOtherFile('the price file', '/prices')(error);
}

/** The prices come first. */
export async function readColumns(
  bytes: Buffer,
  options: ColumnOptions,
  onProgress: Progress,
): Promise<Map<Role, Series>> {
  const { prices, column, load, solar, sellPrice, timeZone, maxBytes, where = [] } = options;
  const meterColumn = load ?? solar ?? sellPrice;
  if (prices && meterColumn === undefined) {
    throw fieldProblem(
      '/load',
      'With --prices, name a column of the first file with --load or --solar.',
    );
  }
  const main = await openFile(bytes, { ...options, column: prices ? meterColumn : column });
  const second =
    prices &&
    (await withNeededFlags(options, { column, maxBytes }, (some) => openFile(prices, some)).catch(
      inPriceFile,
    ));

  // These move every price, so the price file never takes them from the meter's flags.
  const pricesClock = { fileZone: options.pricesZone, timeMarks: options.pricesTimeMarks };
  const all = new Map<Role, Series>();
  for (const role of [...PRICE_COLUMNS, ...METER_COLUMNS]) {
    const name = options[role];
    if (name === undefined) continue;
    const isMeter = role === 'load' || role === 'solar';
    const isInSecond = second && !isMeter && (role !== 'sellPrice' || !hasColumn(main, name));
    const [source, other] = isInSecond ? [second, main] : [main, second];
    const first = all.get('column');
    const own: SeriesOptions = {
      column: name,
      forecast: undefined,
      timeZone,
      // A filter is for the file that has its column.
      where: where.filter(
        (match) => !other || hasColumn(source, match.column) || !hasColumn(other, match.column),
      ),
      usesTimeOfDay: !(isMeter && options.counters),
      sharedClock: first?.isFloating ? first.clock : undefined,
    };
    const read = async (some: SeriesOptions): Promise<Series> =>
      readSeries(source, some, onProgress);
    const series = isInSecond
      ? withNeededFlags(options, { ...own, ...pricesClock }, read).catch(inPriceFile)
      : read({ ...options, ...own });
    all.set(role, await series.catch(pointingAt(role)));
  }
  return all;
}

function hasColumn(source: Source, name: string): boolean {
  return !(attempt(() => findTable(source, { column: name })) instanceof Problem);
}

/** The flags for reading are about the first file. The price file gets one only if it asks for it. */
async function withNeededFlags<Result>(
  flags: FileOptions,
  given: SeriesOptions,
  read: (options: SeriesOptions) => Promise<Result>,
): Promise<Result> {
  return read(given).catch((error: unknown) => {
    const name = (error as Partial<Problem>).errors?.[0]?.pointer.slice(1) as keyof FileOptions;
    if (name in given || flags[name] === undefined) throw error;
    return withNeededFlags(flags, { ...given, [name]: flags[name] }, read);
  });
}

/** The reader knows each column as `--column`, whichever option named it. */
function pointingAt(role: Role): (error: unknown) => never {
  return (error) => {
    const isAboutColumn = error instanceof Problem && error.errors[0]?.pointer === '/column';
    throw isAboutColumn ? fieldProblem(`/${role}`, error.message) : error;
  };
}
