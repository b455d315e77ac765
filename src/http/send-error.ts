/** Every failure, ours or the framework's, leaves as application/problem+json. */
import { maxHeaderSize, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyBaseLogger, FastifyReply, FastifyRequest } from 'fastify';
import { Refusal } from '../errors.js';
import { discardRestOf, endWith } from './connections/linger.js';
import { extendTime } from './connections/pipelining.js';
import { streamingSockets } from './streams/streaming-sockets.js';

const MEDIA_TYPE = 'application/problem+json';

export function sendError(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const problem = logError(request.log, error);
  const { status } = problem;
  if (status === 401) reply.header('www-authenticate', 'Bearer realm="whento"');
  if (request.raw.complete === false) discardRestOf(request.raw);
  if ((status === 429 || status === 503) && !reply.hasHeader('retry-after')) {
    reply.header('retry-after', 1);
  }
  reply
    .code(status)
    .header('x-request-id', request.id)
    .type(MEDIA_TYPE)
    .send(JSON.stringify(problem));
}

export function sendNotFound(request: FastifyRequest, reply: FastifyReply): void {
  const detail = `There is no ${request.method} route at this path. /docs lists the routes.`;
  sendError(new Refusal('not_found', detail), request, reply);
}

/** For failures below Fastify, where there is only a socket. */
export function onClientError(error: Error & { code?: string }, socket: Socket): void {
  const timedOut = error.code === 'ERR_HTTP_REQUEST_TIMEOUT';
  // A stream's request is meant to stay open. It has an idle timer instead.
  if (timedOut && streamingSockets.has(socket)) return;
  if (timedOut && extendTime(socket, () => onClientError(error, socket))) return;
  // What a refused client goes on sending fails to parse too.
  if (!timedOut && socket.writableEnded && error.code?.startsWith('HPE_')) return;
  if (!socket.writable || streamingSockets.has(socket)) return void socket.destroy();
  const problem = socketRefusal(error.code);
  const body = JSON.stringify(problem);
  endWith(
    socket,
    `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}\r\nConnection: close\r\n` +
      `Content-Type: ${MEDIA_TYPE}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`,
  );
  // The rest of a late request could still arrive, and must not take effect after its refusal.
  if (timedOut) socket.destroy();
}

function socketRefusal(code?: string): Refusal {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    return new Refusal('timed_out', 'The request did not arrive in time. Send it again.');
  }
  if (code === 'HPE_HEADER_OVERFLOW') {
    const detail = `The path and headers are over ${maxHeaderSize} bytes. Send fewer or shorter ones.`;
    return new Refusal('headers_too_large', detail);
  }
  return new Refusal('invalid_request', `This is not valid HTTP/1.1 (${code}).`);
}

/** Returns the error as a problem that is safe to show. Its cause goes only to the log. */
export function logError(log: FastifyBaseLogger, error: unknown): Refusal {
  const problem = toRefusal(error);
  const { code, status, message: detail, cause: err } = problem;
  if (status < 500) log.info({ code, detail }, 'refused');
  else log[status === 500 ? 'error' : 'warn']({ code, err }, detail);
  return problem;
}

function toRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  const { statusCode = 500, message } = error as Error & { statusCode?: number };
  if (statusCode === 415) {
    return new Refusal('unsupported_media_type', 'Send the header Content-Type: application/json.');
  }
  if (statusCode < 500) return new Refusal('invalid_request', `${message}.`);
  const detail = 'This is a fault in whento. Its log has the details, under this request id.';
  return new Refusal('internal_error', detail, [], { cause: error });
}
