import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 60_000;

/** Tries until `probe` gives something truthy without throwing. The patience is not a speed test. */
export async function eventually<Result>(
  probe: () => Result | Promise<Result>,
): Promise<NonNullable<Result>> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      const result = await probe();
      if (result) return result;
      throw new Error(`Still not so: ${probe.toString()}`);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(20);
  }
}
