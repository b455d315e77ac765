/**
 * The cache of solved policies, bounded by bytes. Most quick solves are never asked for again, and
 * keeping them costs the garbage collector more than solving did. So they start on a short trial.
 */
import { LRUCache } from 'lru-cache';
import type { Solved } from '../core/task.js';
import { limits } from '../limits.js';

const ON_TRIAL = 64;
/** One in so many is kept without trial, so that a long cycle of requests is cached in the end too. */
const SAMPLED = 16;

export class PolicyCache {
  private readonly kept = new LRUCache<string, Solved<unknown>>({
    maxSize: limits.cacheBytes,
    sizeCalculation: bytesOf,
  });
  private readonly onTrial = new LRUCache<string, Solved<unknown>>({ max: ON_TRIAL });
  private quickSolves = 0;

  get size(): number {
    return this.kept.size;
  }

  get bytes(): number {
    return this.kept.calculatedSize;
  }

  get(key: string): Solved<unknown> | undefined {
    const kept = this.kept.get(key);
    if (kept) return kept;
    const repeated = this.onTrial.get(key);
    if (repeated) this.kept.set(key, repeated);
    return repeated;
  }

  set(key: string, solved: Solved<unknown>, wasQuick: boolean): void {
    const isOnTrial = wasQuick && ++this.quickSolves % SAMPLED !== 0;
    (isOnTrial ? this.onTrial : this.kept).set(key, solved);
  }
}

/** An estimate of an entry's share of the heap. Runs, knots and ranges are all small records. */
function bytesOf({ policy, ranges }: Solved<unknown>, key: string): number {
  const parts = Array.isArray(policy) ? policy : ((policy as { runs?: unknown[] }).runs ?? []);
  return (
    500 +
    (policy instanceof Float32Array ? policy.byteLength : 0) +
    2 * key.length +
    110 * (parts.length + ranges.length)
  );
}
