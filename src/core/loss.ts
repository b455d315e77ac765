/** The loss against the best choice in hindsight, and the caller's objective and caps for it. */

import type { SearchPolicyRequest } from '../../schemas/index.js';

/** The same gap, measured in two ways: as a multiple of the best, and in money. */
export interface Loss {
  ratio: number;
  shortfall: number;
}

export type Measure = keyof Loss;

export interface Goal {
  /** The measure whose expected value is to be lowest. */
  objective: Measure;
  /** The most that the worst case may lose. Infinity for no cap. */
  caps: Loss;
  /** Converts the problem's unit of money, such as a day's rent, into the caller's. */
  unit: number;
  /** A typical amount in the problem, against which rounding in a shortfall is judged. */
  scale: number;
}

export const MEASURES = ['ratio', 'shortfall'] as const;
export const NO_LOSS: Readonly<Loss> = { ratio: 1, shortfall: 0 };
export const NO_CAPS: Readonly<Loss> = { ratio: Infinity, shortfall: Infinity };

/** Losses within this relative difference count as equal, to allow for floating-point error. */
export const LOSS_TOLERANCE = 1e-9;

export function exceeds(value: number, cap: number): boolean {
  return value > cap * (1 + LOSS_TOLERANCE);
}

/** Whether a loss exceeds a bound by more than `times` × the tolerance. True for NaN. */
export function isOver(
  { scale }: Goal,
  measure: Measure,
  loss: number,
  bound: number,
  times = 1,
): boolean {
  // A shortfall's bound may be 0, where a purely relative tolerance would allow no error at all.
  const floor = measure === 'shortfall' ? scale / 100 : 0;
  return !(loss <= bound + times * LOSS_TOLERANCE * (Math.abs(bound) + floor));
}

/** The goal's part of a cache key. The unit matters only in the error about a shortfall cap. */
export function goalKey({ objective, caps, unit }: Goal): string {
  const shortfall = caps.shortfall < Infinity ? `${caps.shortfall}×${unit}` : '';
  return `${objective} ${caps.ratio} ${shortfall}`;
}

export type SentGoal = Pick<SearchPolicyRequest, 'objective' | 'maxRobustness' | 'maxShortfall'>;

/** The default goal is the paper's: the lowest expected ratio, with no cap. */
export function readGoal(sent: SentGoal = {}, scale = 1, unit = 1): Goal {
  const { objective = 'ratio', maxRobustness = Infinity, maxShortfall = Infinity } = sent;
  return { objective, caps: { ratio: maxRobustness, shortfall: maxShortfall / unit }, unit, scale };
}
