/** The items of the owner who holds the most, in their order. Past a shared limit, that one gives way. */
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
