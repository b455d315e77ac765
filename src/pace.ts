import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 3;

/** Returns a pause to await inside a long loop, which lets other requests in every few milliseconds. */
export function pacer(): () => Promise<void> {
  let due = performance.now() + SLICE_MS;
  return async () => {
    if (performance.now() < due) return;
    await setImmediate();
    due = performance.now() + SLICE_MS;
  };
}
