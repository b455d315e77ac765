/** How Fastify and Node's HTTP server are set up. */
import { randomBytes } from 'node:crypto';
import { IncomingMessage } from 'node:http';
import { type FastifyHttpOptions, LogController, type RawServerDefault } from 'fastify';
import { pino } from 'pino';
import { defaults, type Settings } from '../config.js';
import { limits } from '../limits.js';
import { buildLazySerializer } from './bodies/serializers.js';
import { onClientError, sendError } from './send-error.js';
import type { LogSink } from './telemetry/log-sink.js';

const REQUEST_ID = /^[\w.:-]{1,128}$/;

/**
 * Once anything listens for upgrades, Node hands over every request that offers one, unread body and
 * all. Java's client and `curl --http2` offer h2c on plain requests, which must stay plain.
 */
class Request extends IncomingMessage {
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    return (
      this.offersUpgrade &&
      this.method === 'GET' &&
      this.headers.upgrade?.toLowerCase() === 'websocket'
    );
  }

  set upgrade(offered: boolean) {
    this.offersUpgrade = offered;
  }
}

export function serverOptions(
  settings: Settings,
  logSink: LogSink,
): FastifyHttpOptions<RawServerDefault> {
  const requestTimeout = Math.ceil((settings.requestSeconds ?? limits.requestSeconds) * 1000);
  const idPrefix = `${randomBytes(6).toString('hex')}-`;
  let requests = 0;
  return {
    loggerInstance: pino({ level: settings.logLevel ?? defaults.logLevel }, logSink),
    // Routes write one line a decision instead of two a request.
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: ({ headers: { 'x-request-id': sent } }) =>
      typeof sent === 'string' && REQUEST_ID.test(sent)
        ? sent
        : idPrefix + (++requests).toString(36),
    schemaController: { compilersFactory: { buildSerializer: buildLazySerializer } },
    bodyLimit: limits.bodyBytes,
    // It would also end the wait for answers at shutdown, which has a limit of its own.
    pluginTimeout: 0,
    requestTimeout,
    http: { IncomingMessage: Request, requestTimeout, connectionsCheckingInterval: 1000 },
    // Longer than any id, so that the schema explains what is wrong with a long one.
    routerOptions: { maxParamLength: 8 * limits.idLength },
    // A request that has reached a closing server is served, with `Connection: close`.
    return503OnClosing: false,
    clientErrorHandler: onClientError,
    frameworkErrors: sendError,
  };
}
