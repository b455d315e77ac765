/**
 * Ticks in, answers out, in order, for any transport. One batch is in the store or on its way to the
 * client at a time, and reading stops when the buffer is full, so a client that never reads holds
 * a fixed amount of memory.
 */
import { setImmediate } from 'node:timers/promises';
import * as api from '../../../schemas/index.js';
import { attempt, Problem } from '../../errors.js';
import { parseJson } from '../../input/json.js';
import { jsonChecker } from '../../input/validate.js';
import { limits } from '../../limits.js';
import { serializerFor } from '../bodies/serializers.js';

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

export interface Handler {
  /** Resolves once the ticks are stored. */
  apply(ticks: api.Tick[]): Promise<(api.TickAnswer | Problem)[]>;
  /** Logs an error, and returns what the client may see of it. */
  explain(error: unknown): Problem;
  closed(): void;
}

/** How long a client has to read the last message before its connection is cut. */
export const GOODBYE_MS = 2000;
/** Few enough lines that parsing and answering them does not hold up other clients. */
const LINES_PER_BATCH = 2000;
const checkTick = jsonChecker(api.Tick);
const serializeAnswer = serializerFor(api.ref(api.TickAnswer));

/** A UTF-16 unit takes at most three bytes, so short lines need no counting. */
export function isTooLong(line: string): boolean {
  return line.length * 3 > limits.lineBytes && Buffer.byteLength(line) > limits.lineBytes;
}

export class TickStream {
  private readonly waiting: string[] = [];
  private waitingBytes = 0;
  private nextLine = 1;
  private busy = false;
  private ending?: { refusal?: Problem };
  private isClosed = false;
  private timer: NodeJS.Timeout;

  constructor(
    private readonly transport: Transport,
    private readonly handler: Handler,
    idleSeconds: number,
  ) {
    const detail = `Nothing was sent or read for ${idleSeconds} s. Reconnect, and resend from the last answer.`;
    this.timer = setTimeout(() => this.close(new Problem('timed_out', detail)), idleSeconds * 1000);
  }

  receive(line: string): void {
    if (this.ending || this.isClosed) return;
    if (isTooLong(line)) {
      return this.end(
        new Problem('too_large', `A line is over ${limits.lineBytes} bytes. Send one tick a line.`),
      );
    }
    this.waiting.push(line);
    this.waitingBytes += line.length + 1;
    if (this.waitingBytes > limits.streamBufferBytes) this.transport.pause();
    if (!this.busy) void this.work();
  }

  /** Restarts the idle timer, for a client that has shown life without sending a tick. */
  keepAlive(): void {
    if (!this.ending && !this.busy && !this.isClosed) this.timer.refresh();
  }

  /** Takes no more lines, answers what has arrived, and closes. */
  end(refusal?: Problem): void {
    if (this.ending || this.isClosed) return;
    this.ending = { refusal };
    if (refusal) {
      // Wait long enough for the store, but do not let a client that never reads delay the end.
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.close(refusal), (limits.lockSeconds + 2) * 1000);
    }
    if (!this.busy) this.close(refusal);
  }

  close(error?: unknown): void {
    if (this.isClosed) return;
    this.isClosed = true;
    clearTimeout(this.timer);
    this.handler.closed();
    this.transport.close(
      error ? { error: this.handler.explain(error), line: this.nextLine } : undefined,
    );
  }

  private async work(): Promise<void> {
    this.busy = true;
    // Lets the rest of the chunk that this line came in join the batch.
    await Promise.resolve();
    try {
      while (this.waiting.length > 0 && !this.isClosed) await this.answerBatch();
      if (this.ending) this.close(this.ending.refusal);
    } catch (error) {
      // No later tick may overtake one that the store did not take.
      this.close(error);
    }
    this.busy = false;
  }

  private async answerBatch(): Promise<void> {
    this.timer.refresh();
    const lines = this.waiting.splice(0, LINES_PER_BATCH);
    const parsed = lines.map((line) => {
      this.waitingBytes -= line.length + 1;
      return line.trim() === '' ? undefined : attempt(() => checkTick(parseJson(line)));
    });
    if (this.waitingBytes <= limits.streamBufferBytes) this.transport.resume();

    const ticks = parsed.filter(
      (tick): tick is api.Tick => tick !== undefined && !(tick instanceof Problem),
    );
    // Even a batch with nothing to store must let other requests in.
    const answers = await (ticks.length > 0 ? this.handler.apply(ticks) : setImmediate([]));
    if (this.isClosed) return;
    const messages: string[] = [];
    let answered = 0;
    for (const tick of parsed) {
      const line = this.nextLine++;
      if (tick === undefined) continue;
      const result = tick instanceof Problem ? tick : answers[answered++]!;
      messages.push(
        result instanceof Problem
          ? JSON.stringify({ error: this.handler.explain(result), line })
          : serializeAnswer(result),
      );
    }
    if (messages.length > 0) await this.transport.send(messages);
  }
}
