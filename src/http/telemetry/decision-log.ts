/** The log's lines about a request: what was decided, changed or refused, and for whom. */
import type { FastifyRequest } from 'fastify';
import { pino } from 'pino';
import type { Static, TSchema } from 'typebox';
import type { Problem } from '../../errors.js';
import { serializerFor } from '../bodies/serializers.js';
import { abridge } from './log-sink.js';

/** What the log keeps of a decision. Its `request`, sent to the line's path, gives its `answer` again. */
export interface Logged<Result> {
  /** The few figures of the answer that were acted on. */
  figures: (keyof Result & string)[];
  /** The fields that the service draws if the caller sent none. They join the logged request. */
  drawn?: (keyof Result & string)[];
}

/** Writes the fields of a line. Of a large request they hold only an outline. */
export type Describe<Result> = (request: unknown, result: Result, isLarge?: boolean) => string;

type Logger = pino.Logger & Record<symbol, unknown>;

/** The figures go through the answer's own schema, so that each number is turned into text once. */
export function describeDecision<Schema extends TSchema>(
  answer: Schema,
  { figures, drawn = [] }: Logged<Static<Schema>>,
): Describe<Static<Schema>> {
  const serialize = serializerFor(answer, figures);
  return (sent, result, isLarge) => {
    let request = sent as Partial<Static<Schema>>;
    for (const name of drawn) {
      if (request[name] !== result[name]) request = { ...request, [name]: result[name] };
    }
    return `${jsonFields(isLarge ? abridge({ request }) : { request })},"answer":${serialize(result)}`;
  };
}

export const describeChange: Describe<unknown> = (request, answer, isLarge) =>
  jsonFields(isLarge ? abridge({ request, answer }) : { request, answer });

/** An object as JSON, without its braces. */
export function jsonFields(fields: object): string {
  return JSON.stringify(fields).slice(1, -1);
}

/**
 * Returns a function that logs one line for each call, unless the log's level leaves them out. These
 * lines are most of the log, so they are joined here in pino's layout: pino itself adds a third to the
 * cost of a streamed tick. The method, the owner and the id in the path need no escaping.
 */
export function lineWriter(
  { log, owner, fingerprint, params }: FastifyRequest,
  method: string,
  route: string,
  message = 'decision',
): ((jsonFields: string) => void) | undefined {
  const logger = log as Logger;
  if (logger.levelVal > pino.levels.values['info']!) return undefined;
  const sink = logger[pino.symbols.streamSym] as pino.DestinationStream;
  const { id } = params as { id?: string };
  // A join gives one flat string, where + would leave pieces for every line to gather again.
  const start = [
    `{"level":30,"time":${Date.now()}${logger[pino.symbols.chindingsSym] as string}`,
    `"method":"${method}","path":"${id === undefined ? route : route.replace(':id', id)}"`,
    `"owner":"${owner}",${fingerprint ? `"fingerprint":"${fingerprint}",` : ''}"msg":"${message}",`,
  ].join();
  return (fields) => sink.write(`${start}${fields}}\n`);
}

export function logProblem(http: FastifyRequest, { code, status, message, cause }: Problem): void {
  const { log, method, url, fingerprint } = http;
  // The query is left out, because a caller may have put a key there.
  const caller = { method, path: url.split('?')[0], owner: http.owner || undefined, fingerprint };
  if (status < 500) return log.info({ ...caller, status, code, detail: message }, 'refused');
  // A write that failed in this way may still have taken effect, so the line says what it was.
  const sent = code === 'storage_unavailable' && { request: http.body };
  const fields = { ...caller, status, code, ...(sent && http.isLarge ? abridge(sent) : sent) };
  log[status === 500 ? 'error' : 'warn']({ ...fields, err: cause }, message);
}
