/** Who asked for some work. Keys share the service fairly, and work stops when nobody waits for it. */
import { Refusal } from '../errors.js';
import { limits } from '../limits.js';

export interface Client {
  /** The name on the caller's key. */
  readonly owner: string;
  isWaiting(): boolean;
}

/** A caller of the library, which cannot leave. */
export const inProcess: Client = { owner: '', isWaiting: () => true };

/** Only the log and the metrics see it. */
export function clientLeft(): Refusal {
  return new Refusal('timed_out', 'The client left before its answer was ready.');
}

export function assertWaiting(client: Client): void {
  if (!client.isWaiting()) throw clientLeft();
}

/** Starts a batch's clock. The result says whether its time is up. */
export function batchClock(): () => boolean {
  const deadline = performance.now() + limits.batchSeconds * 1000;
  return () => performance.now() > deadline;
}

export function batchOverdue(mend: string): Refusal {
  const detail = `The batch reached its limit of ${limits.batchSeconds} s (batchSeconds). ${mend}`;
  return new Refusal('overloaded', detail);
}
