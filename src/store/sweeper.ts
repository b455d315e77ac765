import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { type Address, idOf, ownerOf } from './identity.js';
import { hasTombstones, purgeTombstones, removeClosedBefore } from './removal.js';
import type { Store } from './store.js';

const DAY_MS = 86_400_000;
const SWEEP_MS = 60_000;

/**
 * At start and each minute, finishes long deletions, and deletes the sessions that closed more than
 * `retainedDays` ago. Returns the function that stops it.
 */
export function startSweeper(
  store: Store,
  retainedDays: number | undefined,
  onError: (error: unknown) => void,
  onExpired?: (session: Address) => void,
): () => Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;
  const sweeping = (async (): Promise<void> => {
    while (!signal.aborted) {
      const more = await sweepOnce(store, retainedDays, onExpired).catch(onError);
      await (more
        ? setImmediate()
        : sleep(SWEEP_MS, null, { signal, ref: false }).catch(() => null));
    }
  })();
  return () => {
    stopping.abort();
    return sweeping;
  };
}

/** One short transaction. Returns whether it found work. */
async function sweepOnce(
  store: Store,
  retainedDays?: number,
  onExpired?: (session: Address) => void,
): Promise<boolean> {
  for (const table of ['sessions', 'learners'] as const) {
    if (!(await hasTombstones(store, table))) continue;
    if ((await store.transaction((sql) => purgeTombstones(sql, table))).length > 0) return true;
  }
  if (retainedDays === undefined) return false;
  const cutoff = Math.floor(Date.now() - retainedDays * DAY_MS);
  const keys = await store.transaction((sql) => removeClosedBefore(sql, cutoff));
  for (const key of keys) onExpired?.({ owner: ownerOf(key), id: idOf(key) });
  return keys.length > 0;
}
