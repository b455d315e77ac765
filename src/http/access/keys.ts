/** Decides who may call: checks the web page's origin, the API key, its rights and its rate. */
import { hash, timingSafeEqual } from 'node:crypto';
import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { type Config, findExposure, type ListedKey, listKeys } from '../../config.js';
import { Problem } from '../../errors.js';
import { originGuard } from './origins.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** The name on the caller's key. It is empty until the key has been checked. */
    owner: string;
    /** The start of the key's SHA-256, which tells apart the keys of one name in the log. */
    fingerprint: string | undefined;
    /** Whether the key is one of READ_KEYS. */
    isReadOnly: boolean;
  }
  interface FastifyContextConfig {
    /** Lets a key of READ_KEYS call a route that is not a GET. */
    storesNothing?: true;
  }
}

/** The owner used when no API keys are set. A key with this name inherits what it owns. */
const KEYLESS_OWNER = 'default';
const SHORTEST_SAFE_KEY = 16;

export async function guardAccess(api: FastifyInstance, config: Config): Promise<void> {
  const keys = listKeys(config);
  for (const { key, entry } of keys) {
    if (key.length >= SHORTEST_SAFE_KEY) continue;
    api.log.warn(
      `The key of ${entry} has under ${SHORTEST_SAFE_KEY} characters, and could be guessed. Make one with: openssl rand -hex 32`,
    );
  }
  const findKey = keyFinder(keys);
  const assertOwnOrigin = originGuard(api, config, keys.length > 0);

  // A program that embeds the app chooses the address when it listens, whatever the settings say.
  let exposure: string | undefined;
  api.server.on('listening', () => {
    const bound = api.server.address();
    if (typeof bound !== 'string') exposure = findExposure(config, bound!.address);
  });

  api.decorateRequest('owner', '').decorateRequest('fingerprint', undefined);
  api.decorateRequest('isReadOnly', false);
  api.addHook('onRequest', (request, _reply, done) => {
    if (exposure) throw new Problem('unauthorized', exposure);
    assertOwnOrigin(request);
    const key = keys.length > 0 ? findKey(request.headers.authorization) : undefined;
    request.owner = key?.name ?? KEYLESS_OWNER;
    request.fingerprint = key?.fingerprint;
    request.isReadOnly = key?.isReadOnly ?? false;
    if (request.isReadOnly && !onlyReads(request)) assertMayWrite(request);
    done();
  });

  if (config.rateLimit === undefined) return;
  await api.register(rateLimit, {
    max: config.rateLimit,
    timeWindow: 1000,
    keyGenerator: ({ owner, fingerprint }) => `${owner}/${fingerprint}`,
    errorResponseBuilder: (_, { max }) =>
      new Problem(
        'rate_limited',
        `This key may send ${max} requests a second. Slow down, or use batches.`,
      ),
  });
}

/**
 * Returns a function that hides keys in a log line, which may quote one that was sent in the wrong
 * place, or the start of one. A short key is left alone, since it could be any word.
 */
export function keyHider(keys: readonly ListedKey[]): (line: string) => string {
  const starts = keys
    .filter(({ key }) => key.length >= SHORTEST_SAFE_KEY)
    .map(({ key }) => JSON.stringify(key.slice(0, SHORTEST_SAFE_KEY)).slice(1, -1))
    .map((start) => start.replace(/\W/g, '\\$&'));
  const pattern = new RegExp(String.raw`(${starts.join('|')})[^\s"\\]*`, 'g');
  return (line) => (starts.length > 0 ? line.replace(pattern, '[a key]') : line);
}

/** A WebSocket opens with a GET, but carries ticks. */
function onlyReads({ method, ws, routeOptions }: FastifyRequest): boolean {
  return (
    !ws && (method === 'GET' || method === 'HEAD' || routeOptions.config.storesNothing === true)
  );
}

export function assertMayWrite({ isReadOnly }: FastifyRequest): void {
  if (!isReadOnly) return;
  const detail = 'This key is in READ_KEYS, so it may change nothing. Use a key from API_KEYS.';
  throw new Problem('read_only_key', detail);
}

/** Compares against every digest, so that timing reveals neither a key's length nor its place. */
function keyFinder(keys: readonly ListedKey[]): (authorization?: string) => ListedKey {
  const digests = keys.map(({ key }) => hash('sha256', key, 'buffer'));
  return (authorization = '') => {
    const sent = hash('sha256', /^Bearer +(\S+)$/i.exec(authorization)?.[1] ?? '', 'buffer');
    const key = keys[digests.map((digest) => timingSafeEqual(digest, sent)).indexOf(true)];
    if (key) return key;
    const detail = 'Send a valid API key in the header Authorization: Bearer KEY.';
    throw new Problem('unauthorized', detail);
  };
}
