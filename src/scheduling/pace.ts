/** Cuts long work on the thread that serves requests into slices, so that short requests get in. */
import { setImmediate } from 'node:timers/promises';
import { assertWaiting, type Client } from './client.js';
import { FairQueue } from './fair-queue.js';

const SLICE_MS = 3;

const waiting = new FairQueue<{ owner: string; begin: () => void }>();
/** When long work must give way in this turn of the event loop. Unset until some has begun. */
let due: number | undefined;

/** Resolves when the caller may run a slice. Each turn of the event loop gives one, to keys in turn. */
export function nextSlice({ owner }: Pick<Client, 'owner'>): Promise<void> {
  return new Promise((begin) => {
    waiting.push({ owner, begin });
    if (due === undefined) void handOutSlices();
  });
}

/**
 * To await inside a long loop. It lets other requests in every few milliseconds, however many such
 * loops there are, and throws if the client has left.
 */
export async function pause(client: Client): Promise<void> {
  if (due === undefined) void handOutSlices();
  else if (performance.now() > due) await nextSlice(client);
  assertWaiting(client);
}

async function handOutSlices(): Promise<void> {
  for (;;) {
    due = performance.now() + SLICE_MS;
    await setImmediate();
    const job = waiting.shift();
    if (!job) break;
    waiting.charge(job.owner, 1);
    job.begin();
  }
  due = undefined;
}

let turn: Promise<void> | undefined;

/**
 * Resolves once every request that has already arrived is read. Under load they are then decided
 * together and written together, which runs about a third faster than taking each through all steps.
 */
export function endOfTurn(): Promise<void> {
  return (turn ??= setImmediate().then(() => (turn = undefined)));
}
