import { setImmediate } from 'node:timers/promises';
import { assertRoom } from './store.js';

interface Waiting<Job, Result> {
  job: Job;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

/**
 * Gathers the jobs that arrive while a commit is under way, and runs them in the next one. A sync
 * costs the same for one tick as for a thousand, and nobody waits on a timer.
 */
export class GroupCommit<Job, Result> {
  private readonly queue: Waiting<Job, Result>[] = [];
  private running = false;

  constructor(
    /** Returns a result for each job, in order, once all are durable. */
    private readonly commit: (jobs: Job[]) => Promise<Result[]>,
    /** A group stops growing when these add up to 1, so that no commit holds the thread for long. */
    private readonly loadOf: (job: Job) => number,
  ) {}

  submit(job: Job): Promise<Result> {
    return new Promise((resolve, reject) => {
      assertRoom(this.queue.length);
      this.queue.push({ job, resolve, reject });
      if (!this.running) void this.drain();
    });
  }

  private async drain(): Promise<void> {
    this.running = true;
    while (this.queue.length > 0) {
      // Lets every request that has already arrived join the group.
      await setImmediate();
      const group = this.nextGroup();
      try {
        const results = await this.commit(group.map(({ job }) => job));
        group.forEach(({ resolve }, at) => resolve(results[at]!));
      } catch (error) {
        for (const { reject } of group) reject(error);
      }
    }
    this.running = false;
  }

  private nextGroup(): Waiting<Job, Result>[] {
    let [count, load] = [0, 0];
    while (count < this.queue.length && load < 1) load += this.loadOf(this.queue[count++]!.job);
    return this.queue.splice(0, count);
  }
}
