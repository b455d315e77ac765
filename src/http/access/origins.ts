/**
 * Keeps web pages of other sites out. By DNS rebinding a page can point its own name at 127.0.0.1,
 * and then counts as same-origin. So a local server with no keys also checks the Host header.
 */
import { isIP } from 'node:net';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { type Config, isLoopback } from '../../config.js';
import { Problem } from '../../errors.js';

export function originGuard(
  { server }: FastifyInstance,
  { allowedOrigins = [], host, localOnly }: Config,
  hasKeys: boolean,
): (request: FastifyRequest) => void {
  const isLocal = (address: string): boolean =>
    !hasKeys && (localOnly === true || isLoopback(address));
  const needsLocalPage = isLocal(host);
  // A program that embeds the app chooses the address when it listens, whatever the settings say.
  let needsLocalHost = false;
  server.on('listening', () => {
    const bound = server.address();
    needsLocalHost = isLocal(typeof bound === 'string' ? '' : bound!.address);
  });
  const allowedNames = allowedOrigins.map((origin) => URL.parse(origin)?.hostname);

  return ({ headers: { origin, host: called } }) => {
    if (needsLocalHost && called !== undefined) {
      const name = URL.parse(`http://${called}`)?.hostname ?? '';
      if (!cannotBeRebound(name) && !allowedNames.includes(name)) throw foreignHost();
    }
    // Browsers name the page's origin on every write and WebSocket.
    if (origin === undefined || allowedOrigins.includes(origin)) return;
    const page = URL.parse(origin);
    if (page && page.host === called && (!needsLocalPage || isLoopback(page.hostname))) return;
    throw foreignPage();
  };
}

/** No name server is asked about an address, or about localhost (RFC 6761). */
function cannotBeRebound(name: string): boolean {
  return /(^|\.)localhost$/.test(name) || isIP(name.replace(/^\[|\]$/g, '')) !== 0;
}

function foreignHost(): Problem {
  const detail =
    'A local server with no keys answers only to localhost or an IP address. To call it by another name, add that origin to ALLOWED_ORIGINS, or set API_KEYS.';
  return new Problem('foreign_origin', detail);
}

function foreignPage(): Problem {
  const detail =
    'A page from another origin may not use this service. If this is its own playground behind a proxy, add the origin to ALLOWED_ORIGINS.';
  return new Problem('foreign_origin', detail);
}
