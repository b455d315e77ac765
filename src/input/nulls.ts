/** Generated clients send null for an optional field that is not set. It means the same as absent. */
import { components } from '../../schemas/index.js';

interface Schema {
  $id?: string;
  $ref?: string;
  nullable?: boolean;
  properties?: Record<string, Schema>;
  required?: string[];
  items?: Schema;
}

const named = new Map((components as Schema[]).map((schema) => [schema.$id, schema]));

/** A copy without its null fields. An unknown or required field stays, to be refused by name. */
export function withoutNulls(schema: Schema, value: unknown): unknown {
  const { properties, required = [], items } = schema.$ref ? named.get(schema.$ref)! : schema;
  if (Array.isArray(value)) return items ? value.map((item) => withoutNulls(items, item)) : value;
  if (!properties || !value || typeof value !== 'object') return value;
  const copy: Record<string, unknown> = { ...value };
  for (const [name, field] of Object.entries(properties)) {
    if (copy[name] === undefined) continue;
    if (copy[name] !== null) copy[name] = withoutNulls(field, copy[name]);
    else if (!field.nullable && !required.includes(name)) delete copy[name];
  }
  return copy;
}
