import { setImmediate } from 'node:timers/promises';
import { Problem } from '../errors.js';
import { limits } from '../limits.js';

/** How long a batch may hold the thread before other requests get a turn. */
const SLICE_MS = 5;

/** Keeps the time of a long loop that runs on the thread that serves requests. */
export class TimeBudget {
  private readonly started = performance.now();
  private sliceStarted = this.started;

  constructor(private readonly signal: AbortSignal) {}

  /** Await this in each step of the loop. It lets other requests in, and throws if the client left. */
  async pause(): Promise<void> {
    if (performance.now() - this.sliceStarted < SLICE_MS) return;
    await setImmediate();
    this.signal.throwIfAborted();
    this.sliceStarted = performance.now();
  }

  /** Throws once the batch has used up its time. `hint` tells the caller how to go on. */
  assertInTime(hint: string): void {
    const { batchSeconds } = limits;
    if (performance.now() - this.started <= batchSeconds * 1000) return;
    const detail = `The batch reached its limit of ${batchSeconds} s (batchSeconds). ${hint}`;
    throw new Problem('overloaded', detail);
  }
}
