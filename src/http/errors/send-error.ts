/** Every failure, ours or the framework's, leaves as application/problem+json. */
import type { FastifyReply, FastifyRequest } from 'fastify';
import { badInput, Problem } from '../../errors.js';
import { limits } from '../../limits.js';
import { logProblem } from '../telemetry/request-log.js';

export const PROBLEM_TYPE = 'application/problem+json';

export function sendError(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const problem = logError(request, error);
  const { status } = problem;
  if (status === 401) reply.header('www-authenticate', 'Bearer realm="whento"');
  if ((status === 429 || status === 503) && !reply.hasHeader('retry-after')) {
    reply.header('retry-after', 1);
  }
  if (request.raw.complete === false) discardRestOfBody(reply);
  reply
    .code(status)
    .header('x-request-id', request.id)
    .type(PROBLEM_TYPE)
    .send(JSON.stringify(problem));
}

export function sendNotFound(request: FastifyRequest, reply: FastifyReply): void {
  const detail = `There is no ${request.method} route at this path. /docs lists the routes.`;
  sendError(new Problem('not_found', detail), request, reply);
}

/** Logs an error with its cause, and returns a problem that is safe to show. */
export function logError(request: FastifyRequest, error: unknown): Problem {
  const problem = toProblem(error);
  logProblem(request, problem);
  return problem;
}

/**
 * Closing a connection with input unread resets it, and a client that is still sending then never
 * sees why it was refused (RFC 9112, 9.6). So the connection stays open until the body has ended.
 */
function discardRestOfBody(reply: FastifyReply): void {
  const body = reply.request.raw;
  if (!reply.raw.shouldKeepAlive) body.once('end', () => body.socket.end());
  reply.header('connection', 'keep-alive');
  body.resume();
}

export function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  const { statusCode = 500, message } = error as Error & { statusCode?: number };
  if (statusCode === 413) {
    const detail = `The body is over ${limits.bodyBytes} bytes (bodyBytes). Split it up, or if it is a file, zip it.`;
    return new Problem('too_large', detail);
  }
  if (statusCode === 415) {
    return new Problem('unsupported_media_type', 'Send the header Content-Type: application/json.');
  }
  if (statusCode < 500) return badInput(`${message}.`);
  const detail = 'This is a fault in whento. Its log has the details, under this request id.';
  return new Problem('internal_error', detail, [], { cause: error });
}
