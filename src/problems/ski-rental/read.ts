/** A rent-or-buy request → a task. An option that cannot be honoured is refused. */
import type { Labels, Prediction, SkiRentalPolicyRequest } from '../../../schemas/index.js';
import type { Read } from '../../answers/promised.js';
import { readGoal } from '../../core/loss.js';
import { withoutNoise } from '../../core/numbers.js';
import { identifyForm } from '../../core/prediction/forms.js';
import { readDays } from '../../core/prediction/read.js';
import { realDays, wholeDays } from '../../core/prediction/scales.js';
import { refuseOption } from '../../errors.js';
import { findIdlePrices, fullPrice, readPrices } from './maths/prices/price-list.js';
import { withoutForecast } from './maths/problem.js';
import { hasDirectSolver, reachableGoal } from './maths/solvers/direct.js';
import { type Algorithm, isBargain, type SkiRentalTask } from './maths/task.js';

export interface ReadSkiRental extends Read<SkiRentalTask> {
  tierNames?: string[];
  explain?: boolean;
  labels?: Labels;
}

/** What an algorithm does: optimise a goal, by a linear program, in real time, or act on a point. */
type Traits = Partial<Record<'optimises' | 'linear' | 'realTime' | 'onPoint', true>>;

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
  const rule = TRAITS[algorithm];
  const prices = readPrices(request);
  const scale = rule.realTime ? realDays : wholeDays;
  const { forecast, warnings } = readDays(prediction, scale, daysRented);
  const task: SkiRentalTask = {
    solver: 'direct',
    algorithm,
    prices,
    daysRented,
    forecast,
    goal: readGoal(request, fullPrice(prices), rentCost),
    maxDrawRatio: request.maxDrawRatio ?? Infinity,
    abandonChance: request.abandonChance ?? 0,
    point: 0,
  };

  if (!rule.linear && request.solver === 'highs') refuseForAlgorithm(algorithm, 'solver', 'HiGHS');
  if (!rule.optimises) assertPapersProblem(algorithm, request);
  assertCompatible(task);
  if (rule.onPoint) task.point = readPoint(algorithm, prediction);
  const isDirect = hasDirectSolver(algorithm === 'worst-case' ? withoutForecast(task) : task);
  if (rule.linear && !isBargain(prices) && (request.solver === 'highs' || !isDirect)) {
    task.solver = 'highs';
    // Refused here, an impossible cap takes no place in the solver's queue.
    if (hasDirectSolver(withoutForecast(task))) reachableGoal(task);
  }
  if (prices.model === 'tabulated') warnings.push(...findIdlePrices(request));
  const tierNames = request.tiers?.map(({ name }) => name);
  return { task, warnings, tierNames, explain: request.explain, labels: request.labels };
}

/** The rules that do not optimise know one interval, one rent and one price. */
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
  const mend = 'with several tiers. Leave it out, or send one tier.';
  if (task.algorithm === 'deterministic') {
    refuseOption('algorithm', `The deterministic algorithm does not work ${mend}`);
  }
  if (task.maxDrawRatio < Infinity) {
    refuseOption('maxDrawRatio', `maxDrawRatio does not work ${mend}`);
  }
  if (prices.credit > 0) refuseOption('rentCredit', `rentCredit does not work ${mend}`);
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
