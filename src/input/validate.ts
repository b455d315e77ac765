/** Checks input against a schema. JSON is taken strictly; only text, such as a query, is coerced. */
import { Ajv, type ValidateFunction } from 'ajv';
import type { Static, TSchema } from 'typebox';
import { components } from '../../schemas/index.js';
import { explainError } from './explain.js';
import { withoutNulls } from './nulls.js';

/** Returns the input as it is to be used, or throws. It never changes a JSON input. */
export type Checker<Schema extends TSchema> = (input: unknown) => Static<Schema>;

const options = {
  verbose: true,
  validateFormats: false,
  keywords: ['example'],
  // The schemas are our own, and checking them would take a tenth of every start.
  validateSchema: false,
};
const strict = new Ajv({ ...options, schemas: Object.values(components) });
const coercing = new Ajv({ ...options, coerceTypes: true });

export function jsonChecker<Schema extends TSchema>(schema: Schema): Checker<Schema> {
  return checker(strict, schema);
}

export function textChecker<Schema extends TSchema>(schema: Schema): Checker<Schema> {
  return checker(coercing, schema);
}

function checker<Schema extends TSchema>(ajv: Ajv, schema: Schema): Checker<Schema> {
  let validate: ValidateFunction | undefined;
  return (input) => {
    validate ??= ajv.compile(schema);
    if (validate(input)) return input as Static<Schema>;
    // Nulls are removed only after a failure, so that a request with none pays nothing.
    if (validate.errors![0]!.data === null) {
      const cleaned = withoutNulls(schema, input);
      if (validate(cleaned)) return cleaned as Static<Schema>;
    }
    throw explainError(validate.errors![0]!);
  };
}
