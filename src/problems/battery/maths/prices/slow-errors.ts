/**
 * Transitions for errors that persist for days. Such errors seldom leave their bin, so counting
 * transitions learns mostly noise, and a battery that trades on that noise loses. Their moves are
 * pooled instead, as an autoregression whose residuals are those of the history:
 *
 *   next error = mean + ρ × (error − mean) + residual
 */
import { clamp, sum } from '../../../../core/numbers.js';
import { positionOf } from '../interpolate.js';
import type { ErrorStates } from './error-states.js';

export interface SlowErrors {
  /** How far these probabilities take the place of the counted ones, from 0 to 1. */
  weight: number;
  /** P(next bin | bin), at bin × bins + next bin. */
  probabilities: Float64Array;
}

const LAG_HOURS = 6;

/** The weight rises from 0 to 1 between these correlations of errors that are `LAG_HOURS` apart. */
const CORRELATIONS = { fast: 0.55, slow: 0.7 };

/** A few swings say little of the mean, so it is shrunk towards 0 as by this many independent errors. */
const PRIOR_COUNT = 10;

/** Returns nothing if the errors are not slow. */
export function fitSlowErrors(states: ErrorStates, slotsPerDay: number): SlowErrors | undefined {
  const { bins, errors, meanErrors } = states;
  const seen = errors.filter(Number.isFinite);
  const sampleMean = sum(seen) / seen.length;
  const lag = Math.ceil((LAG_HOURS * slotsPerDay) / 24);
  const { fast, slow } = CORRELATIONS;
  const weight = clamp((correlation(errors, sampleMean, lag) - fast) / (slow - fast), 0, 1);
  if (!(weight > 0)) return undefined;

  const roughRho = correlation(errors, sampleMean, lag) ** (1 / lag);
  const independent = (seen.length * (1 - roughRho)) / (1 + roughRho);
  const mean = (sampleMean * independent) / (independent + PRIOR_COUNT);
  const rho = Math.max(0, correlation(errors, mean, lag)) ** (1 / lag);
  const expectedAfter = (error: number): number => mean + rho * (error - mean);
  const residuals = errors
    .map((error, at) => error - expectedAfter(errors[at - 1] ?? NaN))
    .filter(Number.isFinite);
  if (residuals.length === 0) return undefined;
  const bias = sum(residuals) / residuals.length;

  // An outcome between two bins' means is shared between them, which keeps its expectation.
  const probabilities = new Float64Array(bins * bins);
  for (const [bin, error] of meanErrors.entries()) {
    for (const residual of residuals) {
      const next = positionOf(meanErrors, expectedAfter(error) + residual - bias);
      probabilities[bin * bins + Math.floor(next)]! += (1 - (next % 1)) / residuals.length;
      probabilities[bin * bins + Math.ceil(next)]! += (next % 1) / residuals.length;
    }
  }
  return { weight, probabilities };
}

/** The correlation about `mean` of the errors that are `lag` slots apart. */
function correlation(errors: Float64Array, mean: number, lag: number): number {
  let products = 0;
  let squares = 0;
  for (let at = lag; at < errors.length; at++) {
    const earlier = errors[at - lag]! - mean;
    const later = errors[at]! - mean;
    if (Number.isNaN(earlier + later)) continue;
    products += earlier * later;
    squares += (earlier ** 2 + later ** 2) / 2;
  }
  return products / squares;
}
