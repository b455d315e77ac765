/** A rent-or-buy request → a task. An option that cannot be honoured is refused. */
import type { Labels, Prediction, SkiRentalPolicyRequest } from '../../../schemas/index.js';
import type { Read } from '../../answers/promised.js';
import { readGoal } from '../../core/loss.js';
import { withoutNoise } from '../../core/numbers.js';
import { identifyForm } from '../../core/prediction/forms.js';
import { readDays } from '../../core/prediction/read.js';
import { realDays, wholeDays } from '../../core/prediction/scales.js';
import { refuseOption } from '../../errors.js';
import { warnOfUnusedPrices, fullPrice, readPrices } from './maths/prices/price-list.js';
import { withoutForecast } from './maths/problem.js';
import { hasDirectSolver, feasibleGoal } from './maths/solvers/direct.js';
import { type Algorithm, costsAtMostOneDay, type SkiRentalTask } from './maths/task.js';

export interface ReadSkiRental extends Read<SkiRentalTask> {
  tierNames?: string[];
  explain?: boolean;
  labels?: Labels;
}

interface Traits {
  /** It minimises the caller's objective under the caps, rather than following a fixed rule. */
  optimises?: true;
  /** It can be solved as a linear program, and so by HiGHS. */
  linear?: true;
  /** It works in continuous time rather than whole days. */
  realTime?: true;
  /** It acts on a point forecast. */
  onPoint?: true;
}

const TRAITS: Record<Algorithm, Traits> = {
  randomized: { optimises: true, linear: true },
  'worst-case': { optimises: true, linear: true },
  deterministic: { optimises: true },
  continuous: { realTime: true },
  meta: { realTime: true, onPoint: true },
  'follow-prediction': { onPoint: true },
};

export function readSkiRental(request: SkiRentalPolicyRequest): ReadSkiRental {
  const { algorithm = 'randomized', daysRented = 0, rentCost = 1, prediction } = request;
  const traits = TRAITS[algorithm];
  const prices = readPrices(request);
  const scale = traits.realTime ? realDays : wholeDays;
  const { forecast, warnings } = readDays(prediction, scale, daysRented);
  // On past rentals, the rule with the best mean ratio can run up a bill that is a fifth higher.
  const objective =
    request.objective ?? (identifyForm(prediction) === 'samples' ? 'shortfall' : 'ratio');
  const task: SkiRentalTask = {
    solver: 'direct',
    algorithm,
    prices,
    daysRented,
    forecast,
    goal: readGoal({ ...request, objective }, fullPrice(prices), rentCost),
    maxDrawRatio: request.maxDrawRatio ?? Infinity,
    abandonChance: request.abandonChance ?? 0,
    point: 0,
  };

  if (!traits.linear && request.solver === 'highs') {
    refuseForAlgorithm(algorithm, 'solver', 'HiGHS');
  }
  if (!traits.optimises) assertPapersProblem(algorithm, request);
  assertCompatible(task);
  if (traits.onPoint) task.point = readPoint(algorithm, prediction);
  const isDirect = hasDirectSolver(algorithm === 'worst-case' ? withoutForecast(task) : task);
  if (traits.linear && !costsAtMostOneDay(prices) && (request.solver === 'highs' || !isDirect)) {
    task.solver = 'highs';
    // Throws for an infeasible cap now, so that the request does not wait in the solver's queue.
    if (hasDirectSolver(withoutForecast(task))) feasibleGoal(task);
  }
  if (prices.model === 'tabulated') warnings.push(...warnOfUnusedPrices(request));
  const tierNames = request.tiers?.map(({ name }) => name);
  return { task, warnings, tierNames, explain: request.explain, labels: request.labels };
}

/** The algorithms that do not optimise support only one interval, one rent and one price. */
function assertPapersProblem(algorithm: Algorithm, request: SkiRentalPolicyRequest): void {
  const { daysRented, rentRates, rentCredit, ownCost, abandonChance, tiers, objective } = request;
  const isSent = {
    daysRented,
    maxRobustness: request.maxRobustness !== undefined,
    maxShortfall: request.maxShortfall !== undefined,
    maxDrawRatio: request.maxDrawRatio !== undefined,
    objective: objective === 'shortfall',
    rentRates: rentRates?.length,
    rentCredit,
    ownCost,
    tiers,
    abandonChance,
  };
  for (const [field, sent] of Object.entries(isSent)) {
    if (sent) refuseForAlgorithm(algorithm, field);
  }
  const form = identifyForm(request.prediction);
  if (form && form !== 'interval' && form !== 'point') {
    refuseForAlgorithm(algorithm, `prediction/${form}`, form);
  }
}

function assertCompatible(task: SkiRentalTask): void {
  const { prices, goal, abandonChance } = task;
  if (abandonChance > 0 && goal.objective !== 'shortfall') {
    refuseOption(
      'abandonChance',
      'Hindsight pays nothing for an abandoned case, so it has no ratio. With abandonChance, send "objective": "shortfall".',
    );
  }
  if (abandonChance > 0 && prices.model !== 'plain') {
    refuseOption(
      'abandonChance',
      'abandonChance needs a plain price. Leave out rentRates, rentCredit, ownCost and any further tiers.',
    );
  }
  if (prices.tiers.length === 1) return;
  const hint = 'with several tiers. Leave it out, or send one tier.';
  if (task.algorithm === 'deterministic') {
    refuseOption('algorithm', `The deterministic algorithm does not work ${hint}`);
  }
  if (task.maxDrawRatio < Infinity) {
    refuseOption('maxDrawRatio', `maxDrawRatio does not work ${hint}`);
  }
  if (prices.credit > 0) refuseOption('rentCredit', `rentCredit does not work ${hint}`);
}

function readPoint(algorithm: Algorithm, prediction: Prediction | undefined): number {
  // With no forecast δ is 1, so the meta-algorithm buys at the break-even whatever the point.
  if (!identifyForm(prediction) && algorithm === 'meta') return 0;
  const { point, lower, upper } = prediction ?? {};
  if (point !== undefined) return point;
  if (typeof lower === 'number' && typeof upper === 'number') {
    return withoutNoise(lower / 2 + upper / 2);
  }
  return refuseOption(
    'prediction',
    `${algorithm} acts on a point. Send a prediction with a point, or with both lower and upper.`,
  );
}

function refuseForAlgorithm(algorithm: Algorithm, field: string, option = field): never {
  refuseOption(
    field,
    `The ${algorithm} algorithm does not take ${option}. Leave it out, or use "randomized".`,
  );
}
