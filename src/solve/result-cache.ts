/**
 * The cache of results, bounded by bytes. Most quick solves are never asked for again, and keeping
 * them costs the garbage collector more than solving did. So they start on a short trial.
 */
import { LRUCache } from 'lru-cache';
import { limits } from '../limits.js';

const ON_TRIAL = 64;
/** One in so many is kept without trial, so that a long cycle of requests is cached in the end too. */
const SAMPLED = 16;
/** About the heap that an entry takes, besides its key and its result. */
const ENTRY_BYTES = 500;

interface Entry {
  result: object;
  bytes: number;
}

export class ResultCache {
  readonly kept = new LRUCache<string, Entry>({
    maxSize: limits.cacheBytes,
    sizeCalculation: ({ bytes }, key): number => ENTRY_BYTES + 2 * key.length + bytes,
  });
  /**
   * Two generations, of which the older is dropped whole. Deleting from one long-lived map, as an
   * LRU cache does, makes V8 move every key that passes through it to the old heap.
   */
  private onTrial = new Map<string, Entry>();
  private leavingTrial = new Map<string, Entry>();
  private quickSolves = 0;

  get(key: string): object | undefined {
    const kept = this.kept.get(key);
    if (kept) return kept.result;
    const repeated = this.onTrial.get(key) ?? this.leavingTrial.get(key);
    if (repeated) this.kept.set(key, repeated);
    return repeated?.result;
  }

  set(key: string, entry: Entry, wasQuick: boolean): void {
    if (!wasQuick || ++this.quickSolves % SAMPLED === 0) return void this.kept.set(key, entry);
    if (this.onTrial.size === ON_TRIAL) {
      [this.leavingTrial, this.onTrial] = [this.onTrial, new Map()];
    }
    this.onTrial.set(key, entry);
  }
}
