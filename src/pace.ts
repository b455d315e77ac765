/** Keeps long work on the thread that serves requests from holding up the short. */
import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 3;

let lastSlice: Promise<void> = Promise.resolve();

/** Long jobs take turns, one in each turn of the event loop, however many of them there are. */
export function nextSlice(): Promise<void> {
  return (lastSlice = lastSlice.then(() => setImmediate()));
}

/**
 * Returns a pause to await inside a long loop, which lets other requests in every few milliseconds.
 * `check` runs after each real pause, and throws to stop the work.
 */
export function pacer(check?: () => void): () => Promise<void> {
  let due = performance.now() + SLICE_MS;
  return async () => {
    if (performance.now() < due) return;
    await nextSlice();
    check?.();
    due = performance.now() + SLICE_MS;
  };
}

let turn: Promise<void> | undefined;

/**
 * Resolves once every request that has already arrived is read. Under load they are then decided
 * together and written together, which runs about a third faster than taking each through all steps.
 */
export function endOfTurn(): Promise<void> {
  return (turn ??= setImmediate().then(() => (turn = undefined)));
}
