/**
 * Keeps one API key's connections from starving another's, and ends them cleanly.
 *
 * Only this folder relies on internals of Node, which test/http checks on each supported version:
 *
 * - `server.httpAllowHalfOpen` keeps a connection open for answers after the client's FIN (here).
 * - `IncomingMessage.upgrade` is set by the parser, and then read to divert a request (here).
 * - `socket.destroySoon` is called after a connection's last answer (linger.ts).
 * - `socket._handle.writeQueueSize` is the part of a write that the system has not taken (progress.ts).
 * - A pipelined response gets `socket`, and that event, once those before it have left (pipelining.ts).
 * - The parser stops reading at the socket's `pause` event, and resumes after each request (pipelining.ts).
 */
import { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import type { Services } from '../../services.js';
import { boundConnections } from './connection-limit.js';
import { boundPipelining } from './pipelining.js';
import { finishOnClose } from './shutdown.js';
import { boundUnreadAnswers } from './unread-answers.js';

export async function manageConnections(app: FastifyInstance, services: Services): Promise<void> {
  Object.assign(app.server, { httpAllowHalfOpen: true });
  const sockets = new Set<Socket>();
  app.server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  boundConnections(app, sockets, services);
  boundPipelining(app);
  boundUnreadAnswers(app, sockets, services.limits);
  finishOnClose(app, sockets, services);
}
// Fastify then applies the plugin's hooks to every route.
Object.assign(manageConnections, { [Symbol.for('skip-override')]: true });

/**
 * Once anything listens for upgrades, Node hands over every request that offers one, unread body and
 * all. Java's client and `curl --http2` offer h2c on plain requests, which must stay plain.
 */
export class WebSocketOnlyUpgrade extends IncomingMessage {
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    if (!this.offersUpgrade || this.method !== 'GET') return false;
    return this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(offered: boolean) {
    this.offersUpgrade = offered;
  }
}
