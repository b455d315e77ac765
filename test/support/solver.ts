import type { Test } from 'tap';
import { defaults } from '../../src/config.js';
import type { PoolConfig } from '../../src/solve/pool.js';
import { SharedSolver, type SolveObserver } from '../../src/solve/solver.js';

export function newCaller(owner = '') {
  const controller = new AbortController();
  return { owner, signal: controller.signal, leave: () => controller.abort(new Error('It left.')) };
}

/** `solve` is for a caller who never leaves. */
export function startSolver(t: Test, config: Partial<PoolConfig> = {}, observer?: SolveObserver) {
  const shared = new SharedSolver({ ...defaults, solveSeconds: 300, ...config }, observer);
  t.teardown(() => shared.close());
  const solve = (kind: any, task: any) => shared.for(newCaller()).solve<any, any>(kind, task);
  return { shared, solve };
}
