/** Reads JSON bodies: a tiny one at once, others when there is memory, and a large one in slices. */
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Limits } from '../../config.js';
import { attempt, badInput, Problem } from '../../errors.js';
import { parseJson } from '../../input/json.js';
import { parseLargeJson } from '../../input/large-json.js';
import { limits } from '../../limits.js';
import { ByteBudget, type Release } from '../../scheduling/byte-budget.js';
import { nextSlice, pause } from '../../scheduling/pace.js';
import { HttpClient } from '../connections/client.js';
import { readBody } from './read-body.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** Fastify gives a body's parser only the request. */
    reply: FastifyReply | null;
    /** Whether the body was parsed in slices. The log then keeps only its outline. */
    isLarge: boolean;
  }
}

/** Two budgets, so that a small body never waits behind a large one. */
type Budgets = Record<'small' | 'large', ByteBudget>;

/** Only routes that need a key take bodies, so that a caller without one gets no memory. */
export function acceptJsonBodies(api: FastifyInstance, bounds: Limits): void {
  const budgets = { small: new ByteBudget(bounds, 'smallQueue'), large: new ByteBudget(bounds) };
  /** A connection's latest slow body. Later ones wait for it, so pipelined ticks keep their order. */
  const slowBodies = new WeakMap<Socket, Promise<unknown>>();
  /** A refused body ends its connection, so later requests get no answer and must not take effect. */
  const closing = new WeakSet<Socket>();

  api.decorateRequest('reply', null).decorateRequest('isLarge', false);
  api.addHook('preParsing', (request, reply, body, done) => {
    request.reply = reply;
    done(null, body);
  });
  api.addContentTypeParser('application/json', (request, body, done) => {
    const { socket } = body;
    const fail = (error: Error): void => {
      closing.add(socket);
      done(error);
    };
    const pass = (parsed: unknown): void =>
      closing.has(socket) ? fail(behindFailure()) : done(null, parsed);

    const earlier = slowBodies.get(socket);
    if (!earlier && Number(body.headers['content-length']) <= limits.tinyBytes) {
      return readBody(body, (bytes) => {
        const parsed = bytes instanceof Error ? bytes : attempt(() => parseSmall(bytes));
        if (parsed instanceof Problem) fail(parsed);
        else pass(parsed);
      });
    }
    const handled: Promise<unknown> = readSlowly(request, body, budgets)
      .finally(() => earlier)
      .then(pass, fail)
      .finally(() => slowBodies.get(socket) === handled && slowBodies.delete(socket));
    slowBodies.set(socket, handled);
  });
}

/** No client receives this refusal. It is for the log and the metrics. */
function behindFailure(): Problem {
  return badInput('An earlier body on this connection was refused.');
}

function parseSmall(bytes: Buffer): unknown {
  return bytes.length === 0 ? undefined : parseJson(bytes.toString());
}

async function readSlowly(
  request: FastifyRequest,
  body: IncomingMessage,
  budgets: Budgets,
): Promise<unknown> {
  const client = new HttpClient(request.reply!);
  const declared = Number(body.headers['content-length'] ?? limits.bodyBytes);
  const isDeclaredSmall = declared <= limits.smallBytes;
  const holdSmall = (length: number): unknown =>
    length > limits.tinyBytes && budgets.small.reserve(client, length);
  if (isDeclaredSmall) await holdSmall(declared);
  let release: Release | undefined;
  const makeRoom = async (): Promise<void> => {
    release = await budgets.large.reserve(client, declared);
  };
  const bytes = await new Promise<Buffer | Error>((resolve) => readBody(body, resolve, makeRoom));
  if (bytes instanceof Error) throw bytes;
  if (bytes.length <= limits.smallBytes) {
    if (!isDeclaredSmall) await holdSmall(bytes.length);
    return parseSmall(bytes);
  }
  release?.(bytes.length);
  request.isLarge = true;
  await nextSlice(client);
  const parsed = await parseLargeJson(bytes, () => pause(client));
  // Validation gets a slice of its own.
  await nextSlice(client);
  return parsed;
}
