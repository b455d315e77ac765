import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import type { Sessions } from './lifecycle.js';

const DAY_MS = 86_400_000;
const SWEEP_MS = 60_000;

/** Deletes sessions that closed more than `days` ago, at start and each minute. Returns its stop. */
export function startRetention(
  sessions: Sessions,
  days: number,
  onError: (error: unknown) => void,
): () => Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;
  const sweeping = (async (): Promise<void> => {
    while (!signal.aborted) {
      const more = await sessions
        .deleteClosedBefore(Math.floor(Date.now() - days * DAY_MS))
        .catch(onError);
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
