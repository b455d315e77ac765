import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';

const SWEEP_MS = 60_000;

/**
 * Calls `sweep` at the start and then each minute, until the app closes. `sweep` runs one short
 * transaction and returns whether it found work, in which case it is called again at once.
 */
export function sweepInBackground(app: FastifyInstance, sweep: () => Promise<boolean>): void {
  const stopping = new AbortController();
  const { signal } = stopping;
  const onError = (err: unknown): void => app.log.warn({ err }, 'could not finish deleting');
  const sweepUntilStopped = async (): Promise<void> => {
    while (!signal.aborted) {
      const foundWork = await sweep().catch(onError);
      await sleep(foundWork ? 0 : SWEEP_MS, null, { signal, ref: false }).catch(() => null);
    }
  };
  const sweeping = sweepUntilStopped();
  app.addHook('onClose', async () => {
    stopping.abort();
    await sweeping;
  });
}
