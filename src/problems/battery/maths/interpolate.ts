/** Linear interpolation. A *position* is an index with a fraction: 2.25 is a quarter of the way to 3. */

/** The position of `value` among ascending points. Beyond either end, it is that end. */
export function positionOf(points: Float64Array, value: number): number {
  let low = 0;
  let high = points.length - 1;
  if (value <= points[low]!) return low;
  if (value >= points[high]!) return high;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (points[middle]! <= value) low = middle;
    else high = middle;
  }
  return low + (value - points[low]!) / (points[high]! - points[low]!);
}

/** The value at a position in the list that begins at `values[start]`. */
export function valueAt(values: Float64Array, position: number, start = 0): number {
  const index = Math.floor(position);
  const below = values[start + index]!;
  if (index === position) return below;
  return below + (position - index) * (values[start + index + 1]! - below);
}
