/**
 * Jobs in order of arrival within each owner. Between owners, the one who has had the least time
 * goes next, so that one owner's long jobs cannot starve another's short ones.
 */
interface Line<Job> {
  jobs: Job[];
  usedMs: number;
}

export class FairQueue<Job extends { owner: string }> {
  /** One for each name in `API_KEYS`, so none need be forgotten. */
  private readonly lines = new Map<string, Line<Job>>();
  /** The use of the owner who was served last. Nobody saves up time by staying away. */
  private floorMs = 0;

  get jobs(): Job[] {
    return [...this.lines.values()].flatMap(({ jobs }) => jobs);
  }

  push(job: Job): void {
    const line = this.lineOf(job.owner);
    line.usedMs = Math.max(line.usedMs, this.floorMs);
    line.jobs.push(job);
  }

  shift(): Job | undefined {
    const waiting = [...this.lines.values()].filter(({ jobs }) => jobs.length > 0);
    const [next] = waiting.sort((a, b) => a.usedMs - b.usedMs);
    this.floorMs = next?.usedMs ?? this.floorMs;
    return next?.jobs.shift();
  }

  charge(owner: string, ms: number): void {
    this.lineOf(owner).usedMs += ms;
  }

  remove(job: Job): void {
    const line = this.lineOf(job.owner);
    line.jobs = line.jobs.filter((other) => other !== job);
  }

  /** The job to refuse when `newest` is one too many: the last of the longest line. */
  surplus(newest: Job): Job {
    let longest = this.lineOf(newest.owner).jobs;
    for (const { jobs } of this.lines.values()) if (jobs.length > longest.length) longest = jobs;
    return longest.at(-1)!;
  }

  private lineOf(owner: string): Line<Job> {
    let line = this.lines.get(owner);
    if (!line) this.lines.set(owner, (line = { jobs: [], usedMs: 0 }));
    return line;
  }
}
