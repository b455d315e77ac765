/** A rent-or-buy request → a task. An option that the algorithm cannot honour is refused. */
import type { SkiRentalPolicyRequest } from '../../schemas/index.js';
import { robustnessTarget } from '../core/guarantee.js';
import { withoutNoise } from '../core/numbers.js';
import { isOneInterval } from '../core/prediction/forecast.js';
import { formOf, type Prediction } from '../core/prediction/forms.js';
import { afterDays, readPrediction } from '../core/prediction/read.js';
import { realDays, wholeDays } from '../core/prediction/scales.js';
import { breakEvenOf, ratioWithoutForecast } from '../core/ski-rental/problem.js';
import { fieldProblem, type Problem } from '../errors.js';
import type { Algorithm, SkiRentalTask } from '../core/ski-rental/task.js';
import type { Read } from './promised.js';

const RULES: Record<
  Algorithm,
  { optimises?: true; linear?: true; realTime?: true; onPoint?: true }
> = {
  randomized: { optimises: true, linear: true },
  'worst-case': { optimises: true, linear: true },
  deterministic: { optimises: true },
  continuous: { realTime: true },
  meta: { realTime: true, onPoint: true },
  'follow-prediction': { onPoint: true },
};

export function readSkiRental(request: SkiRentalPolicyRequest): Read<SkiRentalTask> {
  const {
    algorithm = 'randomized',
    daysRented = 0,
    maxRobustness = Infinity,
    prediction,
  } = request;
  const rule = RULES[algorithm];
  const breakEven = breakEvenOf(request.buyCost, request.rentCost);
  const reading = readPrediction(prediction, rule.realTime ? realDays : wholeDays);
  const { forecast, warnings } = afterDays(reading, daysRented);

  if (!rule.linear && request.solver === 'highs') throw unsupported(algorithm, 'solver', 'HiGHS');
  if (!rule.optimises) assertPlain(algorithm, request);
  // Refused here, an impossible cap takes no place in the solver's queue.
  if (rule.linear && maxRobustness < Infinity) {
    robustnessTarget(maxRobustness, ratioWithoutForecast({ breakEven, daysRented }));
  }

  const needsHighs = algorithm === 'randomized' && !isOneInterval(forecast);
  const task: SkiRentalTask = {
    kind: 'ski-rental',
    solver: needsHighs || request.solver === 'highs' ? 'highs' : 'direct',
    algorithm,
    breakEven,
    daysRented,
    forecast,
    maxRobustness,
    point: rule.onPoint ? pointOf(algorithm, prediction) : 0,
  };
  return { task, warnings };
}

function assertPlain(algorithm: Algorithm, request: SkiRentalPolicyRequest): void {
  if (request.daysRented) throw unsupported(algorithm, 'daysRented');
  if (request.maxRobustness !== undefined) throw unsupported(algorithm, 'maxRobustness');
  const form = formOf(request.prediction);
  if (form === 'intervals' || form === 'quantiles') {
    throw unsupported(algorithm, `prediction/${form}`, form);
  }
}

function pointOf(algorithm: Algorithm, prediction: Prediction | undefined): number {
  // With no forecast δ is 1, so the meta-algorithm buys at the break-even whatever the point.
  if (!formOf(prediction) && algorithm === 'meta') return 0;
  const { point, lower, upper } = prediction ?? {};
  if (point !== undefined) return point;
  if (typeof lower === 'number' && typeof upper === 'number') {
    return withoutNoise(lower / 2 + upper / 2);
  }
  throw fieldProblem(
    '/prediction',
    `${algorithm} acts on a point. Send a prediction with a point, or with both lower and upper.`,
    'unsupported_option',
  );
}

function unsupported(algorithm: Algorithm, field: string, option = field): Problem {
  return fieldProblem(
    `/${field}`,
    `The ${algorithm} algorithm does not take ${option}. Leave it out, or use "randomized".`,
    'unsupported_option',
  );
}
