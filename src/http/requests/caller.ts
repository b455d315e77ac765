/** The caller of a request, and when the request is over. */
import type { FastifyReply } from 'fastify';
import { Problem } from '../../errors.js';
import type { Caller } from '../../scheduling/caller.js';

/** Calls `done` once, when the answer has left the process or the connection is gone. */
export function whenOver({ raw: response, request }: FastifyReply, done: () => void): void {
  const { socket } = request.raw;
  if (socket.destroyed) return done();
  const over = (): void => {
    socket.off('close', over);
    response.off('finish', over);
    done();
  };
  // A pipelined response that is queued behind another gets no event if its connection closes.
  socket.setMaxListeners(0).on('close', over);
  response.on('finish', over);
}

/**
 * Fastify's own `request.signal` cannot be used, because it aborts as soon as the body has been
 * read.
 */
export class HttpCaller implements Caller {
  readonly owner: string;
  private controller?: AbortController;

  constructor(private readonly reply: FastifyReply) {
    this.owner = reply.request.owner;
  }

  /** Made at its first use, because most requests are answered without ever waiting. */
  get signal(): AbortSignal {
    if (!this.controller) {
      const controller = new AbortController();
      whenOver(this.reply, () => controller.abort(clientLeft()));
      this.controller = controller;
    }
    return this.controller.signal;
  }
}

/** No client receives this problem. It is for the log and the metrics. */
function clientLeft(): Problem {
  return new Problem('timed_out', 'The client left before its answer was ready.');
}
