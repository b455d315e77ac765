/**
 * Shorthands that keep every schema described, named, and inside the subset that Ajv, Fastify's
 * serialiser and OpenAPI 3.0 share. No schema declares a default: generated clients would send it.
 */
import Type, { type Static, type TSchema } from 'typebox';
import { limits } from '../src/limits.js';
import * as examples from './examples/index.js';

/** Every named schema by its name, for the validator and the OpenAPI document. */
export const components: Record<string, TSchema> = {};

/**
 * A named object that clients receive. It allows unknown fields, so that a release can add some.
 * Its `example` is the export of the same name in examples/, if there is one.
 */
export function answer<Fields extends Type.TProperties>(
  $id: string,
  description: string,
  fields: Fields,
  options: Type.TObjectOptions = {},
): Type.TObject<Fields> {
  const example = (examples as Record<string, object | undefined>)[$id];
  const schema = Type.Object(fields, { $id, description, ...options, ...(example && { example }) });
  components[$id] = schema;
  return schema;
}

/** A named object that clients send. An unknown field is an error. */
export function request<Fields extends Type.TProperties>(
  $id: string,
  description: string,
  fields: Fields,
): Type.TObject<Fields> {
  return answer($id, description, fields, { additionalProperties: false });
}

/** The parameters of a query. An unknown one is an error. */
export function query<Fields extends Type.TProperties>(fields: Fields): Type.TObject<Fields> {
  return Type.Object(fields, { additionalProperties: false });
}

export function ref<Schema extends TSchema>(schema: Schema): Type.TUnsafe<Static<Schema>> {
  return Type.Unsafe({ $ref: (schema as { $id?: string }).$id });
}

export function list<Item extends TSchema>(
  description: string,
  item: Item,
  options: Type.TArrayOptions = {},
): Type.TArray<Item> {
  return Type.Array(item, { description, ...options });
}

export function choice<const Value extends string>(
  description: string,
  values: readonly Value[],
): Type.TUnsafe<Value> {
  return Type.Unsafe({ type: 'string', enum: values, description });
}

export function text(description: string, options: Type.TStringOptions = {}): Type.TString {
  return Type.String({ description, ...options });
}

export function flag(description: string): Type.TBoolean {
  return Type.Boolean({ description });
}

export function real(description: string, options: Type.TNumberOptions = {}): Type.TNumber {
  return Type.Number({ description, format: 'double', ...options });
}

export function whole(description: string, options: Type.TNumberOptions = {}): Type.TInteger {
  return Type.Integer({ description, ...options });
}

/** A number small enough that products of two stay finite. */
export function bounded(description: string): Type.TNumber {
  return real(description, { minimum: -limits.magnitude, maximum: limits.magnitude });
}

export function positive(description: string): Type.TNumber {
  return real(description, { minimum: 1 / limits.magnitude, maximum: limits.magnitude });
}

export function nonNegative(description: string): Type.TNumber {
  return real(description, { minimum: 0, maximum: limits.magnitude });
}

export function share(description: string): Type.TNumber {
  return real(description, { minimum: 0, maximum: 1 });
}

export function orNull<Schema extends TSchema>(
  schema: Schema,
): Type.TUnsafe<Static<Schema> | null> {
  return Type.Unsafe({ ...schema, nullable: true });
}

export const optional = Type.Optional;
