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
 * costs the same for one tick as for a thousand, so nobody waits for a group to fill. Each owner's
 * jobs keep their order, and owners share each group fairly.
 */
export class GroupCommit<Job, Result> {
  private readonly queue = new FairQueue<Waiting<Job, Result>>();
  private running = false;

  constructor(
    /** Gives each job's result once all are durable, or `undefined` for a job to try again. */
    private readonly commit: (jobs: Job[]) => Promise<(Result | undefined)[]>,
    private readonly mostWaiting: number,
  ) {}

  /** A group stops growing when its loads add up to 1, so that no commit holds the thread for long. */
  submit(client: Client, job: Job, load: number): Promise<Result> {
    return new Promise((resolve, reject) => {
      const { owner } = client;
      assertRoom(this.queue.countOf(owner), this.mostWaiting);
      this.queue.push({ owner, client, job, load, resolve, reject });
      if (!this.running) void this.drain();
    });
  }

  private async drain(): Promise<void> {
    this.running = true;
    let retries: Waiting<Job, Result>[] = [];
    while (retries.length + this.queue.size > 0) {
      // Lets every request that has already arrived join the group.
      await (this.queue.size === 0 ? sleep(RETRY_MS) : setImmediate());
      // Retried jobs go first, so that nothing overtakes them. They do not count towards the load.
      retries = await this.run([...retries.filter(keepOrReject), ...this.nextGroup()]);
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
      if (!keepOrReject(next)) continue;
      group.push(next);
      load += next.load;
      this.queue.charge(next.owner, next.load);
    }
    return group;
  }
}

/** Rejects the job of a client that has left. Returns whether the job is kept. */
function keepOrReject<Job, Result>({ client, reject }: Waiting<Job, Result>): boolean {
  if (client.isWaiting()) return true;
  reject(clientLeft());
  return false;
}
