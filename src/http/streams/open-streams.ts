import type { FastifyRequest } from 'fastify';
import type { Config } from '../../config.js';
import { Problem } from '../../errors.js';
import { logError } from '../errors/send-error.js';
import { type Handler, MessageStream, type Transport } from './message-stream.js';

/** What a route does with the messages of its streams. */
export interface StreamTarget<Message = unknown> {
  /** Throws if the thing that the request's path names does not exist. */
  assertExists(request: FastifyRequest): Promise<unknown>;
  /** Returns a parsed line as a message, or throws a problem. */
  check(json: unknown): Message;
  /** Resolves with an answer or a problem for each message, in their order. */
  answer(request: FastifyRequest, messages: Message[]): Promise<(object | Problem)[]>;
}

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
    const handler: Handler = {
      check: (json) => target.check(json),
      answer: (messages) => target.answer(request, messages),
      explain: (error) => logError(request, error),
      closed: () => this.streams.delete(stream),
    };
    const stream = new MessageStream(transport, handler, this.config.streamIdleSeconds);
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
