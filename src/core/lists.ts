/** Small tools for long lists. */

const REMEMBERED = 10_000;

/** For work on values that repeat, such as the cells of a long file. */
export function memoize<Result, Key = string>(work: (key: Key) => Result): (key: Key) => Result {
  const results = new Map<Key, Result>();
  return (key) => {
    if (results.size > REMEMBERED) results.clear();
    return results.get(key) ?? results.set(key, work(key)).get(key)!;
  };
}

export function groupBy<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item) => Key,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    (groups.get(key) ?? groups.set(key, []).get(key)!).push(item);
  }
  return groups;
}

/** As `filter`, but a list that passes whole is not copied. */
export function only<Item>(items: Item[], test: (item: Item) => boolean): Item[] {
  return items.every(test) ? items : items.filter(test);
}

/** As `Float64Array.from`, which would first make an ordinary array of the numbers. */
export function tabulate(length: number, valueAt: (at: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let at = 0; at < length; at++) values[at] = valueAt(at);
  return values;
}

export function mostly<Item>(items: readonly Item[], test: (item: Item) => unknown): boolean {
  return items.filter(test).length > items.length / 2;
}

/** As `Math.min`, for a list that is too long to spread into arguments. */
export function lowestOf(numbers: ArrayLike<number>): number {
  let lowest = Infinity;
  for (let at = 0; at < numbers.length; at++) lowest = Math.min(lowest, numbers[at]!);
  return lowest;
}

export function highestOf(numbers: ArrayLike<number>): number {
  let highest = -Infinity;
  for (let at = 0; at < numbers.length; at++) highest = Math.max(highest, numbers[at]!);
  return highest;
}

/** How many more of the numbers rise than fall from the one before. */
export function trendOf(numbers: ArrayLike<number>): number {
  let trend = 0;
  for (let at = 1; at < numbers.length; at++) trend += Math.sign(numbers[at]! - numbers[at - 1]!);
  return trend;
}

export function differences(numbers: Float64Array): Float64Array {
  return numbers.subarray(1).map((number, at) => number - numbers[at]!);
}
