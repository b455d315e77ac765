/** Guarantees as clients see them: JSON has no Infinity, so whatever is unbounded becomes null. */
import type * as api from '../../schemas/index.js';
import { type Evaluation, type Guarantee, unhelpfulWarnings } from '../core/guarantee.js';
import type { Warning } from '../errors.js';
import type { Task } from '../solve/tasks.js';

/** A request as read: what to solve, and what had to be adjusted on the way. */
export interface Read<T extends Task> {
  task: T;
  warnings: Warning[];
}

export function finiteOrNull(value: number): number | null {
  return value === Infinity ? null : value;
}

export function guaranteeBody(guarantee: Guarantee): api.Guarantee {
  return {
    drcr: finiteOrNull(guarantee.drcr),
    consistency: finiteOrNull(guarantee.consistency),
    robustness: finiteOrNull(guarantee.robustness),
    withoutPrediction: guarantee.withoutPrediction,
  };
}

export function promisedBody(
  { task, warnings }: Read<Task>,
  { guarantee, ranges }: Evaluation,
): api.Promised {
  return {
    solver: task.solver,
    guarantee: guaranteeBody(guarantee),
    ranges: ranges.map(({ lower, upper, weight, ratio }) => ({
      lower,
      upper: finiteOrNull(upper),
      weight,
      ratio: finiteOrNull(ratio),
    })),
    warnings: warnings.concat(unhelpfulWarnings(task.forecast, guarantee)),
  };
}
