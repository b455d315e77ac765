/** HiGHS blocks its thread, so it runs in workers, behind a bounded queue and a time limit. */
import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';
import { Problem } from '../errors.js';
import { limits } from '../limits.js';
import type { Solved } from '../core/task.js';
import type { Task } from './tasks.js';
import type { WorkerAnswer } from './worker.js';

export interface PoolSettings {
  solverThreads?: number;
  solverQueue?: number;
  solveSeconds?: number;
}

export class HighsPool {
  /** Solves that are running or waiting. */
  pending = 0;
  private workers?: Piscina<Task, WorkerAnswer>;
  private readonly threads: number;
  private readonly queue: number;
  private readonly seconds: number;

  constructor(settings: PoolSettings) {
    // One core is left for requests.
    this.threads = settings.solverThreads ?? Math.min(4, Math.max(1, availableParallelism() - 1));
    this.queue = settings.solverQueue ?? limits.solverQueue;
    this.seconds = settings.solveSeconds ?? limits.solveSeconds;
  }

  async run(task: Task): Promise<Solved<unknown>> {
    if (this.pending >= this.threads + this.queue) {
      throw new Problem('overloaded', "The solver's queue is full. Retry shortly.");
    }
    this.pending++;
    const answer = await this.inWorker(task).finally(() => this.pending--);
    if ('solved' in answer) return answer.solved;
    throw new Problem(answer.problem.code, answer.problem.detail, answer.problem.errors);
  }

  async close(): Promise<void> {
    await this.workers?.destroy();
  }

  /** Piscina ends a worker whose task is aborted, and starts a fresh one. */
  private async inWorker(task: Task): Promise<WorkerAnswer> {
    this.workers ??= new Piscina({
      filename: new URL('./worker.js', import.meta.url).href,
      minThreads: 0,
      maxThreads: this.threads,
      idleTimeout: 60_000,
      // Where the system allows it, requests come before solves.
      niceIncrement: 10,
    });
    const signal = AbortSignal.timeout(Math.ceil(this.seconds * 1000));
    try {
      return await this.workers.run(task, { signal });
    } catch (cause) {
      const detail = signal.aborted
        ? `HiGHS did not finish within ${this.seconds} s, its queue included. Retry.`
        : 'HiGHS stopped unexpectedly. Retry.';
      throw new Problem('solver_failed', detail, [], { cause });
    }
  }
}
