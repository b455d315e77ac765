interface Line<Job> {
  jobs: Job[];
  used: number;
}

/**
 * Start-time fair queueing. Each owner's jobs go in order of arrival, and the owner who has been
 * charged the least goes next, so that one owner's long jobs cannot starve another's short ones.
 */
export class FairQueue<Job extends { owner: string }> {
  /** There is one line for each key name, so lines never need removing. */
  private readonly lines = new Map<string, Line<Job>>();
  /** The charge of the owner served last. An idle owner is raised to it, and so saves no credit. */
  private floor = 0;
  size = 0;

  get jobs(): Job[] {
    return [...this.lines.values()].flatMap(({ jobs }) => jobs);
  }

  push(job: Job): void {
    const line = this.lineOf(job.owner);
    line.used = Math.max(line.used, this.floor);
    line.jobs.push(job);
    this.size++;
  }

  shift(): Job | undefined {
    let next: Line<Job> | undefined;
    for (const line of this.lines.values()) {
      if (line.jobs.length > 0 && line.used < (next?.used ?? Infinity)) next = line;
    }
    if (!next) return undefined;
    this.floor = next.used;
    this.size--;
    return next.jobs.shift();
  }

  charge(owner: string, cost: number): void {
    this.lineOf(owner).used += cost;
  }

  countOf(owner: string): number {
    return this.lineOf(owner).jobs.length;
  }

  remove(job: Job): void {
    const { jobs } = this.lineOf(job.owner);
    const at = jobs.indexOf(job);
    if (at >= 0) this.size -= jobs.splice(at, 1).length;
  }

  /** The job to refuse when `newest` is one too many: the last of the longest line. */
  surplus(newest: Job): Job {
    let longest = this.lineOf(newest.owner).jobs;
    for (const { jobs } of this.lines.values()) if (jobs.length > longest.length) longest = jobs;
    return longest.at(-1)!;
  }

  private lineOf(owner: string): Line<Job> {
    let line = this.lines.get(owner);
    if (!line) this.lines.set(owner, (line = { jobs: [], used: 0 }));
    return line;
  }
}
