/** Describes a form. A field's name is its path in the request, such as `prediction.lower`. */
import { type Kind, kinds } from './kinds.js';

export interface Field {
  name: string;
  label: string;
  kind: Kind;
  /** Says what an empty field means. Without it, the field must be filled in. */
  blank?: string;
  /** Makes it a select, with a title for each value. */
  choices?: Record<string, string>;
  /** Makes it a list of records, with these fields in each row. */
  cells?: Field[];
  /** What the service's messages call it, if that is not `name`. */
  apiName?: string;
  /** Shown under the field. */
  help?: string;
}

export interface Section {
  title: string;
  fields: Field[];
  /** It starts folded if none of its fields has a value. */
  isOptional?: boolean;
}

type Builder = (name: string, label: string, blank?: string) => Field;

function builder(kind: Kind): Builder {
  return (name, label, blank) => ({ name, label, kind, blank });
}

export const text = builder(kinds.text);
export const number = builder(kinds.number);
export const share = builder(kinds.share);
export const amount = builder(kinds.amount);
export const time = builder(kinds.time);
export const list = builder(kinds.list);
export const table = builder(kinds.table);
export const lines = builder(kinds.lines);

export function choice(
  name: string,
  label: string,
  choices: Record<string, string>,
  blank?: string,
): Field {
  return { name, label, kind: kinds.text, choices, blank };
}

export function yesOrNo(name: string, label: string, blank?: string): Field {
  return { name, label, kind: kinds.json, choices: { true: 'Yes', false: 'No' }, blank };
}

/** A select that is filled with a file's columns. */
export function column(name: string, label: string, blank?: string): Field {
  return choice(name, label, {}, blank);
}

export function rows(name: string, label: string, ...cells: Field[]): Field {
  return { name, label, kind: kinds.text, cells };
}

export function section(title: string, ...fields: Field[]): Section {
  return { title, fields };
}

export function optionalSection(title: string, ...fields: Field[]): Section {
  return { title, fields, isOptional: true };
}

export const currency = text('labels.currency', 'Currency', 'none');

export const rentRates = rows(
  'rentRates',
  'Longer rates, such as a week’s',
  number('days', 'Periods'),
  number('cost', 'Rent for them'),
);

export const interval = [
  number('prediction.lower', 'At least', 'no bound'),
  number('prediction.upper', 'At most', 'no bound'),
  share('prediction.confidence', 'Chance of that', 'such as 90%'),
];

export const where = lines('where', 'Only rows where', 'column=value, one a line');

export const rentalSpan = [
  column('start', 'Rental’s start', 'none'),
  column('end', 'Rental’s end', 'none'),
];

export const groupColumn = column('group', 'Decide apart by', 'nothing');

export const period = text('period', 'One period', 'such as 1d or 1h');
