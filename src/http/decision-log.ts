/** One log line a decision: `request`, posted to `path`, gives `answer` again. */
import type { FastifyRequest } from 'fastify';
import type { SkiRentalDecision, Tick, TickAnswer } from '../../schemas/index.js';
import { Problem } from '../errors.js';

export function logDecision(
  request: FastifyRequest,
  body: object,
  answer: object,
  path?: string,
): void {
  if (!isLogging(request)) return;
  const line = {
    owner: request.owner,
    path: path ?? request.url.split('?')[0],
    request: body,
    answer,
  };
  request.log.info(line, 'decision');
}

/** The logged request carries the seed that was used, even if the caller sent none. */
export function logSkiRentalDecision(
  request: FastifyRequest,
  body: object,
  decision: SkiRentalDecision,
  path?: string,
): void {
  if (!isLogging(request)) return;
  const { seed, buyDay, buyAfter, guarantee } = decision;
  logDecision(request, { ...body, seed }, { buyDay, buyAfter, guarantee }, path);
}

/** Whatever the transport, each tick is logged as the single request that would repeat it. */
export function logTicks(
  request: FastifyRequest,
  ticks: readonly Tick[],
  answers: readonly (TickAnswer | Problem)[],
): void {
  if (!isLogging(request)) return;
  const path = `/search/sessions/${(request.params as { id: string }).id}`;
  answers.forEach((answer, at) => {
    if (answer instanceof Problem) return;
    const { seq, price, amount, filled, replayed } = answer;
    logDecision(
      request,
      { price, seq, final: ticks[at]!.final },
      { amount, filled, replayed },
      path,
    );
  });
}

function isLogging({ log }: FastifyRequest): boolean {
  return log.level === 'info' || log.level === 'debug' || log.level === 'trace';
}
