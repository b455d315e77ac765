/**
 * One log line a decision: `request`, posted to `path`, gives `answer` again. They are most of the
 * log, so they are put together here as text, in pino's layout, at a fraction of its cost.
 */
import { hostname } from 'node:os';
import type { FastifyRequest } from 'fastify';
import type { Guarantee, SkiRentalDecision, Tick, TickAnswer } from '../../../schemas/index.js';
import { Refusal } from '../../errors.js';
import type { LogSink } from './log-sink.js';

declare module 'fastify' {
  interface FastifyInstance {
    logSink: LogSink;
  }
}

const PROCESS = `"pid":${process.pid},"hostname":${JSON.stringify(hostname())}`;
const END = ',"msg":"decision"}\n';

/** `fields` are those of the answer besides its guarantee, as JSON, each with a comma after it. */
export function logDecision(
  request: FastifyRequest,
  body: object,
  guarantee: Guarantee,
  fields = '',
  path = request.routeOptions.url!,
): void {
  if (!isLogging(request)) return;
  const { drcr, consistency, robustness, withoutPrediction, worstDraw } = guarantee;
  const ratios =
    `"drcr":${drcr},"consistency":${consistency},"robustness":${robustness},"withoutPrediction":${withoutPrediction}` +
    (worstDraw === undefined ? '' : `,"worstDraw":${worstDraw}`);
  const answer = `{${fields}"guarantee":{${ratios}}}`;
  request.server.logSink.write(
    `${startOf(request, path)}${JSON.stringify(body)},"answer":${answer}${END}`,
  );
}

/** The logged request carries the seed that was used, even if the caller sent none. */
export function logSkiRentalDecision(
  request: FastifyRequest,
  body: { seed?: string },
  { seed, buyDay, buyAfter, guarantee }: SkiRentalDecision,
  path?: string,
): void {
  if (!isLogging(request)) return;
  const seeded = body.seed === seed ? body : { ...body, seed };
  logDecision(request, seeded, guarantee, `"buyDay":${buyDay},"buyAfter":${buyAfter},`, path);
}

/** Whatever the transport, each tick is logged as the single request that would repeat it. */
export function logTicks(
  request: FastifyRequest,
  ticks: readonly Tick[],
  answers: readonly (TickAnswer | Refusal)[],
): void {
  if (!isLogging(request)) return;
  const start = startOf(request, '/search/sessions/:id');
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
      `${start}{"price":${price},"seq":${seq}${options}},"answer":{"amount":${amount},"filled":${filled},"replayed":${replayed}}${END}`,
    );
  });
  request.server.logSink.write(lines.join(''), lines.length);
}

/** The request's id, the owner and the id in the path have all been checked to need no escaping. */
function startOf({ id, owner, params }: FastifyRequest, route: string): string {
  const named = (params as { id?: string }).id;
  const path = named === undefined ? route : route.replace(':id', named);
  return `{"level":30,"time":${Date.now()},${PROCESS},"reqId":"${id}","owner":"${owner}","path":"${path}","request":`;
}

function isLogging({ server: { log } }: FastifyRequest): boolean {
  return log.level === 'info' || log.level === 'debug' || log.level === 'trace';
}
