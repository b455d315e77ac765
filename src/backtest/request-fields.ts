/** A flag for each field of a request, made from the request's schema. */
import { InvalidArgumentError, type Option } from 'commander';
import type { Static, TObject } from 'typebox';
import { components } from '../../schemas/index.js';
import { jsonChecker } from '../input/validate.js';
import { decimal, flag, oneOf } from './arguments.js';

interface Field {
  type?: string;
  description?: string;
  enum?: string[];
  items?: { $ref?: string };
  properties?: Record<string, Field>;
}

/** Help for the fields that several requests have. */
const COMMON_HELP: Record<string, string> = {
  maxRobustness: 'a cap on the worst ratio',
  maxShortfall: 'a cap on the worst gap to hindsight',
  explain: 'with --request: ask for an explanation too',
  labels: 'with --explain: your words for a period, an action, a unit and a currency',
};

/** `help` replaces a field's own description. `read` returns the fields that were given, checked. */
export function requestFields<Schema extends TObject, Omitted extends keyof Static<Schema>>(
  schema: Schema,
  omitted: Omitted[],
  help: { [Name in keyof Static<Schema>]?: string } = {},
): { options: Option[]; read(options: object): Partial<Omit<Static<Schema>, Omitted>> } {
  const fields = Object.entries(schema.properties).filter(
    ([name]) => !omitted.includes(name as Omitted),
  );
  const properties = Object.fromEntries(fields);
  const check = jsonChecker({ type: 'object', properties });
  return {
    options: fields.map(([name, field]) => optionFor(name, field, help[name as Omitted])),
    read(options): Static<Schema> {
      const given = Object.entries(options).filter(([name]) => name in properties);
      return check(Object.fromEntries(given)) as Static<Schema>;
    },
  };
}

function optionFor(name: string, field: Field, help = COMMON_HELP[name] ?? helpFor(field)): Option {
  const long = flagName(name);
  if (field.enum) return oneOf(`${long} <name>`, help, field.enum);
  if (field.type === 'boolean') return flag(long, help);
  if (field.type === 'string') return flag(`${long} <text>`, help);
  if (/number|integer/.test(field.type ?? '')) return flag(`${long} <number>`, help, decimal);
  const item = (components[field.items?.$ref ?? ''] as Field | undefined)?.properties;
  if (!item) return flag(`${long} <json>`, help, (text) => parseJson(text, 'JSON'));
  return flag(`${long} <${Object.keys(item).join(':')},…>`, help, records(item));
}

function flagName(field: string): string {
  return `--${field.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

/** The field's description, with flags in place of fields. */
function helpFor({ description = '' }: Field): string {
  return description
    .replace(/^./, (first) => first.toLowerCase())
    .replace(/`([a-z]+[A-Z]\w*)`/g, (_, field: string) => flagName(field))
    .replace(/`|\.$/g, '');
}

/** Parses a list of records: `a:b,a:b` in the order of their fields, or JSON. The flag may repeat. */
function records(item: Record<string, Field>): (text: string, earlier?: object[]) => object[] {
  const names = Object.keys(item);
  const form = `like ${names.join(':')},${names.join(':')}, or a JSON array`;
  const parseRecord = (text: string): object => {
    const values = text
      .split(/[:=]/)
      .map((cell, at) =>
        item[names[at]!]?.type === 'string' ? cell.trim() : Number(cell.trim() || NaN),
      );
    if (values.length < 2 || values.length > names.length || values.includes(NaN)) {
      throw new InvalidArgumentError(`It must be ${form}.`);
    }
    return Object.fromEntries(values.map((value, at) => [names[at], value]));
  };
  return (text, earlier = []) =>
    earlier.concat(/^\s*\[/.test(text) ? parseJson(text, form) : text.split(',').map(parseRecord));
}

function parseJson(text: string, form: string): object {
  try {
    return JSON.parse(text) as object;
  } catch {
    throw new InvalidArgumentError(`It must be ${form}.`);
  }
}
