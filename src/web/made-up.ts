/** The lists in the examples. They are the same on every visit. */
import { normal, seededRandom } from '../core/random.js';

/** `valueAt` gets the index, and noise of about ±1 that is alike in neighbouring entries. */
export function madeUp(
  length: number,
  seed: number,
  valueAt: (at: number, noise: number) => number,
): string {
  const random = seededRandom(seed);
  let noise = 0;
  return Array.from({ length }, (_, at) => {
    noise = 0.8 * noise + 0.6 * normal(random);
    return Number(valueAt(at, noise).toPrecision(4));
  }).join(' ');
}

/** A bump of height 1. */
export function bump(at: number, centre: number, width: number): number {
  return Math.exp(-(((at - centre) / width) ** 2));
}

/** A mix of short and long cases, each log-normal around its usual length. */
export function durations(count: number, short: number, long: number, seed: number): number[] {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => {
    const usual = random() < 0.3 ? long : short;
    return Math.ceil(usual * Math.exp(0.6 * normal(random)));
  });
}
