/**
 * Intervals with finite-sample coverage. Both rest on one fact: a new value that is exchangeable
 * with n others is equally likely to fall in each of the n + 1 gaps that they leave. O(n log n).
 */
import type { Warning } from '../../errors.js';
import { highestOf, lowestOf } from '../lists.js';
import { bisectInteger, snapToWhole } from '../numbers.js';

export interface MadePrediction {
  prediction: { lower: number | null; upper: number | null; confidence: number };
  warnings: Warning[];
}

/** Split conformal inference: the point, give or take an order statistic of past absolute errors. */
export function conformalInterval(
  history: readonly { predicted: number; actual: number }[],
  point: number,
  confidence: number,
): MadePrediction {
  const errors = new Float64Array(
    history.map(({ actual, predicted }) => Math.abs(actual - predicted)),
  ).sort();
  const margin = errors[gapsToCover(errors.length, confidence) - 1];
  if (margin === undefined) {
    const warnings = [tooShort(errors.length, 'rows', confidence, 1)];
    return { prediction: { lower: null, upper: null, confidence }, warnings };
  }
  return { prediction: { lower: point - margin, upper: point + margin, confidence }, warnings: [] };
}

/** An interval for the best price of a new path. */
export function pathsInterval(
  paths: readonly (readonly number[])[],
  side: 'sell' | 'buy',
  confidence: number,
): MadePrediction {
  return sampleInterval(paths.map(side === 'sell' ? highestOf : lowestOf), confidence);
}

/** A prediction interval for the next sample, between two order statistics of the earlier ones. */
export function sampleInterval(samples: readonly number[], confidence: number): MadePrediction {
  const sorted = new Float64Array(samples).sort();
  const gaps = gapsToCover(sorted.length, confidence);
  const gapsBelow = Math.floor((sorted.length + 1 - gaps) / 2);
  const lower = sorted[gapsBelow - 1] ?? null;
  const upper = sorted[gapsBelow + gaps - 1] ?? null;
  const warnings = lower === null ? [tooShort(sorted.length, 'paths', confidence, 2)] : [];
  return { prediction: { lower, upper, confidence }, warnings };
}

/** ⌈(n + 1)·confidence⌉, where 100 × 0.07 is 7 though floats make it slightly more. */
function gapsToCover(count: number, confidence: number): number {
  const gaps = (count + 1) * confidence;
  return Math.ceil(snapToWhole(gaps, gaps * 4 * Number.EPSILON));
}

/** Each finite end of an interval needs one gap left uncovered. */
function tooShort(count: number, unit: string, confidence: number, ends: number): Warning {
  const needed = bisectInteger(count, 2 ** 51, (n) => n + 1 - gapsToCover(n, confidence) >= ends);
  return {
    code: 'history_too_short',
    detail: `A bounded interval at confidence ${confidence} needs at least ${needed} ${unit}; there are ${count}.`,
  };
}
