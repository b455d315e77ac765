import type { Server, Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { limits } from '../../limits.js';
import type { OpenStreams } from '../streams/open-streams.js';
import { streamingSockets } from '../streams/streaming-sockets.js';
import { largestShare } from './largest-share.js';

/** The name on the last key that each connection showed. */
export const connectionOwners = new WeakMap<Socket, string>();

/** A live set of the server's open connections. */
export function connectionsOf(server: Server): ReadonlySet<Socket> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  return sockets;
}

/**
 * Whose a new connection is cannot be known yet, so refusing it would let one caller lock out all.
 * The oldest of the key with the most makes way. Those that have shown no key count as one key.
 */
export function boundConnections(
  app: FastifyInstance,
  sockets: ReadonlySet<Socket>,
  streams: OpenStreams,
): void {
  app.server.on('connection', () => {
    if (sockets.size - streams.count <= limits.connections) return;
    const open = [...sockets]
      .filter((socket) => !socket.destroyed && !streamingSockets.has(socket))
      .map((socket) => ({ socket, owner: connectionOwners.get(socket) ?? '' }));
    if (open.length <= limits.connections) return;
    app.log.warn({ limit: 'connections' }, 'cut a connection to make room for another');
    largestShare(open)[0]!.socket.destroy();
  });
}
