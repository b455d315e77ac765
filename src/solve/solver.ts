/** Solves tasks for requests: from the cache, at once if that is quick, and otherwise in a worker. */
import { runIfQuick, type Task, type TaskKind } from '../core/task.js';
import { type Client, inProcess } from '../scheduling/client.js';
import { type PoolSettings, WorkerPool } from './pool.js';
import { ResultCache } from './result-cache.js';

export interface SolveObserver {
  cacheRead(hit: boolean): void;
  solved(problem: string, solver: string, seconds: number): void;
}

/** A result, and whether it came without a solve of its own. */
export interface Cached<Result> {
  result: Result;
  hit: boolean;
}

export interface Solver {
  /** The result is shared with later requests, so it must not be changed. */
  solve<T extends Task, Result extends object>(
    kind: TaskKind<T, Result>,
    task: T,
  ): Promise<Cached<Result>>;
}

/** A solve in the pool, and everyone who has asked for it. */
interface Flight {
  solving: Promise<object>;
  clients: Client[];
}

/** The cache and the workers that all clients share. */
export class SharedSolver implements Solver {
  readonly pool: WorkerPool;
  readonly cache = new ResultCache();
  private readonly inFlight = new Map<string, Flight>();

  constructor(
    settings: PoolSettings = {},
    private readonly observer?: SolveObserver,
  ) {
    this.pool = new WorkerPool(settings);
  }

  /** A solver whose work counts against this client's share, and stops if the client leaves. */
  for(client: Client): Solver {
    return { solve: (kind, task) => this.solve(kind, task, client) };
  }

  async solve<T extends Task, Result extends object>(
    kind: TaskKind<T, Result>,
    task: T,
    client = inProcess,
  ): Promise<Cached<Result>> {
    const key = `${kind.name} ${kind.key(task)}`;
    const known = this.cache.get(key) ?? this.join(key, client);
    const hit = known !== undefined;
    this.observer?.cacheRead(hit);
    const solving = known ?? this.solveAfresh(key, kind, task, client);
    const result = solving instanceof Promise ? await solving : solving;
    return { result: result as Result, hit };
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private join(key: string, client: Client): Promise<object> | undefined {
    const flight = this.inFlight.get(key);
    flight?.clients.push(client);
    return flight?.solving;
  }

  private solveAfresh(
    key: string,
    kind: TaskKind,
    task: Task,
    client: Client,
  ): object | Promise<object> {
    const started = performance.now();
    const keep = (result: object, wasQuick = false): object => {
      this.observer?.solved(kind.name, task.solver, (performance.now() - started) / 1000);
      if (kind.isHurried?.(result)) return result;
      this.cache.set(key, { result, bytes: kind.bytes(result) }, wasQuick);
      return result;
    };
    const quick = runIfQuick(kind, task);
    if (quick) return keep(quick, true);
    const clients = [client];
    const isWaiting = (): boolean => clients.some((each) => each.isWaiting());
    const solving = this.pool
      .run({ name: kind.name, task }, { owner: client.owner, isWaiting })
      .then(keep)
      .finally(() => this.inFlight.delete(key));
    this.inFlight.set(key, { solving, clients });
    return solving;
  }
}
