/** Small numeric tools, mostly for keeping floating-point error out of decisions. */

/** The whole number within `tolerance` of `value`, or else `value`: 2.1 / 0.3 is 7. */
export function snapToWhole(value: number, tolerance: number): number {
  const whole = Math.round(value);
  return Math.abs(value - whole) <= tolerance ? whole : value;
}

/** Rounds to 15 significant digits to remove floating-point error: 0.1 + 0.2 becomes 0.3. */
export function withoutNoise(value: number): number {
  return Number.isInteger(value) ? value : Number(value.toPrecision(15));
}

export type Direction = 'up' | 'down';

/** Rounds to significant digits in one direction, ignoring float noise: 900.00000001 is not 901. */
export function roundTowards(direction: Direction, value: number, digits: number): number {
  const nearest = Number(value.toPrecision(digits));
  const sign = direction === 'up' ? 1 : -1;
  if (!(sign * (value - nearest) > Math.abs(value) * 1e-10)) return nearest;
  const lastPlace = 10 ** (Math.floor(Math.log10(Math.abs(value))) + 1 - digits);
  return Number((nearest + sign * lastPlace).toPrecision(digits));
}

/** Rounds a probability so that 1 − 0.9 is 0.1, and `confidence` and `delta` give the same problem. */
export function roundProbability(chance: number): number {
  return Math.round(chance * 1e15) / 1e15;
}

/** JSON has no Infinity, so clients see whatever is unbounded as null. */
export function finiteOrNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

export function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(Math.max(value, lowest), highest);
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += values[at]!;
  return total;
}

export function sortedUnique(values: readonly number[]): number[] {
  return [...new Set(values)].sort((a, b) => a - b);
}

/** `steps + 1` numbers from `from` to `to`, each the same multiple of the one before. */
export function geometricSteps(from: number, to: number, steps: number): number[] {
  return Array.from({ length: steps + 1 }, (_, step) =>
    step === steps ? to : from * (to / from) ** (step / steps),
  );
}

/** Binary search: the first integer in [from, to] that passes, or `to + 1`. Later ones must pass. */
export function bisectInteger(
  from: number,
  to: number,
  passes: (value: number) => boolean,
): number {
  let low = from;
  let high = to + 1;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The lowest number in (from, to] that passes, to the last bit. All higher ones must pass too. */
export function bisectReal(from: number, to: number, passes: (value: number) => boolean): number {
  let low = from;
  let high = to;
  let middle = (low + high) / 2;
  while (low < middle && middle < high) {
    if (passes(middle)) high = middle;
    else low = middle;
    middle = (low + high) / 2;
  }
  return high;
}
