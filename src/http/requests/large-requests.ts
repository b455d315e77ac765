/**
 * A request with a large body or a large answer takes tens of megabytes, and holds the thread for
 * a tenth of a second. Each key may have a few of these under way, and its others wait.
 */
import { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { limits } from '../../limits.js';
import { FairQueue } from '../../scheduling/fair-queue.js';
import { HttpCaller, whenOver } from './caller.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** Whether the body is over `largeBytes`. The log then keeps only its outline. */
    hasLargeBody: boolean;
  }
  interface FastifyReply {
    /** Await this before making a large answer. The turn lasts until the answer has left. */
    waitForTurn(): Promise<void>;
  }
}

export function limitLargeRequests(api: FastifyInstance, unreadSeconds: number): void {
  // Two queues, so that a slow upload does not hold up a page of sessions.
  const bodies = newQueue('requests with large bodies');
  const answers = newQueue('requests with large answers');
  api.decorateRequest('hasLargeBody', false);
  api.decorateReply('waitForTurn', function waitForTurn(this: FastifyReply): Promise<void> {
    return takeTurn(answers, this);
  });

  api.addHook('preParsing', ({ headers }, reply, body, done) => {
    const mayBeLarge =
      'transfer-encoding' in headers || Number(headers['content-length']) > limits.largeBytes;
    done(null, mayBeLarge ? Readable.from(readInTurn(bodies, body, reply)) : body);
  });

  api.addHook('onSend', ({ socket }, _reply, payload, done) => {
    // Node cuts a connection that times out, which frees the answer that its client did not read.
    const isLarge = typeof payload === 'string' && payload.length > limits.largeBytes;
    // A request made with `inject` has no real socket.
    if (isLarge && socket instanceof Socket) socket.setTimeout(unreadSeconds * 1000);
    done();
  });
}

function newQueue(name: string): FairQueue {
  return new FairQueue({
    name,
    maxRunningPerOwner: limits.largeRequests,
    maxWaitingPerOwner: limits.largeQueue,
    maxWaitSeconds: limits.largeWaitSeconds,
  });
}

async function takeTurn(queue: FairQueue, reply: FastifyReply): Promise<void> {
  whenOver(reply, await queue.acquire(new HttpCaller(reply)));
  // Without this, one turn could follow another before any other request is read.
  await setImmediate();
}

/** Stops reading once the body proves to be large, so that the rest waits with its sender. */
async function* readInTurn(
  queue: FairQueue,
  body: Readable,
  reply: FastifyReply,
): AsyncGenerator<Buffer> {
  let bytes = 0;
  // The connection must outlive a refusal, so that the client can be told of it.
  for await (const chunk of body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > limits.largeBytes && !reply.request.hasLargeBody) {
      reply.request.hasLargeBody = true;
      await takeTurn(queue, reply);
    }
    yield chunk;
  }
}
