/**
 * Node starts every request that it finds on a connection, however many are unanswered. Here a few
 * run at once, and the connection is not read while the rest wait.
 */
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { Problem } from '../../errors.js';
import { limits } from '../../limits.js';
import { lingerAfterLastAnswer } from './linger.js';

const pipelines = new WeakMap<Socket, Pipeline>();

export function boundPipelining(app: FastifyInstance): void {
  app.addHook('onRequest', ({ raw: request }, { raw: response }, done) => {
    const { socket } = request;
    // A response is given its socket once the responses before it have left.
    const isFirst = !!response.socket;
    if (!isFirst && !pipelines.has(socket)) {
      pipelines.set(socket, new Pipeline(request, app.server.requestTimeout));
    }
    const pipeline = pipelines.get(socket);
    pipeline?.noteArrival(request);
    if (isFirst) return done();
    // At shutdown Fastify makes each new answer its connection's last, so later ones would be lost.
    if (!response.hasHeader('connection')) return pipeline!.join(response, done);
    lingerAfterLastAnswer(socket);
    const detail = 'This replica is shutting down. Resend this request and those after it.';
    pipeline!.join(response, () => done(new Problem('shutting_down', detail)));
  });
}

/**
 * Node's clock for receiving a request also runs while the connection is paused. After a pause, this
 * gives the request its time again and returns true. `onLate` is called if that passes too.
 */
export function extendTime(socket: Socket, onLate: () => void): boolean {
  return pipelines.get(socket)?.extendTime(onLate) ?? false;
}

/** The requests of one connection that wait behind its first unanswered one. */
class Pipeline {
  private readonly socket: Socket;
  private readonly waiting: (() => void)[] = [];
  private running = 0;
  private begunArriving = 0;
  private hasPaused = false;

  constructor(
    private latest: IncomingMessage,
    private readonly requestMs: number,
  ) {
    const socket = (this.socket = latest.socket);
    // Node resumes after each request, and stops only on a `pause` event, which a paused socket omits.
    socket.on('resume', () => this.waiting.length > 0 && socket.pause().emit('pause'));
  }

  noteArrival(request: IncomingMessage): void {
    this.latest = request;
    this.begunArriving++;
  }

  join(response: ServerResponse, begin: () => void): void {
    response.once('socket', () => setImmediate(() => this.advance()));
    if (this.running < limits.pipelined) {
      this.running++;
      return begin();
    }
    this.waiting.push(begin);
    this.hasPaused = true;
    this.socket.pause();
  }

  extendTime(onLate: () => void): boolean {
    if (!this.hasPaused) return false;
    this.hasPaused = this.waiting.length > 0;
    const { received } = this;
    setTimeout(() => this.received === received && onLate(), this.requestMs).unref();
    return true;
  }

  private get received(): number {
    return this.begunArriving - (this.latest.complete ? 0 : 1);
  }

  private advance(): void {
    const begin = this.waiting.shift();
    if (!begin) this.running--;
    else if (this.waiting.length === 0) this.socket.resume();
    begin?.();
  }
}
