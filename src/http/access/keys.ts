/** Decides who may call: checks the API key, its rate of requests, and the web page's origin. */
import { hash, timingSafeEqual } from 'node:crypto';
import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance } from 'fastify';
import { type ApiKey, assertKeys, type Settings } from '../../config.js';
import { Refusal } from '../../errors.js';
import { connectionOwners } from '../connections/holders.js';
import { originGuard } from './origins.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** The name on the caller's key. */
    owner: string;
    keyIndex: number;
  }
}

/** The owner used when no API keys are set. A key with this name inherits what it owns. */
const KEYLESS_OWNER = 'default';

export async function guardAccess(api: FastifyInstance, settings: Settings): Promise<void> {
  const { apiKeys = [] } = settings;
  assertKeys(apiKeys);
  const findKey = keyFinder(apiKeys);
  const assertOwnOrigin = originGuard(api, settings);

  api.decorateRequest('owner', KEYLESS_OWNER).decorateRequest('keyIndex', -1);
  api.addHook('onRequest', (request, _reply, done) => {
    assertOwnOrigin(request);
    if (apiKeys.length > 0) {
      request.keyIndex = findKey(request.headers.authorization);
      request.owner = apiKeys[request.keyIndex]!.name;
    }
    connectionOwners.set(request.raw.socket, request.owner);
    done();
  });

  if (settings.rateLimit === undefined) return;
  await api.register(rateLimit, {
    max: settings.rateLimit,
    timeWindow: 1000,
    keyGenerator: ({ keyIndex }) => keyIndex,
    errorResponseBuilder: (_, { max }) =>
      new Refusal(
        'rate_limited',
        `This key may send ${max} requests a second. Slow down, or use batches.`,
      ),
  });
}

/** Compares against every digest, so that timing reveals neither a key's length nor its place. */
function keyFinder(keys: readonly ApiKey[]): (authorization?: string) => number {
  const digests = keys.map(({ key }) => hash('sha256', key, 'buffer'));
  return (authorization = '') => {
    const sent = hash('sha256', /^Bearer +(\S+)$/i.exec(authorization)?.[1] ?? '', 'buffer');
    const index = digests.map((digest) => timingSafeEqual(digest, sent)).indexOf(true);
    if (index >= 0) return index;
    throw new Refusal(
      'unauthorized',
      'Send a valid API key in the header Authorization: Bearer KEY.',
    );
  };
}
