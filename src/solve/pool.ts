/**
 * A hard solve blocks its thread, so it runs in a worker. Piscina gets a task only when a thread is
 * free, because its own queue is not fair between keys, and stalls after a worker has been ended.
 */
import { Piscina } from 'piscina';
import type { Config } from '../config.js';
import { Problem, type ProblemDetails } from '../errors.js';
import type { Caller } from '../scheduling/caller.js';
import { FairQueue } from '../scheduling/fair-queue.js';

export type PoolConfig = Pick<Config, 'solverThreads' | 'solverQueue' | 'solveSeconds'>;

export interface WorkerRequest {
  /** The name of the task's kind. */
  name: string;
  task: object;
}

/** A problem is returned and not thrown, because an error loses its code between threads. */
export type WorkerAnswer = { result: object } | { problem: ProblemDetails };

export class WorkerPool {
  readonly queue: FairQueue;
  private readonly workers: Piscina<WorkerRequest, WorkerAnswer>;

  constructor(private readonly config: PoolConfig) {
    this.queue = new FairQueue({
      name: 'solves (solverQueue)',
      maxRunning: config.solverThreads,
      maxWaitingPerOwner: config.solverQueue,
      maxWaitSeconds: config.solveSeconds,
    });
    this.workers = new Piscina({
      filename: new URL('../worker.js', import.meta.url).href,
      minThreads: 0,
      maxThreads: config.solverThreads,
      idleTimeout: 60_000,
      // Where the system allows it, requests come before solves.
      niceIncrement: 10,
    });
  }

  async run(request: WorkerRequest, caller: Caller): Promise<object> {
    const answer = await this.queue.run(caller, () => this.runInWorker(request, caller.signal));
    if ('problem' in answer) throw Problem.fromJSON(answer.problem);
    return answer.result;
  }

  close(): Promise<void> {
    return this.workers.destroy();
  }

  /** Piscina ends the worker of an aborted task, and starts a fresh one for the next. */
  private async runInWorker(request: WorkerRequest, signal: AbortSignal): Promise<WorkerAnswer> {
    const { solveSeconds } = this.config;
    const timeout = AbortSignal.timeout(Math.ceil(solveSeconds * 1000));
    try {
      return await this.workers.run(request, { signal: AbortSignal.any([signal, timeout]) });
    } catch (cause) {
      signal.throwIfAborted();
      const detail = timeout.aborted
        ? `The solve did not finish within ${solveSeconds} s (solveSeconds). Retry.`
        : 'The solver stopped. Retry.';
      throw new Problem('solver_failed', detail, [], { cause });
    }
  }
}
