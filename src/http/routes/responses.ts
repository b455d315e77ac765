/** A response's schema, with what the OpenAPI document says about it. */
import Type from 'typebox';

export const CACHE_HEADER = 'X-Cache';

export interface CachedResponse {
  headers: { [CACHE_HEADER]: object };
}

export const noContent = Type.Null({ description: 'It is gone.' });

export function described<Schema>(schema: Schema, description: string): Schema {
  return { ...schema, description };
}

export function cached<Schema>(schema: Schema, description: string): Schema & CachedResponse {
  const header = {
    type: 'string',
    enum: ['hit', 'miss'],
    description: 'Whether the policy was cached.',
  };
  return { ...schema, description, headers: { [CACHE_HEADER]: header } };
}

export function withLocation<Schema>(schema: Schema, description: string): Schema {
  const header = { type: 'string', description: 'Its path.' };
  return { ...schema, description, headers: { Location: header } };
}
