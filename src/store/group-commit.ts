import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { assertRoom } from './database.js';

interface Waiting<Job, Result> {
  job: Job;
  load: number;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

const RETRY_MS = 2;

/**
 * Gathers the jobs that arrive while a commit is under way, and runs them in the next one. A sync
 * costs the same for one tick as for a thousand, so nobody waits for a group to fill.
 */
export class GroupCommit<Job, Result> {
  private readonly queue: Waiting<Job, Result>[] = [];
  private running = false;

  /** `commit` gives each job's result once all are durable, or nothing for one to be tried again. */
  constructor(private readonly commit: (jobs: Job[]) => Promise<(Result | undefined)[]>) {}

  /** A group stops growing when its loads add up to 1, so that no commit holds the thread for long. */
  submit(job: Job, load: number): Promise<Result> {
    return new Promise((resolve, reject) => {
      assertRoom(this.queue.length);
      this.queue.push({ job, load, resolve, reject });
      if (!this.running) void this.drain();
    });
  }

  private async drain(): Promise<void> {
    this.running = true;
    for (let isStuck = false; this.queue.length > 0;) {
      // Lets every request that has already arrived join the group.
      await (isStuck ? sleep(RETRY_MS) : setImmediate());
      const again = await this.run(this.nextGroup());
      isStuck = this.queue.length === 0;
      // They keep their place, so nothing overtakes them, but leave the group's room to others.
      this.queue.unshift(...again.map((waiting) => ({ ...waiting, load: 0 })));
    }
    this.running = false;
  }

  /** Returns the jobs to try again. */
  private async run(group: Waiting<Job, Result>[]): Promise<Waiting<Job, Result>[]> {
    try {
      const results = await this.commit(group.map(({ job }) => job));
      results.forEach((result, at) => result !== undefined && group[at]!.resolve(result));
      return group.filter((_, at) => results[at] === undefined);
    } catch (error) {
      for (const { reject } of group) reject(error);
      return [];
    }
  }

  private nextGroup(): Waiting<Job, Result>[] {
    let [count, load] = [0, 0];
    while (count < this.queue.length && load < 1) load += this.queue[count++]!.load;
    return this.queue.splice(0, count);
  }
}
