/** Helpers for long lists. */

/** `memoize` empties its cache past this size, so that values that never repeat cannot fill memory. */
const MAX_MEMOIZED = 10_000;

/** Caches a function's results. For arguments that repeat, such as the cells of a long file. */
export function memoize<Result, Key = string>(work: (key: Key) => Result): (key: Key) => Result {
  const results = new Map<Key, Result>();
  return (key) => {
    if (results.size > MAX_MEMOIZED) results.clear();
    const cached = results.get(key);
    if (cached !== undefined) return cached;
    const result = work(key);
    results.set(key, result);
    return result;
  };
}

export function groupBy<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item) => Key,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Like `filter`, but returns the same array, not a copy, if every item passes. */
export function only<Item>(items: Item[], test: (item: Item) => boolean): Item[] {
  return items.every(test) ? items : items.filter(test);
}

/** Builds a `Float64Array` from a function of the index, with no intermediate array. */
export function tabulate(length: number, valueAt: (at: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let at = 0; at < length; at++) values[at] = valueAt(at);
  return values;
}

/** Whether more than half of the items pass. */
export function mostly<Item>(items: readonly Item[], test: (item: Item) => unknown): boolean {
  return items.filter(test).length > items.length / 2;
}

/** Like `Math.min`, for a list that is too long to spread into arguments. */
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

/** The number of rises minus the number of falls, from each number to the next. */
export function trendOf(numbers: ArrayLike<number>): number {
  let trend = 0;
  for (let at = 1; at < numbers.length; at++) trend += Math.sign(numbers[at]! - numbers[at - 1]!);
  return trend;
}

export function differences(numbers: Float64Array): Float64Array {
  return numbers.subarray(1).map((number, at) => number - numbers[at]!);
}
