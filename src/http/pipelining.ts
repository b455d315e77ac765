/**
 * Node starts every request that it finds on a connection, however many are unanswered. Here a few
 * run at once, and the connection is not read while the rest wait.
 */
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { limits } from '../limits.js';

export function boundPipelining(app: FastifyInstance): void {
  const pipelines = new WeakMap<Socket, Pipeline>();
  app.addHook('onRequest', ({ raw: { socket } }, { raw: response }, done) => {
    // A response is given its socket once those before it have left.
    if (response.socket) return done();
    if (!pipelines.has(socket)) pipelines.set(socket, new Pipeline(socket));
    pipelines.get(socket)!.join(response, done);
  });
}

/** The requests behind a connection's first. */
class Pipeline {
  private running = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly socket: Socket) {
    // Node reads on after each request. It stops on the event, which a second `pause` does not emit.
    socket.on('resume', () => this.waiting.length > 0 && socket.pause().emit('pause'));
  }

  join(response: ServerResponse, begin: () => void): void {
    response.once('socket', () => setImmediate(() => this.advance()));
    if (this.running < limits.pipelined) {
      this.running++;
      return begin();
    }
    this.waiting.push(begin);
    this.socket.pause();
  }

  private advance(): void {
    const begin = this.waiting.shift();
    if (!begin) this.running--;
    else if (this.waiting.length === 0) this.socket.resume();
    begin?.();
  }
}
