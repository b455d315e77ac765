/**
 * A hard solve blocks its thread, so it runs in a worker. The queue is kept here, and Piscina gets a
 * task only when a thread is free: its own queue is not fair, and stalls after a worker is ended.
 */
import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';
import type { Task } from '../core/task.js';
import { type ProblemDetails, Problem } from '../errors.js';
import { limits } from '../limits.js';
import { type Client, clientLeft } from '../scheduling/client.js';
import { FairQueue } from '../scheduling/fair-queue.js';

export interface PoolSettings {
  solverThreads?: number;
  solverQueue?: number;
  solveSeconds?: number;
  /** The time in milliseconds. */
  now?: () => number;
}

export interface WorkerRequest {
  /** The name of the task's kind. */
  name: string;
  task: Task;
}

/** A thrown error would lose its code on the way between threads. */
export type WorkerAnswer = { result: object } | { refusal: ProblemDetails };

interface Job extends Client {
  request: WorkerRequest;
  /** When the job began to wait, and later when it began to run. */
  since: number;
  resolve: (answer: WorkerAnswer) => void;
  reject: (refusal: Problem) => void;
}

const SWEEP_MS = 50;

export class WorkerPool {
  private workers?: Piscina<WorkerRequest, WorkerAnswer>;
  private readonly waiting = new FairQueue<Job>();
  private readonly running = new Map<Job, AbortController>();
  private sweeper?: NodeJS.Timeout;
  private readonly threads: number;
  private readonly queue: number;
  private readonly seconds: number;
  private readonly now: () => number;

  constructor(settings: PoolSettings) {
    // One core is left for requests.
    this.threads = settings.solverThreads ?? Math.min(4, Math.max(1, availableParallelism() - 1));
    this.queue = settings.solverQueue ?? limits.solverQueue;
    this.seconds = settings.solveSeconds ?? limits.solveSeconds;
    this.now = settings.now ?? ((): number => performance.now());
  }

  /** Solves that are running or waiting. */
  get pending(): number {
    return this.running.size + this.waiting.size;
  }

  async run(request: WorkerRequest, client: Client): Promise<object> {
    const answer = await new Promise<WorkerAnswer>((resolve, reject) => {
      const isWaiting = (): boolean => client.isWaiting();
      const since = this.now();
      const job = { owner: client.owner, isWaiting, request, since, resolve, reject };
      this.waiting.push(job);
      this.startNext();
      this.sweeper ??= setInterval(() => this.sweep(), SWEEP_MS).unref();
      if (this.pending <= this.threads + this.queue) return;
      const detail = `The solver's queue of ${this.queue} is full (solverQueue). Retry shortly.`;
      this.end(this.waiting.surplus(job), new Problem('overloaded', detail));
    });
    if ('result' in answer) return answer.result;
    throw Problem.fromJSON(answer.refusal);
  }

  async close(): Promise<void> {
    const refusal = new Problem('shutting_down', 'This replica is shutting down. Retry.');
    for (const job of this.waiting.jobs) this.end(job, refusal);
    await this.workers?.destroy();
  }

  private startNext(): void {
    const job = this.running.size < this.threads && this.waiting.shift();
    if (!job) return;
    const stop = new AbortController();
    this.running.set(job, stop);
    job.since = this.now();
    void this.inWorker(job.request, stop.signal)
      .then(job.resolve, (cause: unknown) =>
        job.reject(new Problem('solver_failed', 'The solver stopped. Retry.', [], { cause })),
      )
      .finally(() => this.end(job));
  }

  /** Piscina ends the worker of an aborted task, and starts a fresh one for the next. */
  private end(job: Job, refusal?: Problem): void {
    const stop = this.running.get(job);
    if (refusal) job.reject(refusal);
    if (!stop) return this.waiting.remove(job);
    if (refusal) stop.abort();
    this.running.delete(job);
    this.waiting.charge(job.owner, this.now() - job.since);
    this.startNext();
  }

  /** Running jobs come first, so that the one behind an overdue job starts before it is judged. */
  private sweep(): void {
    const cutoff = this.now() - this.seconds * 1000;
    for (const job of [...this.running.keys(), ...this.waiting.jobs]) {
      if (!job.isWaiting()) this.end(job, clientLeft());
      else if (job.since < cutoff) {
        const step = this.running.has(job) ? 'finish' : 'start';
        const detail = `The solve did not ${step} within ${this.seconds} s (solveSeconds). Retry.`;
        this.end(job, new Problem('solver_failed', detail));
      }
    }
    if (this.pending > 0) return;
    clearInterval(this.sweeper);
    this.sweeper = undefined;
  }

  private async inWorker(request: WorkerRequest, signal: AbortSignal): Promise<WorkerAnswer> {
    this.workers ??= new Piscina({
      filename: new URL('../worker.js', import.meta.url).href,
      minThreads: 0,
      maxThreads: this.threads,
      idleTimeout: 60_000,
      // Where the system allows it, requests come before solves.
      niceIncrement: 10,
    });
    return this.workers.run(request, { signal });
  }
}
