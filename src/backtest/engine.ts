import { setFlagsFromString } from 'node:v8';

/** Sets V8 up for a process that runs one backtest and ends. */
export function tuneEngine(): void {
  // By default garbage grows to several times the rows that a long file keeps in memory.
  setFlagsFromString('--heap-growing-percent=10');
  // Once rows have lived long, V8 would take the replay's short-lived objects to do so too.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // Optimising HiGHS takes longer than all the solves of a short file, so it waits for a long one.
  setFlagsFromString('--wasm-tiering-budget=200000000');
}
