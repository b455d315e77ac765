import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import type { Services } from '../../services.js';

const SWEEP_MS = 25;

/**
 * Lets `app.close()` finish the work in flight and then end. Left alone, Node closes only the
 * connections that are idle at that moment, counts one that is still being written to as idle, and
 * waits for ever on those that never sent a byte.
 */
export function finishOnClose(
  app: FastifyInstance,
  sockets: ReadonlySet<Socket>,
  services: Services,
): void {
  const { server } = app;
  const isFlushed = (): boolean => [...sockets].every((socket) => socket.writableLength === 0);

  app.addHook('preClose', async () => {
    services.isDraining = true;
    services.streams.endAll();
    const deadline = performance.now() + services.limits.shutdownSeconds * 1000;
    const isLate = (): boolean => performance.now() > deadline;
    while (!isFlushed() && !isLate()) await sleep(SWEEP_MS);
    const sweep = setInterval(() => {
      if (isFlushed()) server.closeIdleConnections();
      for (const socket of sockets) if (socket.bytesRead === 0 || isLate()) socket.destroy();
      if (sockets.size === 0) clearInterval(sweep);
    }, SWEEP_MS).unref();
  });
}
