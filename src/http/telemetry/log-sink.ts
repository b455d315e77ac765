/**
 * Writes the log lines of each turn of the event loop together. If the output is full, broken or
 * not being read, lines are dropped and counted: logging never stops the service.
 */
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { limits } from '../../limits.js';

/** Past this, lines do not wait for the end of the turn. */
const FLUSH_LENGTH = 64 * 1024;
/** How long a slow reader has to take the last lines, which an exit would discard. */
const CLOSE_MS = 1000;
/** No shorter than a seed. */
const ABRIDGED_LENGTH = 256;

/** Replaces each list by its length, and cuts long text. */
export function abridge(fields: object): object {
  const shorten = (value: unknown): unknown => {
    if (Array.isArray(value)) return `a list of ${value.length}`;
    if (typeof value === 'string') return value.slice(0, ABRIDGED_LENGTH);
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, shorten(each)]));
  };
  return { ...(shorten(fields) as object), abridged: true };
}

export class LogSink {
  dropped = 0;
  private pending = '';
  private lines = 0;
  private isOpen = false;

  constructor(private readonly output: Writable = process.stdout) {}

  write(line: string): void {
    if (!this.isOpen) this.open();
    if (this.lines === 0) setImmediate(this.flush);
    // A UTF-16 unit takes at most three bytes, so short lines need no counting.
    const isLong =
      line.length * 3 > limits.logLineBytes && Buffer.byteLength(line) > limits.logLineBytes;
    this.pending += isLong ? `${JSON.stringify(abridge(JSON.parse(line) as object))}\n` : line;
    this.lines++;
    if (this.pending.length > FLUSH_LENGTH) this.flush();
  }

  async close(): Promise<void> {
    this.flush();
    const deadline = performance.now() + CLOSE_MS;
    while (this.isOpen && this.output.writableLength > 0 && performance.now() < deadline) {
      await sleep(10);
    }
    process.off('exit', this.flush);
    this.isOpen = false;
  }

  private open(): void {
    this.isOpen = true;
    process.once('exit', this.flush);
    // A failed write is counted where it is made. With no listener it would end the process.
    if (!this.output.listeners('error').includes(ignore)) this.output.on('error', ignore);
  }

  private readonly flush = (): void => {
    const { pending, lines, output } = this;
    if (lines === 0) return;
    [this.pending, this.lines] = ['', 0];
    if (output.writableLength > limits.logBufferBytes) {
      this.dropped += lines;
      return;
    }
    try {
      output.write(Buffer.from(pending), (error) => void (this.dropped += error ? lines : 0));
    } catch {
      this.dropped += lines;
    }
  };
}

function ignore(): void {}
