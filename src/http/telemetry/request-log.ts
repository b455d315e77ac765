/** The log's lines about a request: what was decided, changed or refused, and for whom. */
import type { FastifyRequest } from 'fastify';
import type { Problem } from '../../errors.js';
import { abridge } from './log.js';

/** What the log keeps of a decision. Its `request`, sent to the line's path, gives its `answer` again. */
export interface LoggedFields<Answer> {
  /** The few figures of the answer that the caller acts on. */
  figures: (keyof Answer & string)[];
  /** The fields that the service draws at random if the caller sent none. They join the request. */
  drawn?: (keyof Answer & string)[];
}

export interface Exchange {
  request: unknown;
  answer: unknown;
  status?: number;
  /** An item of a batch or a stream is logged as the single request that would repeat it. */
  method?: string;
  path?: string;
}

export function decisionFields<Answer>(
  sent: unknown,
  answer: Answer,
  { figures, drawn = [] }: LoggedFields<Answer>,
): Exchange {
  const pick = (names: (keyof Answer)[]): object =>
    Object.fromEntries(names.map((name) => [name, answer[name]]));
  return { request: { ...(sent as object), ...pick(drawn) }, answer: pick(figures) };
}

export function logExchange(
  http: FastifyRequest,
  message: 'decision' | 'change',
  exchange: Exchange,
): void {
  const { log, method, owner, fingerprint } = http;
  log.info({ method, path: pathOf(http), owner, fingerprint, ...exchange }, message);
}

export function logProblem(http: FastifyRequest, { code, status, message, cause }: Problem): void {
  const { log, method, owner, fingerprint, body } = http;
  const fields = {
    method,
    path: pathOf(http),
    owner: owner || undefined,
    fingerprint,
    status,
    code,
  };
  if (status < 500) return log.info({ ...fields, detail: message }, 'refused');
  // A write that failed in this way may still have taken effect, so the line says what it was.
  const sent = code === 'storage_unavailable' && outlineIfLarge(http, { request: body });
  log[status === 500 ? 'error' : 'warn']({ ...fields, ...sent, err: cause }, message);
}

/** A large body is abridged before it is logged, which saves writing it out only to cut it. */
export function outlineIfLarge<Fields extends object>(
  http: FastifyRequest,
  fields: Fields,
): Fields {
  return http.hasLargeBody ? (abridge(fields) as Fields) : fields;
}

/** The query is left out, because a caller may have put a key there. */
function pathOf({ url }: FastifyRequest): string {
  return url.split('?', 1)[0]!;
}
