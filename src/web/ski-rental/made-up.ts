import { normal, uniforms } from '../random.js';

const COUNT = 150;
const SPREAD = 0.6;

interface Mix {
  /** The usual length of a short case, and of a long one. */
  short: number;
  long: number;
  longShare: number;
  seed: number;
}

/** A mix of short and long cases, each log-normal. */
export function madeUpDurations({ short, long, longShare, seed }: Mix): string {
  const uniform = uniforms(seed);
  return Array.from({ length: COUNT }, () => {
    const usual = uniform() < longShare ? long : short;
    return Math.ceil(usual * Math.exp(SPREAD * normal(uniform)));
  }).join(' ');
}
