/** The cache in front of both solvers. Only a policy that passed its check gets in. */
import type { Solved } from '../core/task.js';
import { attempt, Refusal } from '../errors.js';
import { type Client, inProcess } from '../scheduling/client.js';
import { PolicyCache } from './policy-cache.js';
import { HighsPool, type PoolSettings } from './pool.js';
import { isHard, runTask, type SolvedOf, type Task, taskKey } from './tasks.js';

export interface SolveObserver {
  cacheRead(hit: boolean): void;
  solved(task: Task, seconds: number): void;
}

/** A result, and whether its policy came without a solve of its own. */
export interface Cached<Result> {
  result: Result;
  hit: boolean;
}

/** A solve in the pool, and everyone who has asked for it. */
interface Flight {
  solving: Promise<Solved<unknown>>;
  clients: Client[];
}

export class Solver {
  readonly pool: HighsPool;
  readonly cache = new PolicyCache();
  private readonly inFlight = new Map<string, Flight>();
  private client = inProcess;

  constructor(
    settings: PoolSettings = {},
    private readonly observer?: SolveObserver,
  ) {
    this.pool = new HighsPool(settings);
  }

  /** The same cache and workers, with each solve counted as this client's. */
  for(client: Client): Solver {
    const view = Object.create(this) as Solver;
    view.client = client;
    return view;
  }

  async solve<T extends Task>(task: T): Promise<Cached<SolvedOf<T>>> {
    const key = taskKey(task);
    const known = this.cache.get(key) ?? this.join(key);
    const hit = known !== undefined;
    this.observer?.cacheRead(hit);
    const solving = known ?? this.solveAfresh(key, task);
    const result = solving instanceof Promise ? await solving : solving;
    return { result: result as SolvedOf<T>, hit };
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private join(key: string): Promise<Solved<unknown>> | undefined {
    const flight = this.inFlight.get(key);
    flight?.clients.push(this.client);
    return flight?.solving;
  }

  private solveAfresh(key: string, task: Task): Solved<unknown> | Promise<Solved<unknown>> {
    const started = performance.now();
    const keep = (solved: Solved<unknown>, wasQuick = false): Solved<unknown> => {
      this.observer?.solved(task, (performance.now() - started) / 1000);
      this.cache.set(key, solved, wasQuick);
      return solved;
    };
    const quick = isHard(task) ? undefined : attempt(() => runTask(task));
    if (quick && !(quick instanceof Refusal)) return keep(quick, true);
    // A worker has HiGHS to fall back on.
    if (quick && quick.code !== 'solver_failed') throw quick;
    const clients = [this.client];
    const isWaiting = (): boolean => clients.some((client) => client.isWaiting());
    const solving = this.pool
      .run(task, { owner: this.client.owner, isWaiting })
      .then(keep)
      .finally(() => this.inFlight.delete(key));
    this.inFlight.set(key, { solving, clients });
    return solving;
  }
}
