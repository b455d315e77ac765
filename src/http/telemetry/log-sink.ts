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

export class LogSink {
  dropped = 0;
  private pending = '';
  private lines = 0;
  private isOpen = false;

  constructor(private readonly output: Writable = process.stdout) {}

  write(line: string): void {
    if (!this.isOpen) this.open();
    if (this.lines === 0) setImmediate(this.flush);
    this.pending += line;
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
