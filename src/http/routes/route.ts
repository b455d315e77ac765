/** What the route files share. */
import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox';
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyRequest,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { Cached } from '../../solve/solver.js';
import type { Address } from '../../store/identity.js';

export type Router = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  TypeBoxTypeProvider
>;

export function addressOf({ owner, params }: FastifyRequest): Address {
  return { owner, id: (params as { id: string }).id };
}

export function withCacheHeader<Result>(
  reply: { header(name: string, value: string): unknown },
  { result, hit }: Cached<Result>,
): Result {
  reply.header('x-cache', hit ? 'hit' : 'miss');
  return result;
}
