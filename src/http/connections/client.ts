/** The client of a request, and whether it still waits for its answer. */
import type { FastifyReply } from 'fastify';
import type { Client } from '../../scheduling/client.js';

/** An answer that is ready within this time is sent without probing for the client. */
const PROBE_AFTER_MS = 250;

export class HttpClient implements Client {
  readonly owner: string;
  private halfClosedAt?: number;
  private isProbed = false;

  constructor(
    private readonly reply: FastifyReply,
    readonly batchSeconds?: number,
  ) {
    this.owner = reply.request.owner;
  }

  isWaiting(): boolean {
    const { socket } = this.reply.request.raw;
    if (socket.readableEnded && socket.writable) this.probe();
    return !socket.destroyed;
  }

  /** Calls `done` once the answer has left, or the connection is gone. */
  whenOver(done: () => void): void {
    const { raw: response, request } = this.reply;
    const { socket } = request.raw;
    if (socket.destroyed) return done();
    const over = (): void => {
      socket.off('close', over);
      response.off('finish', over);
      done();
    };
    // Watch the socket: a response that is queued behind another gets no event when it closes.
    socket.setMaxListeners(0).once('close', over);
    response.once('finish', over);
  }

  /**
   * A client that has left looks like one that has only finished sending, until it is written to.
   * So send `100 Continue`. A client that has left answers with a reset, which fails the next write,
   * and one that still waits skips it.
   */
  private probe(): void {
    const { raw: response, request } = this.reply;
    this.halfClosedAt ??= performance.now();
    if (performance.now() - this.halfClosedAt < PROBE_AFTER_MS) return;
    if (!response.socket || response.headersSent || request.raw.httpVersion === '1.0') return;
    if (this.isProbed) response.socket.write('');
    else response.writeContinue();
    this.isProbed = true;
  }
}
