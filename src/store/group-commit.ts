import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { type Client, clientLeft } from '../scheduling/client.js';
import { FairQueue } from '../scheduling/fair-queue.js';
import { assertRoom } from './database.js';

interface Waiting<Job, Result> {
  owner: string;
  client: Client;
  job: Job;
  load: number;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

const RETRY_MS = 2;

/**
 * Gathers the jobs that arrive while a commit is under way, and runs them in the next one. A sync
 * costs the same for one tick as for a thousand, so nobody waits for a group to fill. A key's jobs
 * keep their order, and keys share each group fairly.
 */
export class GroupCommit<Job, Result> {
  private readonly queue = new FairQueue<Waiting<Job, Result>>();
  private running = false;

  /** `commit` gives each job's result once all are durable, or nothing for one to be tried again. */
  constructor(private readonly commit: (jobs: Job[]) => Promise<(Result | undefined)[]>) {}

  /** A group stops growing when its loads add up to 1, so that no commit holds the thread for long. */
  submit(client: Client, job: Job, load: number): Promise<Result> {
    return new Promise((resolve, reject) => {
      const { owner } = client;
      assertRoom(this.queue.countOf(owner));
      this.queue.push({ owner, client, job, load, resolve, reject });
      if (!this.running) void this.drain();
    });
  }

  private async drain(): Promise<void> {
    this.running = true;
    let again: Waiting<Job, Result>[] = [];
    while (again.length + this.queue.size > 0) {
      // Lets every request that has already arrived join the group.
      await (this.queue.size === 0 ? sleep(RETRY_MS) : setImmediate());
      // Those that are tried again come first, so nothing overtakes them, and take none of the room.
      again = await this.run([...again.filter(stillWanted), ...this.nextGroup()]);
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
    const group: Waiting<Job, Result>[] = [];
    for (let load = 0; load < 1 && this.queue.size > 0;) {
      const next = this.queue.shift()!;
      if (!stillWanted(next)) continue;
      group.push(next);
      load += next.load;
      this.queue.charge(next.owner, next.load);
    }
    return group;
  }
}

function stillWanted({
  client,
  reject,
}: Pick<Waiting<never, never>, 'client' | 'reject'>): boolean {
  if (client.isWaiting()) return true;
  reject(clientLeft());
  return false;
}
