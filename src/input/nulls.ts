/** Generated clients send null for an optional field that is not set. It means the same as absent. */
import { components } from '../../schemas/index.js';

interface Schema {
  $ref?: string;
  nullable?: boolean;
  properties?: Record<string, Schema>;
  required?: string[];
  items?: Schema;
}

/** A copy without its null fields. An unknown or required field stays, to be refused by name. */
export function withoutNulls(schema: Schema, value: unknown): unknown {
  const { properties, required = [], items } = (components[schema.$ref!] as Schema) ?? schema;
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
