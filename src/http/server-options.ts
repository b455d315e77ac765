/** How Fastify and Node's HTTP server are set up. */
import { randomBytes } from 'node:crypto';
import { type FastifyHttpOptions, LogController, type RawServerDefault } from 'fastify';
import { pino } from 'pino';
import { defaults, type Limits, type Settings } from '../config.js';
import { buildLazySerializer } from './bodies/serializers.js';
import { onClientError } from './connections/client-error.js';
import { WebSocketOnlyUpgrade } from './connections/plugin.js';
import { sendError } from './send-error.js';
import type { LogSink } from './telemetry/log-sink.js';

const REQUEST_ID = /^[\w.:-]{1,128}$/;

export function serverOptions(
  settings: Settings,
  limits: Limits,
  logSink: LogSink,
): FastifyHttpOptions<RawServerDefault> {
  const requestTimeout = Math.ceil(limits.requestSeconds * 1000);
  const idPrefix = `${randomBytes(6).toString('hex')}-`;
  let requests = 0;
  return {
    loggerInstance: pino({ level: settings.logLevel ?? defaults.logLevel }, logSink),
    // Routes log one line for each decision, in place of Fastify's two for each request.
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: ({ headers: { 'x-request-id': sent } }) =>
      typeof sent === 'string' && REQUEST_ID.test(sent)
        ? sent
        : idPrefix + (++requests).toString(36),
    schemaController: { compilersFactory: { buildSerializer: buildLazySerializer } },
    bodyLimit: limits.bodyBytes,
    // A plugin timeout would also cut short the wait for answers at shutdown.
    pluginTimeout: 0,
    requestTimeout,
    http: {
      IncomingMessage: WebSocketOnlyUpgrade,
      requestTimeout,
      connectionsCheckingInterval: 1000,
    },
    // Longer than any id, so that the schema explains what is wrong with a long one.
    routerOptions: { maxParamLength: 8 * limits.idLength },
    // A request that has reached a closing server is served, with `Connection: close`.
    return503OnClosing: false,
    clientErrorHandler: onClientError,
    frameworkErrors: sendError,
  };
}
