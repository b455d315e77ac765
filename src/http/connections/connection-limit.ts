import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import type { Services } from '../../services.js';
import { connectionOwners, largestShare, streamingSockets } from './holders.js';

/**
 * Past the limit, closes the oldest connection of the API key that has the most. Connections that
 * have shown no key count as one key. Refusing the new one would let one caller lock out the rest.
 */
export function boundConnections(
  app: FastifyInstance,
  sockets: ReadonlySet<Socket>,
  { streams, limits }: Services,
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
