/** Seeded draws for made-up data, so that an example is the same on every visit. */

const MODULUS = 2 ** 31 - 1;

/** Uniform in (0, 1), by the generator of Park and Miller. */
export function uniforms(seed: number): () => number {
  let state = (Math.floor(Math.abs(seed)) % (MODULUS - 1)) + 1;
  const next = (): number => (state = (state * 48_271) % MODULUS) / MODULUS;
  // The first draws from a small seed are small too.
  next();
  next();
  return next;
}

/** A standard normal draw, by the transform of Box and Muller. */
export function normal(uniform: () => number): number {
  return Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}
