/** The log's lines about a request: what was decided, changed or refused, and for whom. */
import type { FastifyRequest } from 'fastify';
import { pino } from 'pino';
import type { Refusal } from '../../errors.js';

/** `request`, sent to the line's path, gives `answer` again. */
export interface Decision {
  request?: object;
  /** The few figures of the answer that were acted on. */
  answer?: object;
}

type Logger = pino.Logger & Record<symbol, unknown>;

/** `route` names the single POST that would repeat a part of a batch or a stream. */
export function logDecision(http: FastifyRequest, decision: Decision, route: string): void {
  lineWriter(http, 'POST', route)?.(jsonFields(decision));
}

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

export function logRefusal(http: FastifyRequest, { code, status, message, cause }: Refusal): void {
  const { log, method, url, fingerprint } = http;
  // The query is left out, because a caller may have put a key there.
  const caller = { method, path: url.split('?')[0], owner: http.owner || undefined, fingerprint };
  if (status < 500) log.info({ ...caller, status, code, detail: message }, 'refused');
  else log[status === 500 ? 'error' : 'warn']({ ...caller, status, code, err: cause }, message);
}
