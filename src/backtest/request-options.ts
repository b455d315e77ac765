/** Makes backtest options of the fields of a decision's request, such as `--rent-cost`. */
import type { Static, TObject } from 'typebox';
import { components } from '../../schemas/index.js';
import { flagName } from '../answers/wording.js';
import { jsonChecker } from '../input/validate.js';
import { type Option, option } from './options.js';
import { anyNumber, anyText, json, oneOf, records, toggle, type ValueType } from './value-types.js';

interface Field {
  type?: string;
  description?: string;
  enum?: string[];
  items?: { $ref?: string };
  properties?: Record<string, Field>;
}

type OptionsFor<Request> = { [Name in keyof Request]-?: Option<Exclude<Request[Name], undefined>> };

/** Help for the fields that several requests have. */
const COMMON_HELP: Record<string, string> = {
  maxRobustness: 'a cap on the worst ratio',
  maxShortfall: 'a cap on the worst gap to hindsight',
  explain: 'with --request: ask for an explanation too',
  labels: 'with --explain: your words for a period, an action, a unit and a currency',
};

/** Each value is checked as the service would check it. `help` replaces a field's description. */
export function requestOptions<Schema extends TObject, Omitted extends keyof Static<Schema>>(
  request: Schema,
  omitted: Omitted[],
  help: { [Name in keyof Static<Schema>]?: string } = {},
): OptionsFor<Omit<Static<Schema>, Omitted>> {
  const checkFields = fieldChecker(request);
  const options = Object.entries(request.properties)
    .filter(([name]) => !omitted.includes(name as Omitted))
    .map(([name, field]) => {
      const text = help[name as Omitted] ?? COMMON_HELP[name] ?? helpFor(field);
      const check = (value: unknown): unknown =>
        checkFields<Record<string, unknown>>({ [name]: value })[name];
      return [name, option(text, valueTypeOf(field), { check })];
    });
  return Object.fromEntries(options);
}

/** Checks some of a request's fields as the service would. */
export function fieldChecker(request: TObject): <Fields>(fields: object) => Fields {
  const check = jsonChecker({ type: 'object', properties: request.properties });
  return <Fields>(fields: object) => check(fields) as Fields;
}

/** The values that were given for `options`, without those of the backtest's other options. */
export function pickValues<Values extends object, Options extends object>(
  values: Values,
  options: Options,
): Pick<Values, keyof Options & keyof Values> {
  const picked = Object.entries(values).filter(([name]) => name in options);
  return Object.fromEntries(picked) as Values;
}

function valueTypeOf(field: Field): ValueType<unknown> {
  if (field.enum) return oneOf('name', field.enum);
  if (field.type === 'boolean') return toggle;
  if (field.type === 'string') return anyText('text');
  if (field.type === 'number' || field.type === 'integer') return anyNumber;
  const item = components[field.items?.$ref ?? ''] as Field | undefined;
  return item?.properties ? records(item.properties) : json;
}

/** The field's description, with flags in place of field names. */
function helpFor({ description = '' }: Field): string {
  return description
    .replace(/^./, (first) => first.toLowerCase())
    .replace(/`([a-z]+[A-Z]\w*)`/g, (_, field: string) => flagName(field))
    .replace(/`|\.$/g, '');
}
