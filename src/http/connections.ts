/** Bounds the connections and what each may pipeline, and ends them without losing an answer. */
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { Problem } from '../errors.js';
import { limits } from '../limits.js';
import type { Services } from '../services.js';
import { whenOver } from './requests/caller.js';

declare module 'fastify' {
  interface FastifyInstance {
    /** Fails `/readyz` for `drainSeconds` while all else is served. Await it before `close`. */
    drain(): Promise<void>;
  }
}

const POLL_MS = 25;

export function limitConnections(app: FastifyInstance): void {
  app.server.maxConnections = limits.connections;
  // Node starts every request that it finds on a connection, however many are unanswered.
  const unanswered = new WeakMap<Socket, number>();
  app.addHook('onRequest', ({ raw: { socket } }, reply, done) => {
    const count = (change: number): void =>
      void unanswered.set(socket, (unanswered.get(socket) ?? 0) + change);
    count(1);
    // It counts until the event loop turns, or quick requests could fill a turn without limit.
    reply.raw.on('finish', () => setImmediate(count, -1));
    if (unanswered.get(socket)! > limits.pipelined) socket.destroy();
    else done();
  });
}

/**
 * Makes `app.close()` wait until the requests under way have been answered, and refuse new ones.
 * Fastify then cuts every connection, as its option `forceCloseConnections` asks.
 */
export function closeGracefully(app: FastifyInstance, services: Services): void {
  let underWay = 0;
  let isClosing = false;

  app.decorate('drain', () => {
    services.isDraining = true;
    return sleep(services.config.drainSeconds * 1000);
  });
  app.addHook('onRequest', (_request, reply, done) => {
    if (isClosing) throw new Problem('shutting_down', 'This replica is shutting down. Retry.');
    underWay++;
    whenOver(reply, () => underWay--);
    done();
  });
  app.addHook('preClose', async () => {
    isClosing = true;
    services.streams.endAll();
    const deadline = performance.now() + limits.shutdownSeconds * 1000;
    while (underWay > 0 && performance.now() < deadline) await sleep(POLL_MS);
  });
}
