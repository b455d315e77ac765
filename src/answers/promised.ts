/** Converts a solver's guarantee into the fields of a response. */
import type * as api from '../../schemas/index.js';
import type { Figures, Guarantee } from '../core/guarantee.js';
import { exceeds, type Goal } from '../core/loss.js';
import { finiteOrNull } from '../core/numbers.js';
import { type Forecast, isEmptyForecast } from '../core/prediction/forecast.js';
import type { Solved } from '../core/task.js';
import type { Warning } from '../errors.js';

/** The parts of a task that its guarantee is judged against. */
interface GuaranteedTask {
  goal: Goal;
  forecast: Forecast;
  maxDrawRatio?: number;
}

/** A parsed request: the task to solve, and a warning for each input that had to be adjusted. */
export interface Read<T extends GuaranteedTask> {
  task: T;
  warnings: Warning[];
}

export function guaranteeBody(guarantee: Guarantee): api.Guarantee {
  return {
    drcr: finiteOrNull(guarantee.drcr),
    consistency: finiteOrNull(guarantee.consistency),
    robustness: finiteOrNull(guarantee.robustness),
    withoutPrediction: finiteOrNull(guarantee.withoutPrediction),
  };
}

export function shortfallBody({ expected, ifRight, worst }: Figures, unit: number): api.Shortfall {
  return {
    expected: finiteOrNull(expected * unit),
    ifRight: finiteOrNull(ifRight * unit),
    worst: finiteOrNull(worst * unit),
  };
}

export function promisedBody(
  { task, warnings }: Read<GuaranteedTask>,
  solved: Solved<unknown>,
): api.Promised {
  const all = isUnhelpful(task, solved.guarantee) ? [...warnings, UNHELPFUL] : [...warnings];
  return figuresBody(solved, task.goal.unit, all);
}

export function figuresBody(
  { solver, guarantee, shortfall, ranges }: Omit<Solved<unknown>, 'policy'>,
  unit: number,
  warnings: Warning[],
): api.Promised {
  return {
    solver,
    guarantee: guaranteeBody(guarantee),
    shortfall: shortfallBody(shortfall, unit),
    ranges: ranges.map(({ lower, upper, weight, ratio }) => ({
      lower,
      upper: finiteOrNull(upper),
      weight,
      ratio: finiteOrNull(ratio),
    })),
    warnings,
  };
}

const UNHELPFUL: Warning = Object.freeze({
  code: 'prediction_unhelpful',
  detail:
    'The forecast buys nothing here: this drcr is no lower than withoutPrediction, ' +
    'which the default algorithm promises with no forecast at all.',
});

/**
 * Whether the DRCR is no better than with no forecast. The shortfall objective, a cap on the shortfall
 * and `maxDrawRatio` also raise the DRCR, so with those the forecast may not be the cause.
 */
function isUnhelpful(task: GuaranteedTask, { drcr, withoutPrediction }: Guarantee): boolean {
  const { objective, caps } = task.goal;
  const isDrawCapped = (task.maxDrawRatio ?? Infinity) < Infinity;
  if (objective !== 'ratio' || caps.shortfall < Infinity || isDrawCapped) return false;
  return !isEmptyForecast(task.forecast) && !exceeds(withoutPrediction, drcr);
}
