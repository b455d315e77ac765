/** A response's schema, with what the OpenAPI document says about it. */
import Type from 'typebox';

export const noContent = Type.Null({ description: 'It is gone.' });

export function described<Schema>(schema: Schema, description: string, headers?: object): Schema {
  return { ...schema, description, ...(headers && { headers }) };
}

export function cached<Schema>(schema: Schema, description: string): Schema {
  const header = {
    type: 'string',
    enum: ['hit', 'miss'],
    description: 'Whether the policy was cached.',
  };
  return described(schema, description, { 'X-Cache': header });
}

export function withLocation<Schema>(schema: Schema, description: string): Schema {
  return described(schema, description, { Location: { type: 'string', description: 'Its path.' } });
}
