/** Who asked for some work. Keys share the service fairly, and work stops when nobody waits for it. */
import { Problem } from '../errors.js';
import { limits } from '../limits.js';

export interface Client {
  /** The name on the caller's key. */
  readonly owner: string;
  /** The time that a batch may take, where it is not the default limit. */
  readonly batchSeconds?: number;
  isWaiting(): boolean;
}

/** A caller of the library, which cannot leave. */
export const inProcess: Client = { owner: '', isWaiting: () => true };

/** No client receives this refusal. It is for the log and the metrics. */
export function clientLeft(): Problem {
  return new Problem('timed_out', 'The client left before its answer was ready.');
}

export function assertWaiting(client: Client): void {
  if (!client.isWaiting()) throw clientLeft();
}

/** Starts a batch's clock. Returns a check that throws, with advice, once the time is up. */
export function startBatch({ batchSeconds = limits.batchSeconds }: Client): (mend: string) => void {
  const deadline = performance.now() + batchSeconds * 1000;
  return (mend) => {
    if (performance.now() <= deadline) return;
    const detail = `The batch reached its limit of ${batchSeconds} s (batchSeconds). ${mend}`;
    throw new Problem('overloaded', detail);
  };
}
