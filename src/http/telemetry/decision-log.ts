/** One log line for each decision: `request`, posted to `path`, gives `answer` again. */
import { hostname } from 'node:os';
import type { FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { Tick, TickAnswer } from '../../../schemas/index.js';
import { Refusal } from '../../errors.js';
import type { LogSink } from './log-sink.js';

declare module 'fastify' {
  interface FastifyInstance {
    logSink: LogSink;
  }
}

export interface Decision {
  request: object;
  /** The few figures of the answer that were acted on. */
  answer: object;
}

const PROCESS = `"pid":${process.pid},"hostname":${JSON.stringify(hostname())}`;

export function logDecision(
  request: FastifyRequest,
  decision: Decision,
  route = request.routeOptions.url!,
): void {
  request.log.info(
    { owner: request.owner, path: fillPath(request, route), ...decision },
    'decision',
  );
}

/**
 * Logs each tick as the single request that would repeat it, whatever its transport. The lines are
 * written here in pino's layout, because pino would take longer over a streamed tick than the store.
 */
export function logTicks(
  request: FastifyRequest,
  ticks: readonly Tick[],
  answers: readonly (TickAnswer | Refusal)[],
): void {
  if (!(request.log as Logger).isLevelEnabled('info')) return;
  // The request's id, the owner and the id in the path have all been checked to need no escaping.
  const path = fillPath(request, '/search/sessions/:id');
  const start = `{"level":30,"time":${Date.now()},${PROCESS},"reqId":"${request.id}","owner":"${request.owner}","path":"${path}","request":`;
  const lines: string[] = [];
  answers.forEach((answer, at) => {
    if (answer instanceof Refusal) return;
    const { seq, price, amount, filled, replayed } = answer;
    const { final, advice, time } = ticks[at]!;
    const options =
      (final === undefined ? '' : `,"final":${final}`) +
      (advice === undefined ? '' : `,"advice":${advice}`) +
      (time === undefined ? '' : `,"time":"${time}"`);
    lines.push(
      `${start}{"price":${price},"seq":${seq}${options}},"answer":{"amount":${amount},"filled":${filled},"replayed":${replayed}},"msg":"decision"}\n`,
    );
  });
  request.server.logSink.write(lines.join(''), lines.length);
}

function fillPath({ params }: FastifyRequest, route: string): string {
  const { id } = params as { id?: string };
  return id === undefined ? route : route.replace(':id', id);
}
