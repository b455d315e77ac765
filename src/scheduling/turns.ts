import { limits } from '../limits.js';
import { assertRoom, LockTimeout, Outage } from '../store/database.js';

interface Line {
  running: number;
  /** Each is told how the work before it failed, if it did. */
  waiting: ((failure: unknown) => void)[];
}

/** Runs at most `width` pieces of work under each name at once. The rest wait in order. */
export class Turns {
  private readonly lines = new Map<string, Line>();

  constructor(private readonly width: number) {}

  async take<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    const line = this.lines.get(name) ?? { running: 0, waiting: [] };
    this.lines.set(name, line);
    assertRoom(line.waiting.length);
    let failure: unknown;
    try {
      if (line.running < this.width) line.running++;
      else await waitIn(line);
      return await work();
    } catch (error) {
      throw (failure = error);
    } finally {
      const next = line.waiting.shift();
      if (next) next(failure);
      else if (--line.running === 0) this.lines.delete(name);
    }
  }
}

/** Only behind a lock or an outage is a long wait hopeless. Otherwise the line is moving. */
async function waitIn(line: Line): Promise<void> {
  const deadline = performance.now() + limits.lockSeconds * 1000;
  const failure = await new Promise((resolve) => line.waiting.push(resolve));
  const isStuck = failure instanceof LockTimeout || failure instanceof Outage;
  if (isStuck && performance.now() > deadline) throw failure;
}
