import type { FastifyRequest } from 'fastify';
import type { Client } from '../../client.js';
import type { Settings } from '../../config.js';
import { Problem } from '../../errors.js';
import { limits } from '../../limits.js';
import type { TickCommitter } from '../../sessions/tick-committer.js';
import { logProblem } from '../problems.js';
import { logTicks } from '../decision-log.js';
import { addressOf } from '../routes/route.js';
import { type Handler, TickStream, type Transport } from './tick-stream.js';

/** Connects streams to their sessions, bounds their number, and ends them at shutdown. */
export class OpenStreams {
  private readonly streams = new Set<TickStream>();
  private isClosing = false;

  constructor(
    private readonly committer: TickCommitter,
    private readonly settings: Settings,
  ) {}

  get count(): number {
    return this.streams.size;
  }

  assertOpen(): void {
    if (this.isClosing) throw shuttingDown();
  }

  assertRoom(): void {
    this.assertOpen();
    if (this.count < (this.settings.maxStreams ?? limits.streams)) return;
    throw new Problem(
      'overloaded',
      'Too many streams are open. Retry shortly, or send single ticks.',
    );
  }

  open(request: FastifyRequest, transport: Transport): TickStream {
    const { owner, id } = addressOf(request);
    const client: Client = { owner, isWaiting: () => !request.raw.socket.destroyed };
    const handler: Handler = {
      apply: async (ticks) => {
        const answers = await this.committer.each(client, id, ticks);
        logTicks(request, ticks, answers);
        return answers;
      },
      explain: (error) => logProblem(request.log, error),
      closed: () => this.streams.delete(stream),
    };
    const stream = new TickStream(
      transport,
      handler,
      this.settings.streamIdleSeconds ?? limits.streamIdleSeconds,
    );
    this.streams.add(stream);
    return stream;
  }

  endAll(): void {
    this.isClosing = true;
    for (const stream of this.streams) stream.end(shuttingDown());
  }
}

function shuttingDown(): Problem {
  return new Problem(
    'shutting_down',
    'This replica is shutting down. Reconnect, and resend from the last answer.',
  );
}
