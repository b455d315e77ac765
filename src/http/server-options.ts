/** How Fastify and Node's HTTP server are set up. */
import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import {
  type FastifyHttpOptions,
  type FastifyReply,
  type FastifyRequest,
  LogController,
  type RawServerDefault,
} from 'fastify';
import { pino } from 'pino';
import { defaults, type Limits, listKeys, type Settings } from '../config.js';
import { version } from '../manifest.js';
import { keyHider } from './access/keys.js';
import { buildLazySerializer } from './bodies/serializers.js';
import { onClientError } from './connections/client-error.js';
import { WebSocketOnlyUpgrade } from './connections/plugin.js';
import { sendError } from './send-error.js';
import type { LogSink } from './telemetry/log-sink.js';
import type { Metrics } from './telemetry/metrics.js';

const REQUEST_ID = /^[\w.:-]{1,128}$/;
/** W3C Trace Context. Ids of all zeros and the version ff are invalid. */
const TRACEPARENT = /^(?!ff)[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})[\da-f]{16}-[\da-f]{2}(-|$)/;

export function serverOptions(
  settings: Settings,
  limits: Limits,
  logSink: LogSink,
  metrics: Metrics,
): FastifyHttpOptions<RawServerDefault> {
  const requestTimeout = Math.ceil(limits.requestSeconds * 1000);
  const idPrefix = `${randomBytes(6).toString('hex')}-`;
  let requests = 0;
  const newId = (): string => idPrefix + (++requests).toString(36);
  const base = { pid: process.pid, hostname: hostname(), version };
  const hooks = { streamWrite: keyHider(listKeys(settings)) };
  const log = pino({ level: settings.logLevel ?? defaults.logLevel, base, hooks }, logSink);
  return {
    loggerInstance: log,
    // Routes log one line for each decision, in place of Fastify's two for each request.
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: ({ headers: { 'x-request-id': sent } }) =>
      typeof sent === 'string' && REQUEST_ID.test(sent) ? sent : newId(),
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
    // Neither of these reaches a route, so no hook counts them.
    clientErrorHandler: (error, socket) =>
      onClientError(error, socket, ({ status, code, message: detail }) => {
        const reqId = newId();
        log.info({ reqId, status, code, detail }, 'refused');
        metrics.answered('unknown', 'unknown', status, 0);
        return reqId;
      }),
    frameworkErrors(error, request, reply): void {
      passOnIds(request, reply);
      sendError(error, request, reply);
      metrics.answered(request.method, 'unknown', reply.statusCode, 0);
    },
  };
}

/** Gives the answer the request's id, and the request's log lines the id of its trace. */
export function passOnIds(request: FastifyRequest, reply: FastifyReply): void {
  reply.header('x-request-id', request.id);
  const { traceparent } = request.headers;
  const traceId = traceparent && TRACEPARENT.exec(String(traceparent))?.[1];
  if (traceId) request.log = reply.log = request.log.child({ traceId });
}
