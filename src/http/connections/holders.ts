/** Who holds each connection, and who must give way when a shared limit is reached. */
import type { Socket } from 'node:net';

/** The name of the API key that each connection showed last. */
export const connectionOwners = new WeakMap<Socket, string>();

/** The sockets that carry a stream, which is meant to stay open and has its own idle timer. */
export const streamingSockets = new WeakSet<Socket>();

/** Returns the items of the owner who holds the most, in their order. */
export function largestShare<Item extends { owner: string }>(
  items: Iterable<Item>,
  sizeOf: (item: Item) => number = () => 1,
): Item[] {
  const all = [...items];
  const held = new Map<string, number>();
  for (const item of all) held.set(item.owner, (held.get(item.owner) ?? 0) + sizeOf(item));
  const [largest] = [...held].sort(([, a], [, b]) => b - a);
  return all.filter(({ owner }) => owner === largest![0]);
}
