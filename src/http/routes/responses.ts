/** Successful responses: how the OpenAPI document describes each, and how a handler sends it. */
import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import type { Cached } from '../../solve/solver.js';
import type { Creation } from '../../store/identity.js';

export function described<Schema>(schema: Schema, description: string): Schema {
  return { ...schema, description };
}

export function cached<Schema>(schema: Schema, description: string): Schema {
  const header = {
    type: 'string',
    enum: ['hit', 'miss'],
    description: 'Whether the policy was cached.',
  };
  return { ...schema, description, headers: { 'X-Cache': header } };
}

/** Sets the header X-Cache, and returns the answer. */
export function answerCached<Result>(reply: FastifyReply, { result, hit }: Cached<Result>): Result {
  reply.header('x-cache', hit ? 'hit' : 'miss');
  return result;
}

export function withLocation<Schema>(schema: Schema, description: string): Schema {
  const header = { type: 'string', description: 'Its path.' };
  return { ...schema, description, headers: { Location: header } };
}

/** Sets the header Location, and the status: 201 for something new, or 200 for a retry. */
export function answerCreated<Result extends { id: string }>(
  reply: FastifyReply,
  { result, created }: Creation<Result>,
): Result {
  const location = `${reply.request.routeOptions.url}/${result.id}`;
  reply.code(created ? 201 : 200).header('location', location);
  return result;
}

export const noContent = Type.Null({ description: 'It is gone.' });
