/**
 * A backtest declares its options once, as a TypeBox schema. The route uses the schema as its query,
 * the command makes its flags from it, and both pass what they receive to `readOptions`.
 *
 *   const schema = optionsSchema({ startsAt: option('when the car plugs in', timeOfDay) });
 *
 * This accepts `--starts-at 19:00` and `?startsAt=19:00`, and gives `{ startsAt: 1140 }`.
 */
import type { TObject, TSchema } from 'typebox';
import { optional, query } from '../../schemas/builders.js';
import { flagName } from '../answers/wording.js';
import { fieldProblem } from '../errors.js';
import type { ValueType } from './value-types.js';

interface Rules {
  required?: boolean;
  /** The options that cannot be given together with this one. */
  conflicts?: string[];
  /** The heading under which `--help` lists the flag. */
  helpGroup?: string;
  /** Validates the parsed value further. Returns the value to use, or throws a `Problem`. */
  check?: (value: unknown) => unknown;
}

interface Details<Value> extends Rules {
  help: string;
  type: ValueType<Value>;
}

/** What JSON Schema cannot express is kept under a symbol, which Ajv and OpenAPI ignore. */
const DETAILS = Symbol('option');

export type Option<Value = unknown> = TSchema & { [DETAILS]: Details<Value> };
export type OptionsSchema = TObject<Record<string, Option>>;

/** What `readOptions` returns for a schema. */
export type OptionValues<Schema extends { properties: object }> = {
  [Name in keyof Schema['properties']]?: Schema['properties'][Name] extends Option<infer Value>
    ? Value
    : never;
};

export function option<Value>(help: string, type: ValueType<Value>, rules?: Rules): Option<Value> {
  return { ...type.schema, [DETAILS]: { help, type, ...rules } };
}

export function optionsSchema<Options extends Record<string, Option>>(
  options: Options,
): TObject<Options> {
  const properties = Object.entries(options).map(([name, field]) => {
    const details = field[DETAILS];
    const description = `\`${usageOf(name, details)}\`: ${details.help}.`;
    // `optional` copies a schema without its symbols.
    return [name, Object.assign(optional({ ...field, description }), { [DETAILS]: details })];
  });
  return query(Object.fromEntries(properties) as Options);
}

export function listOptions(
  schema: OptionsSchema,
): (Details<unknown> & { name: string; usage: string })[] {
  return Object.entries(schema.properties).map(([name, { [DETAILS]: details }]) => ({
    ...details,
    name,
    usage: usageOf(name, details),
  }));
}

/** Such as `--starts-at <hh:mm>`. */
function usageOf(name: string, { type }: Details<unknown>): string {
  return type.placeholder ? `${flagName(name)} <${type.placeholder}>` : flagName(name);
}

/**
 * Parses and checks a command's flags or a route's query. A switch that is false counts as not
 * given. The result keeps the order of `given`, because `--request` prints fields in that order.
 */
export function readOptions(schema: OptionsSchema, given: object): Record<string, unknown> {
  const usage = (name: string): string => `'${usageOf(name, schema.properties[name]![DETAILS])}'`;
  const values: Record<string, unknown> = {};
  for (const [name, sent] of Object.entries(given)) {
    if (sent === false) continue;
    const { type, check } = schema.properties[name]![DETAILS];
    const parse = (text: string): unknown => {
      const value = type.parse(text);
      if (value !== undefined) return value;
      const detail = `The option ${usage(name)} argument '${text}' is invalid. It must be ${type.expected}.`;
      throw fieldProblem(`/${name}`, detail);
    };
    const value = type.repeats ? [sent].flat().flatMap(parse) : parse(String(sent));
    values[name] = check ? check(value) : value;
  }

  for (const { name, required, conflicts = [] } of listOptions(schema)) {
    if (required && !(name in values)) {
      throw fieldProblem(`/${name}`, `The option ${usage(name)} is required.`);
    }
    const other = name in values && conflicts.find((each) => each in values);
    if (other) {
      throw fieldProblem(
        `/${name}`,
        `The option ${usage(name)} cannot be used with option ${usage(other)}.`,
      );
    }
  }
  return values;
}
