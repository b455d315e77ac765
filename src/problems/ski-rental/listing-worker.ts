/** The entry of the thread that writes out long policies. */
import { Piscina } from 'piscina';
import { type Listing, listPolicy, type ToList } from './list-policy.js';

export interface LongListing {
  curve: Listing['curve'];
  /** The distribution as JSON, without its brackets. Bytes cross threads far faster than objects. */
  days: Uint8Array;
}

export default function list(toList: ToList): unknown {
  const { curve, distribution } = listPolicy(toList);
  const days = new TextEncoder().encode(JSON.stringify(distribution).slice(1, -1));
  // Handed over, not copied.
  const moved = {
    [Piscina.transferableSymbol]: [days.buffer],
    [Piscina.valueSymbol]: { curve, days },
  };
  return Piscina.move(moved as never);
}
