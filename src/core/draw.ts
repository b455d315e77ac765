import { hash } from 'node:crypto';

/** A number in [0, 1): the first 53 bits of SHA-256(seed) over 2^53. Clients rely on this formula. */
export function uniformFromSeed(seed: string): number {
  const digest = hash('sha256', seed);
  const high = parseInt(digest.slice(0, 7), 16);
  const low = parseInt(digest.slice(7, 14), 16) >>> 3;
  return (high * 2 ** 25 + low) / 2 ** 53;
}
