/** Who holds each connection, and who must give way when a shared limit is reached. */
import type { Socket } from 'node:net';
import { groupBy } from '../../core/lists.js';
import { sum } from '../../core/numbers.js';

/** The name of the API key that each connection showed last. */
export const connectionOwners = new WeakMap<Socket, string>();

/** The sockets that carry a stream, which is meant to stay open and has its own idle timer. */
export const streamingSockets = new WeakSet<Socket>();

/** Returns the items of the owner who holds the most, in their order. */
export function largestShare<Item extends { owner: string }>(
  items: Iterable<Item>,
  sizeOf: (item: Item) => number = () => 1,
): Item[] {
  const held = (share: Item[]): number => sum(share.map(sizeOf));
  const shares = [...groupBy(items, ({ owner }) => owner).values()];
  return shares.reduce((most, share) => (held(share) > held(most) ? share : most), []);
}
