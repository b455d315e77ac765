import type { FastifyRequest } from 'fastify';
import type { Config } from '../../config.js';
import { Problem } from '../../errors.js';
import { MessageStream, type StreamTarget, type Transport } from './message-stream.js';

/** Opens streams, bounds their number, and ends them at shutdown. */
export class OpenStreams {
  private readonly streams = new Set<MessageStream>();
  private isClosing = false;

  constructor(private readonly config: Config) {}

  get count(): number {
    return this.streams.size;
  }

  assertRoom(): void {
    if (this.isClosing) throw shuttingDown();
    if (this.count < this.config.maxStreams) return;
    const detail = 'Too many streams are open (streams). Retry shortly, or send single requests.';
    throw new Problem('overloaded', detail);
  }

  open(request: FastifyRequest, target: StreamTarget, transport: Transport): MessageStream {
    const { streamIdleSeconds } = this.config;
    const onClosed = (): void => void this.streams.delete(stream);
    const stream = new MessageStream(request, target, transport, streamIdleSeconds, onClosed);
    this.streams.add(stream);
    return stream;
  }

  endAll(): void {
    this.isClosing = true;
    for (const stream of this.streams) stream.finishThenClose(shuttingDown());
  }
}

function shuttingDown(): Problem {
  return new Problem(
    'shutting_down',
    'This replica is shutting down. Reconnect, and resend from the last answer.',
  );
}
