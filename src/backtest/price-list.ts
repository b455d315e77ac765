/** Reads a table with a row for each group, whose columns are named as the flags are. */
import { flagName } from '../answers/wording.js';
import { attempt, fieldProblem, Problem } from '../errors.js';
import { nearSpelling } from '../input/suggest.js';
import { isMissing, isNumber, readNumber } from '../table/cells/numbers.js';
import { inOtherFile, quote, quoteSome, rowError } from '../table/file-error.js';
import { openFile } from '../table/files/open.js';
import { type Column, describeColumns } from '../table/header/column.js';
import { findHeader } from '../table/header/header.js';
import { matchingColumns, withoutUnit, wordsOf } from '../table/header/names.js';
import type { History } from '../table/history.js';
import { sentences } from '../table/remarks.js';
import type { FileOptions } from '../table/options.js';
import { collectRows } from '../table/rows/collect.js';
import { findDecimalMark } from '../table/rows/figures.js';
import { groupKey } from '../table/rows/groups.js';
import { isSummary } from '../table/rows/notes.js';
import { findTable } from '../table/table.js';
import { type Option, optionsSchema, readOptions } from './options.js';

export interface PriceListOptions extends FileOptions {
  priceList?: Buffer;
}

const LONGER_PERIOD = /(per |\/ ?)(week|wk|month|mo|year|yr)|weekly|monthly|yearly|annual/i;

type Fields = Record<string, Option>;

/**
 * Gives each group of a history its terms. `makeTerms` gets the values of the group's row, which are
 * to replace those of the flags. Groups with no row share one result.
 */
export async function termsByGroup<Terms>(
  { observations, file }: History,
  fields: Fields,
  options: PriceListOptions,
  makeTerms: (listed: object) => Terms,
): Promise<Map<string, Terms>> {
  const groups = [
    ...observations.reduce((names, { group }) => names.add(group), new Set<string>()),
  ];
  if (!options.priceList) {
    const terms = makeTerms({});
    return new Map((groups.length > 0 ? groups : ['']).map((group) => [group, terms]));
  }
  if (options.group === undefined) {
    throw fieldProblem(
      '/group',
      '--price-list needs --group, to say which row each rental or use has.',
    );
  }
  const { rows, unused } = await readRows(options.priceList, fields, options).catch(
    inOtherFile('the price list', '/priceList'),
  );
  const unlisted = groups.filter((group) => !rows.has(groupKey(group)));
  const listed = new Set(groups.map(groupKey));
  const surplus = [...rows].filter(([key]) => !listed.has(key)).map(([, { name }]) => name);
  file.remarks.push(
    ...sentences([
      unlisted.length > 0 &&
        `The price list has no row for ${quoteSome(unlisted)}, so the flags apply there.`,
      surplus.length > 0 && `The file has no rows for ${quoteSome(surplus)} of the price list.`,
      unused.length > 0 &&
        `The price list's columns ${quoteSome(unused)} name no flag, and were not used.`,
    ]),
  );
  return new Map(
    groups.map((group) => {
      const row = rows.get(groupKey(group));
      const terms = attempt(() => makeTerms(row?.values ?? {}));
      if (!(terms instanceof Problem)) return [group, terms];
      const place = row ? `In row ${row.line} of the price list` : 'The price list has no row';
      throw fieldProblem(
        '/priceList',
        `${place} for ${quote(group)}: ${terms.message}`,
        terms.code,
      );
    }),
  );
}

interface ListRow {
  name: string;
  line: number;
  values: object;
}

async function readRows(
  bytes: Buffer,
  fields: Fields,
  { group, decimal, maxBytes }: FileOptions,
): Promise<{ rows: Map<string, ListRow>; unused: string[] }> {
  const source = await openFile(bytes, { maxBytes });
  const header = findHeader(source);
  const columns = describeColumns(header).filter(({ name }) => name !== '');
  const flagged = columns.filter((column) => fieldOf(column, fields));
  const others = columns.filter((column) => !flagged.includes(column));
  const named = matchingColumns(header.names, group!)[0];
  const key = others.find(({ index }) => index === named) ?? others[0];
  if (!key || flagged.length === 0) {
    const detail = key
      ? `none of ${quoteSome(header.names)} is named as a flag. Rename the prices, as in "buy-cost" and "rent-cost".`
      : 'it has no column of groups.';
    throw rowError(header.line, detail);
  }
  const unused = others.filter((column) => column !== key).map(({ name }) => name);
  for (const name of unused) {
    const near = nearSpelling(name, Object.keys(fields));
    if (near) {
      throw rowError(header.line, `${quote(name)} names no flag. Did you mean ${flagName(near)}?`);
    }
  }

  const longer = flagged.find(({ name }) => LONGER_PERIOD.test(name));
  if (longer) {
    const detail = `${quote(longer.name)} is for a longer time, but a cost is for one period. Convert it, and take that time out of its name.`;
    throw rowError(header.line, detail);
  }

  const table = findTable(source, { column: key.name });
  const read = collectRows(table, {
    columns: flagged,
    isNote: (cells, first) =>
      isSummary(cells, first) ||
      flagged.every(({ index }) => !cells[index]) ||
      (!first && !cells[key.index] && !cells.some(isNumber)),
    reasonToSkip: () => undefined,
  });
  const mark = findDecimalMark(table, read, { decimal }, flagged);
  const schema = optionsSchema(fields);
  const rows = new Map<string, ListRow>();
  read.cellsOf(table.value).forEach((name, at) => {
    const line = read.lines[at]!;
    if (rows.has(groupKey(name))) throw rowError(line, `${quote(name)} has a row already.`);
    const given = flagged.flatMap((column) => {
      const cell = read.cellsOf(column)[at]!;
      if (isMissing(cell)) return [];
      return [[fieldOf(column, fields), isNumber(cell) ? readNumber(cell, line, mark) : cell]];
    });
    const values = attempt(() => readOptions(schema, Object.fromEntries(given)));
    if (values instanceof Problem) throw rowError(line, values.message);
    rows.set(groupKey(name), { name, line, values });
  });
  return { rows, unused };
}

/** "buy-cost", "Buy cost (EUR)" and "buyCost" name one field. */
function fieldOf({ name }: Column, fields: Fields): string | undefined {
  return Object.keys(fields).find((field) => wordsOf(field) === wordsOf(withoutUnit(name)));
}
