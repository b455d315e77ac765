/** Solves tasks for requests: from the cache, at once if that is quick, and otherwise in a worker. */
import { LRUCache } from 'lru-cache';
import { runIfQuick, type SolveReport, type TaskKind } from '../core/task.js';
import { limits } from '../limits.js';
import type { Caller } from '../scheduling/caller.js';
import { type PoolConfig, WorkerPool } from './pool.js';

export interface SolveObserver {
  cacheRead(hit: boolean): void;
  solved(problem: string, solver: string, seconds: number): void;
  /** A solver failed, and another gave the answer. */
  recovered(problem: string, failure: string): void;
}

/** A result, and whether it came without a solve of its own. */
export interface Cached<Result> {
  result: Result;
  hit: boolean;
}

export interface Solver {
  /** The result is shared with later requests, so it must not be changed. */
  solve<T extends object, Result extends object>(
    kind: TaskKind<T, Result>,
    task: T,
  ): Promise<Cached<Result>>;
}

/** A solve in the pool. Identical requests share it, and it is stopped when the last one leaves. */
interface SharedSolve {
  result: Promise<object>;
  callers: number;
  stop: AbortController;
}

/** About the heap that a cache entry takes, besides its key and its result. */
const ENTRY_BYTES = 500;

/** The cache and the workers that all callers share. */
export class SharedSolver {
  readonly pool: WorkerPool;
  readonly cache = new LRUCache<string, object>({ maxSize: limits.cacheBytes });
  private readonly inPool = new Map<string, SharedSolve>();

  constructor(
    config: PoolConfig,
    private readonly observer?: SolveObserver,
  ) {
    this.pool = new WorkerPool(config);
  }

  /** A solver whose work waits for this caller's turn, and stops if the caller leaves. */
  for(caller: Caller): Solver {
    return { solve: (kind, task) => this.solve(caller, kind, task) as Promise<Cached<never>> };
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private async solve(caller: Caller, kind: TaskKind, task: object): Promise<Cached<object>> {
    // The owner is part of the key, or a hit would tell one caller what another had asked.
    const key = `${caller.owner} ${kind.name} ${kind.key(task)}`;
    const cached = this.cache.get(key);
    const begun = this.inPool.get(key);
    this.observer?.cacheRead(Boolean(cached ?? begun));
    if (cached) return { result: cached, hit: true };
    if (begun) return { result: await waitFor(begun, caller.signal), hit: true };

    const started = performance.now();
    const record = (result: object): object => {
      const { solver = 'direct', solverFailure }: SolveReport = result;
      if (solverFailure) this.observer?.recovered(kind.name, solverFailure);
      this.observer?.solved(kind.name, solver, (performance.now() - started) / 1000);
      const size = Math.ceil(ENTRY_BYTES + 2 * key.length + kind.bytes(result));
      this.cache.set(key, result, { size });
      return result;
    };
    const quick = runIfQuick(kind, task);
    if (quick) return { result: record(quick), hit: false };

    const stop = new AbortController();
    const result = this.pool
      .run({ name: kind.name, task }, { owner: caller.owner, signal: stop.signal })
      .then(record)
      .finally(() => this.inPool.delete(key));
    const solve = { result, callers: 0, stop };
    this.inPool.set(key, solve);
    return { result: await waitFor(solve, caller.signal), hit: false };
  }
}

async function waitFor(solve: SharedSolve, signal: AbortSignal): Promise<object> {
  const leave = (): void => {
    solve.callers--;
    if (solve.callers === 0) solve.stop.abort(signal.reason);
  };
  solve.callers++;
  if (signal.aborted) leave();
  signal.addEventListener('abort', leave);
  try {
    return await solve.result;
  } finally {
    signal.removeEventListener('abort', leave);
  }
}
