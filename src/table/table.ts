/** A file's header, and the part that each of its columns plays. */
import { fieldProblem } from '../errors.js';
import type { Source } from './files/text.js';
import { type Column, describeColumns } from './header/column.js';
import { findColumn, findHeader, type Header } from './header/header.js';
import { type Figure, FIGURES, type FileOptions, type Match } from './options.js';
import { rowFilter } from './rows/filter.js';

export interface Table {
  source: Source;
  header: Header;
  columns: Column[];
  /** The column of values, or of each rental's end. */
  value: Column;
  /** Set if the values are those of one entity in Home Assistant's history. */
  entity?: Match;
  start?: Column;
  group?: Column;
  id?: Column;
  chosenDate?: Column;
  figures: Map<Figure, Column>;
  /** The columns that hold no value, figure or group. They may hold times or labels. */
  free: Column[];
}

export function findTable(source: Source, options: FileOptions): Table {
  const key = keyOption(options);
  const entity = entityNamed(source, options.column);
  const header = findHeader(source, entity ? 'state' : options[key], `/${key}`);
  const where = [...(options.where ?? []), ...(entity ? [entity] : [])];
  const columns = describeColumns(header, rowFilter(header, where, '/where').passes);
  const named = (option: keyof FileOptions, name?: string): Column | undefined =>
    name === undefined ? undefined : columns[findColumn(header, name, `/${option}`)];
  const value = named(key, entity ? 'state' : options[key])!;
  const group = named('group', options.group);
  const figures = new Map(
    FIGURES.filter((name) => options[name] !== undefined).map((name) => [
      name,
      named(name, options[name])!,
    ]),
  );
  const taken = [value, group, ...figures.values()];
  return {
    source,
    header,
    columns,
    value: entity ? { ...value, title: entity.value } : value,
    entity,
    start: named('start', options.start),
    group,
    id: named('id', options.id),
    chosenDate: named('dateColumn', options.dateColumn),
    figures,
    free: columns.filter((column) => !taken.includes(column)),
  };
}

/** An entity such as sensor.price is named as if it were a column. */
function entityNamed({ text }: Source, value = ''): Match | undefined {
  const isEntity = /^\w+\.\w+$/.test(value) && /\bentity_id\b/i.test(text.slice(0, 1000));
  return isEntity ? { column: 'entity_id', value } : undefined;
}

/** The option by whose column the header is found. */
function keyOption({ column, start, end }: FileOptions): 'column' | 'end' {
  if (column !== undefined && start === undefined && end === undefined) return 'column';
  if (column === undefined && start !== undefined && end !== undefined) return 'end';
  throw fieldProblem(
    '/column',
    'Name the values with --column, or else with both --start and --end.',
  );
}
