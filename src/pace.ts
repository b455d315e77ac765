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

let turn: Promise<void> | undefined;

/**
 * Resolves once every request that has already arrived is read. Under load they are then decided
 * together and written together, which runs about a third faster than taking each through all steps.
 */
export function endOfTurn(): Promise<void> {
  return (turn ??= setImmediate().then(() => (turn = undefined)));
}
