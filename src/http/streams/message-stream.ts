/**
 * Messages in, answers out, in order, for any transport. One batch is being answered or sent at a
 * time, and reading stops when the buffer is full, so a client that never reads holds
 * a fixed amount of memory.
 */
import { setImmediate } from 'node:timers/promises';
import type { FastifyRequest } from 'fastify';
import { attempt, Problem } from '../../errors.js';
import { parseJson } from '../../input/json.js';
import { limits } from '../../limits.js';
import { logError } from '../errors/send-error.js';

export interface Transport {
  pause(): void;
  resume(): void;
  /** Resolves when the messages have left the process, or the connection is gone. */
  send(messages: string[]): Promise<void>;
  /** Sends a last message, if there is a failure, and makes sure that the connection ends. */
  close(failure?: Failure): void;
}

export interface Failure {
  error: Problem;
  /** The first line that got no answer. */
  line: number;
}

/** What a route does with the messages of its streams. */
export interface StreamTarget<Message = unknown> {
  /** Throws if the thing that the request's path names does not exist. */
  assertExists(request: FastifyRequest): Promise<unknown>;
  /** Returns a parsed line as a message, or throws a problem. */
  check(json: unknown): Message;
  /** Resolves with an answer or a problem for each message, in their order. */
  answer(request: FastifyRequest, messages: Message[]): Promise<(object | Problem)[]>;
}

/** How long a client has to read the last message before its connection is cut. */
export const CLOSE_GRACE_MS = 2000;
/** Few enough lines that parsing and answering them does not hold up other clients. */
const LINES_PER_BATCH = 2000;

/** A UTF-16 unit takes at most three bytes, so short lines need no counting. */
export function isTooLong(line: string): boolean {
  return line.length * 3 > limits.lineBytes && Buffer.byteLength(line) > limits.lineBytes;
}

export class MessageStream {
  private readonly waiting: string[] = [];
  private waitingBytes = 0;
  private nextLine = 1;
  private isBusy = false;
  private ending?: { problem?: Problem };
  private isClosed = false;
  private timer: NodeJS.Timeout;

  constructor(
    private readonly request: FastifyRequest,
    private readonly target: StreamTarget,
    private readonly transport: Transport,
    idleSeconds: number,
    private readonly onClosed: () => void,
  ) {
    const detail = `Nothing was sent or read for ${idleSeconds} s. Reconnect, and resend from the last answer.`;
    this.timer = setTimeout(
      () => this.closeNow(new Problem('timed_out', detail)),
      idleSeconds * 1000,
    );
  }

  receive(line: string): void {
    if (this.ending || this.isClosed) return;
    if (isTooLong(line)) {
      return this.finishThenClose(
        new Problem(
          'too_large',
          `A line is over ${limits.lineBytes} bytes. Send one message a line.`,
        ),
      );
    }
    this.waiting.push(line);
    this.waitingBytes += line.length + 1;
    if (this.waitingBytes > limits.streamBufferBytes) this.transport.pause();
    if (!this.isBusy) void this.work();
  }

  /** Restarts the idle timer, for a client that sent a ping and no message. */
  keepAlive(): void {
    if (!this.ending && !this.isBusy && !this.isClosed) this.timer.refresh();
  }

  /** Takes no more lines, answers what has arrived, and closes. */
  finishThenClose(problem?: Problem): void {
    if (this.ending || this.isClosed) return;
    this.ending = { problem };
    if (problem) {
      // Wait long enough for the store, but do not let a client that never reads delay the end.
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.closeNow(problem), (limits.lockSeconds + 2) * 1000);
    }
    if (!this.isBusy) this.closeNow(problem);
  }

  closeNow(error?: unknown): void {
    if (this.isClosed) return;
    this.isClosed = true;
    clearTimeout(this.timer);
    this.onClosed();
    this.transport.close(
      error ? { error: logError(this.request, error), line: this.nextLine } : undefined,
    );
  }

  private async work(): Promise<void> {
    this.isBusy = true;
    // Lets the rest of the chunk that this line came in join the batch.
    await Promise.resolve();
    try {
      while (this.waiting.length > 0 && !this.isClosed) await this.answerBatch();
      if (this.ending) this.closeNow(this.ending.problem);
    } catch (error) {
      // No later message may overtake one that could not be answered.
      this.closeNow(error);
    }
    this.isBusy = false;
  }

  private async answerBatch(): Promise<void> {
    this.timer.refresh();
    const lines = this.waiting.splice(0, LINES_PER_BATCH);
    for (const line of lines) this.waitingBytes -= line.length + 1;
    if (this.waitingBytes <= limits.streamBufferBytes) this.transport.resume();

    const entries = lines
      .map((text, at) => ({ text, line: this.nextLine + at }))
      .filter(({ text }) => text.trim() !== '')
      .map(({ text, line }) => ({ line, message: attempt(() => this.parse(text)) }));
    const valid = entries
      .map(({ message }) => message)
      .filter((each) => !(each instanceof Problem));
    // Even a batch with nothing to answer must let other requests in.
    const answers = await (valid.length > 0
      ? this.target.answer(this.request, valid)
      : setImmediate([]));
    if (this.isClosed) return;
    this.nextLine += lines.length;

    let answered = 0;
    const replies = entries.map(({ line, message }) => {
      const result = message instanceof Problem ? message : answers[answered++];
      const isRefused = result instanceof Problem;
      return JSON.stringify(isRefused ? { error: logError(this.request, result), line } : result);
    });
    if (replies.length > 0) await this.transport.send(replies);
  }

  private parse(line: string): unknown {
    return this.target.check(parseJson(line));
  }
}
