/**
 * A hard solve blocks its thread, so it runs in a worker. The queue is kept here, and Piscina gets a
 * task only when a thread is free: its own queue is not fair, and stalls after a worker is ended.
 */
import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';
import type { Solved } from '../core/task.js';
import { Refusal } from '../errors.js';
import { limits } from '../limits.js';
import { type Client, clientLeft } from '../scheduling/client.js';
import { FairQueue } from '../scheduling/fair-queue.js';
import type { WorkerAnswer } from '../worker.js';
import type { Task } from './tasks.js';

export interface PoolSettings {
  solverThreads?: number;
  solverQueue?: number;
  solveSeconds?: number;
}

interface Job extends Client {
  task: Task;
  /** When it began to wait, and later when it began to run. */
  since: number;
  resolve: (answer: WorkerAnswer) => void;
  reject: (problem: Refusal) => void;
}

const SWEEP_MS = 50;

export class HighsPool {
  private workers?: Piscina<Task, WorkerAnswer>;
  private readonly waiting = new FairQueue<Job>();
  private readonly running = new Map<Job, AbortController>();
  private sweeper?: NodeJS.Timeout;
  private readonly threads: number;
  private readonly queue: number;
  private readonly seconds: number;

  constructor(settings: PoolSettings) {
    // One core is left for requests.
    this.threads = settings.solverThreads ?? Math.min(4, Math.max(1, availableParallelism() - 1));
    this.queue = settings.solverQueue ?? limits.solverQueue;
    this.seconds = settings.solveSeconds ?? limits.solveSeconds;
  }

  /** Solves that are running or waiting. */
  get pending(): number {
    return this.running.size + this.waiting.size;
  }

  async run(task: Task, client: Client): Promise<Solved<unknown>> {
    const answer = await new Promise<WorkerAnswer>((resolve, reject) => {
      const isWaiting = (): boolean => client.isWaiting();
      const since = performance.now();
      const job = { owner: client.owner, isWaiting, task, since, resolve, reject };
      this.waiting.push(job);
      this.startNext();
      this.sweeper ??= setInterval(() => this.sweep(), SWEEP_MS).unref();
      if (this.pending <= this.threads + this.queue) return;
      const detail = `The solver's queue of ${this.queue} is full (solverQueue). Retry shortly.`;
      this.end(this.waiting.surplus(job), new Refusal('overloaded', detail));
    });
    if ('solved' in answer) return answer.solved;
    throw new Refusal(answer.problem.code, answer.problem.detail, answer.problem.errors);
  }

  async close(): Promise<void> {
    const problem = new Refusal('shutting_down', 'This replica is shutting down. Retry.');
    for (const job of this.waiting.jobs) this.end(job, problem);
    await this.workers?.destroy();
  }

  private startNext(): void {
    const job = this.running.size < this.threads && this.waiting.shift();
    if (!job) return;
    const stop = new AbortController();
    this.running.set(job, stop);
    job.since = performance.now();
    void this.inWorker(job.task, stop.signal)
      .then(job.resolve, (cause: unknown) =>
        job.reject(new Refusal('solver_failed', 'The solver stopped. Retry.', [], { cause })),
      )
      .finally(() => this.end(job));
  }

  /** Piscina ends the worker of an aborted task, and starts a fresh one for the next. */
  private end(job: Job, problem?: Refusal): void {
    const stop = this.running.get(job);
    if (problem) job.reject(problem);
    if (!stop) return this.waiting.remove(job);
    if (problem) stop.abort();
    this.running.delete(job);
    this.waiting.charge(job.owner, performance.now() - job.since);
    this.startNext();
  }

  /** Running jobs come first, so that the one behind an overdue job starts before it is judged. */
  private sweep(): void {
    const cutoff = performance.now() - this.seconds * 1000;
    for (const job of [...this.running.keys(), ...this.waiting.jobs]) {
      if (!job.isWaiting()) this.end(job, clientLeft());
      else if (job.since < cutoff) {
        const step = this.running.has(job) ? 'finish' : 'start';
        const detail = `The solve did not ${step} within ${this.seconds} s (solveSeconds). Retry.`;
        this.end(job, new Refusal('solver_failed', detail));
      }
    }
    if (this.pending > 0) return;
    clearInterval(this.sweeper);
    this.sweeper = undefined;
  }

  private async inWorker(task: Task, signal: AbortSignal): Promise<WorkerAnswer> {
    this.workers ??= new Piscina({
      filename: new URL('../worker.js', import.meta.url).href,
      minThreads: 0,
      maxThreads: this.threads,
      idleTimeout: 60_000,
      // Where the system allows it, requests come before solves.
      niceIncrement: 10,
    });
    return this.workers.run(task, { signal });
  }
}
