/** How Fastify and Node's HTTP server are set up. */
import { randomBytes } from 'node:crypto';
import {
  type FastifyHttpOptions,
  type FastifyReply,
  type FastifyRequest,
  LogController,
  type RawServerDefault,
} from 'fastify';
import type { Logger } from 'pino';
import type { Config } from '../config.js';
import { limits } from '../limits.js';
import { onClientError } from './errors/client-error.js';
import { sendError } from './errors/send-error.js';
import { asksForWebSocket } from './streams/websocket.js';
import type { Metrics } from './telemetry/metrics.js';

const REQUEST_ID = /^[\w.:-]{1,128}$/;
/** W3C Trace Context. Ids of all zeros and the version ff are invalid. */
const TRACEPARENT = /^(?!ff)[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})[\da-f]{16}-[\da-f]{2}(-|$)/;

export function serverOptions(
  config: Config,
  logger: Logger,
  metrics: Metrics,
): FastifyHttpOptions<RawServerDefault> {
  const requestTimeout = Math.ceil(config.requestSeconds * 1000);
  const idPrefix = `${randomBytes(6).toString('hex')}-`;
  let requests = 0;
  const newId = (): string => idPrefix + (++requests).toString(36);
  const http = {
    requestTimeout,
    connectionsCheckingInterval: 1000,
    shouldUpgradeCallback: asksForWebSocket,
  };
  return {
    loggerInstance: logger,
    // Routes log one line for each decision, in place of Fastify's two for each request.
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: ({ headers: { 'x-request-id': sent } }) =>
      typeof sent === 'string' && REQUEST_ID.test(sent) ? sent : newId(),
    bodyLimit: limits.bodyBytes,
    // Longer than any id, so that the schema explains what is wrong with a long one.
    routerOptions: { maxParamLength: 8 * limits.idLength },

    requestTimeout,
    http,
    // Longer than a stream may be idle, or a request may wait for its answer.
    connectionTimeout: Math.ceil(1000 * (config.streamIdleSeconds + limits.silenceSeconds)),

    // `closeGracefully` waits for the requests under way, for longer than the plugin timeout would allow.
    forceCloseConnections: true,
    return503OnClosing: false,
    pluginTimeout: 0,

    // Neither of these errors reaches a route, so no hook counts them.
    clientErrorHandler: (error, socket) =>
      onClientError(error, socket, ({ status, code, message: detail }) => {
        const reqId = newId();
        logger.info({ reqId, status, code, detail }, 'refused');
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
  if (!traceId) return;
  request.log = request.log.child({ traceId });
  reply.log = request.log;
}
