import { assertRoom, LockTimeout, Outage, type StoreLimits } from './database.js';

interface Queue {
  running: number;
  /** Each waiter is woken with the error of the work before it, if that failed. */
  waiting: ((failure: unknown) => void)[];
}

/** A semaphore for each name: at most `permits` pieces of work run at once, and the rest queue. */
export class Semaphores {
  private readonly queues = new Map<string, Queue>();

  constructor(
    private readonly permits: number,
    private readonly limits: StoreLimits,
  ) {}

  async run<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    const queue = this.queues.get(name) ?? { running: 0, waiting: [] };
    this.queues.set(name, queue);
    assertRoom(queue.waiting.length, this.limits.storeQueue);
    let failure: unknown;
    try {
      if (queue.running < this.permits) queue.running++;
      else await this.waitIn(queue);
      return await work();
    } catch (error) {
      throw (failure = error);
    } finally {
      const next = queue.waiting.shift();
      if (next) next(failure);
      else if (--queue.running === 0) this.queues.delete(name);
    }
  }

  /** A long wait fails only behind a lock or an outage. Otherwise the queue is moving. */
  private async waitIn(queue: Queue): Promise<void> {
    const deadline = performance.now() + this.limits.lockSeconds * 1000;
    const failure = await new Promise((resolve) => queue.waiting.push(resolve));
    const isStuck = failure instanceof LockTimeout || failure instanceof Outage;
    if (isStuck && performance.now() > deadline) throw failure;
  }
}
