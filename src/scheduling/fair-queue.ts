import { Problem } from '../errors.js';
import type { Caller } from './caller.js';

export interface QueueOptions {
  /** What waits in the queue, in the plural, for the message of a refusal. */
  name: string;
  maxRunning?: number;
  maxRunningPerOwner?: number;
  maxWaitingPerOwner: number;
  maxWaitSeconds: number;
}

/** One owner's part of the queue. */
interface OwnerQueue {
  /** The functions that start the waiting jobs, oldest first. */
  waiting: Set<() => void>;
  running: number;
  /** The number of the last turn that this owner had. */
  lastTurn: number;
}

/**
 * Limits how many jobs run at once. Owners take turns, so that one API key's backlog delays another
 * key by at most one job, and each owner's jobs start in order of arrival.
 */
export class FairQueue {
  /** Owners are the names of configured keys, so the map cannot grow without bound. */
  private readonly lines = new Map<string, OwnerQueue>();
  private running = 0;
  private turns = 0;

  constructor(private readonly options: QueueOptions) {}

  /** The jobs that are running or waiting. */
  get size(): number {
    return [...this.lines.values()].reduce((sum, { waiting }) => sum + waiting.size, this.running);
  }

  async run<Result>(caller: Caller, job: () => Promise<Result>): Promise<Result> {
    const release = await this.acquire(caller);
    try {
      caller.signal.throwIfAborted();
      return await job();
    } finally {
      release();
    }
  }

  /** Waits for the caller's turn, and resolves with the function that ends it. */
  acquire({ owner, signal }: Caller): Promise<() => void> {
    const { name, maxWaitingPerOwner, maxWaitSeconds } = this.options;
    const line = this.lines.get(owner) ?? { waiting: new Set(), running: 0, lastTurn: 0 };
    this.lines.set(owner, line);

    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const leaveLine = (): void => {
        line.waiting.delete(start);
        clearTimeout(timer);
        signal.removeEventListener('abort', onAbort);
      };
      const start = (): void => {
        leaveLine();
        resolve(this.beginTurn(line));
      };
      const onAbort = (): void => {
        leaveLine();
        reject(signal.reason);
      };
      const refuse = (cause: string): void => {
        leaveLine();
        reject(new Problem('overloaded', `${cause} Retry shortly, and send fewer at once.`));
      };
      const timer = setTimeout(
        () => refuse(`This waited for ${maxWaitSeconds} s behind other ${name}.`),
        maxWaitSeconds * 1000,
      );
      signal.addEventListener('abort', onAbort);

      line.waiting.add(start);
      this.startNext();
      if (line.waiting.size > maxWaitingPerOwner) {
        refuse(`The queue of ${name} is full: ${maxWaitingPerOwner} of this key's may wait.`);
      }
    });
  }

  private beginTurn(line: OwnerQueue): () => void {
    line.lastTurn = ++this.turns;
    line.running++;
    this.running++;
    return () => {
      line.running--;
      this.running--;
      this.startNext();
    };
  }

  /** If there is room, starts the oldest job of the owner whose last turn was longest ago. */
  private startNext(): void {
    const { maxRunning = Infinity, maxRunningPerOwner = Infinity } = this.options;
    if (this.running >= maxRunning) return;
    const [line] = [...this.lines.values()]
      .filter(({ waiting, running }) => waiting.size > 0 && running < maxRunningPerOwner)
      .sort((a, b) => a.lastTurn - b.lastTurn);
    const [start] = line?.waiting ?? [];
    start?.();
  }
}
