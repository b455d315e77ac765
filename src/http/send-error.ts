/** Every failure, ours or the framework's, leaves as application/problem+json. */
import type { FastifyReply, FastifyRequest } from 'fastify';
import { badInput, Problem } from '../errors.js';
import { discardRestOf } from './connections/linger.js';
import { logProblem } from './telemetry/decision-log.js';

export const PROBLEM_TYPE = 'application/problem+json';

export function sendError(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const refusal = logError(request, error);
  const { status } = refusal;
  if (status === 401) reply.header('www-authenticate', 'Bearer realm="whento"');
  if (request.raw.complete === false) discardRestOf(request.raw);
  if ((status === 429 || status === 503) && !reply.hasHeader('retry-after')) {
    reply.header('retry-after', 1);
  }
  reply
    .code(status)
    .header('x-request-id', request.id)
    .type(PROBLEM_TYPE)
    .send(JSON.stringify(refusal));
}

export function sendNotFound(request: FastifyRequest, reply: FastifyReply): void {
  const detail = `There is no ${request.method} route at this path. /docs lists the routes.`;
  sendError(new Problem('not_found', detail), request, reply);
}

/** Logs an error with its cause, and returns a refusal that is safe to show. */
export function logError(request: FastifyRequest, error: unknown): Problem {
  const refusal = toProblem(error);
  logProblem(request, refusal);
  return refusal;
}

function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  const { statusCode = 500, message } = error as Error & { statusCode?: number };
  if (statusCode === 415) {
    return new Problem('unsupported_media_type', 'Send the header Content-Type: application/json.');
  }
  if (statusCode < 500) return badInput(`${message}.`);
  const detail = 'This is a fault in whento. Its log has the details, under this request id.';
  return new Problem('internal_error', detail, [], { cause: error });
}
