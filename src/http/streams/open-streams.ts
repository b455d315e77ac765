import type { FastifyRequest } from 'fastify';
import type { Tick, TickAnswer } from '../../../schemas/index.js';
import type { Limits } from '../../config.js';
import { Problem } from '../../errors.js';
import type { Client } from '../../scheduling/client.js';
import { largestShare } from '../connections/holders.js';
import { logError } from '../send-error.js';
import { type Handler, TickStream, type Transport } from './tick-stream.js';

/** Where a stream's ticks go. The request's path says which session is meant. */
export interface TickTarget {
  assertExists(request: FastifyRequest): Promise<unknown>;
  /** Resolves once the ticks are stored. */
  apply(request: FastifyRequest, client: Client, ticks: Tick[]): Promise<(TickAnswer | Problem)[]>;
}

/** Opens streams, bounds their number, and ends them at shutdown. */
export class OpenStreams {
  private readonly streams = new Set<{ owner: string; stream: TickStream }>();
  private isClosing = false;

  constructor(private readonly limits: Limits) {}

  get count(): number {
    return this.streams.size;
  }

  /** At the limit, ends the newest stream of the key with the most, unless that is the caller's. */
  makeRoom(owner: string): void {
    if (this.isClosing) throw shuttingDown();
    if (this.count < this.limits.streams) return;
    const detail = 'Too many streams are open (streams). Retry shortly, or send single ticks.';
    const refusal = new Problem('overloaded', detail);
    const most = largestShare(this.streams);
    const own = [...this.streams].filter((open) => open.owner === owner);
    if (own.length + 1 >= most.length) throw refusal;
    const newest = most.at(-1)!;
    this.streams.delete(newest);
    newest.stream.end(refusal);
  }

  open(request: FastifyRequest, target: TickTarget, transport: Transport): TickStream {
    const { owner } = request;
    const client: Client = { owner, isWaiting: () => !request.raw.socket.destroyed };
    const handler: Handler = {
      apply: (ticks) => target.apply(request, client, ticks),
      explain: (error) => logError(request, error),
      closed: () => this.streams.delete(open),
    };
    const stream = new TickStream(transport, handler, this.limits.streamIdleSeconds);
    const open = { owner, stream };
    this.streams.add(open);
    return stream;
  }

  endAll(): void {
    this.isClosing = true;
    for (const { stream } of this.streams) stream.end(shuttingDown());
  }
}

function shuttingDown(): Problem {
  return new Problem(
    'shutting_down',
    'This replica is shutting down. Reconnect, and resend from the last answer.',
  );
}
