/** One log line for each decision: `request`, posted to `path`, gives `answer` again. */
import type { FastifyRequest } from 'fastify';

export interface Decision {
  request: object;
  /** The few figures of the answer that were acted on. */
  answer: object;
}

export function logDecision(
  http: FastifyRequest,
  { request, answer }: Decision,
  route = http.routeOptions.url!,
): void {
  const { id = '' } = http.params as { id?: string };
  http.log.info({ owner: http.owner, path: route.replace(':id', id), request, answer }, 'decision');
}
