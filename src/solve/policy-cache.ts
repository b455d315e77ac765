/**
 * The cache of solved policies, bounded by bytes. Most quick solves are never asked for again, and
 * keeping them costs the garbage collector more than solving did. So they start on a short trial.
 */
import { LRUCache } from 'lru-cache';
import { limits } from '../limits.js';

const ENTRY_BYTES = 500;
const ON_TRIAL = 64;
/** One in so many is kept without trial, so that a long cycle of requests is cached in the end too. */
const SAMPLED = 16;

export class PolicyCache {
  private readonly kept = new LRUCache<string, object>({ maxSize: limits.cacheBytes });
  private readonly onTrial = new LRUCache<string, { result: object; size: number }>({
    max: ON_TRIAL,
  });
  private quickSolves = 0;

  get size(): number {
    return this.kept.size;
  }

  get bytes(): number {
    return this.kept.calculatedSize;
  }

  get(key: string): object | undefined {
    const kept = this.kept.get(key);
    if (kept) return kept;
    const repeated = this.onTrial.get(key);
    if (repeated) this.kept.set(key, repeated.result, { size: repeated.size });
    return repeated?.result;
  }

  set(key: string, result: object, bytes: number, wasQuick: boolean): void {
    const size = ENTRY_BYTES + 2 * key.length + bytes;
    if (wasQuick && ++this.quickSolves % SAMPLED !== 0) this.onTrial.set(key, { result, size });
    else this.kept.set(key, result, { size });
  }
}
