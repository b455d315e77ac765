import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { limits } from '../limits.js';
import type { OpenStreams } from './streams/open-streams.js';

const SWEEP_MS = 25;

/**
 * Lets `app.close()` finish the work in flight and then end. Node closes only the connections that
 * are idle at that moment, and waits for ever on those that never sent a byte.
 */
export function drainOnClose(app: FastifyInstance, streams: OpenStreams): void {
  const { server } = app;
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });

  app.addHook('preClose', (done) => {
    streams.endAll();
    const deadline = performance.now() + limits.shutdownSeconds * 1000;
    const sweep = setInterval(() => {
      server.closeIdleConnections();
      for (const socket of sockets) {
        if (socket.bytesRead === 0 || performance.now() > deadline) socket.destroy();
      }
      if (sockets.size === 0) clearInterval(sweep);
    }, SWEEP_MS).unref();
    done();
  });
}
