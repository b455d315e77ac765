/** Plays a history of durations. Each is decided from the earlier ones of its group alone. */
import { LRUCache } from 'lru-cache';
import { learn, newKnowledge, weightsFor } from '../core/learning/learner.js';
import { skiRentalLesson, skiRentalMenu } from '../core/learning/ski-rental-menu.js';
import { forecastKey } from '../core/prediction/forecast.js';
import { sampleInterval } from '../core/prediction/intervals.js';
import { wholeDay } from '../core/prediction/scales.js';
import { evaluateDays, lossAt } from '../core/ski-rental/evaluate.js';
import { buyOn, type DayPolicy, mixPolicies } from '../core/ski-rental/policy.js';
import { fullPrice } from '../core/ski-rental/prices.js';
import { readSkiRental } from '../decisions/read-ski-rental.js';
import { limits } from '../limits.js';
import type { SkiRentalTask } from '../core/ski-rental/task.js';
import { runTask } from '../solve/tasks.js';
import { rowError } from '../table/file-error.js';
import type { Observation } from '../table/history.js';
import type { Case, Score } from './scores.js';

export interface SkiRentalSettings {
  buyCost: number;
  rentCost: number;
  /** The file's units in one billing day. */
  period: number;
  confidence: number;
  ownForecasts: boolean;
  learner: boolean;
}

interface Rule {
  policy: DayPolicy;
  promise: number;
}

interface Plan {
  task: SkiRentalTask;
  rules: Record<string, Rule>;
  hasInterval: boolean;
}

/** How many past durations of a group set its interval. */
const MEMORY = 1000;
const ADAPTIVE = { method: 'adaptive' } as const;

export function* playSkiRentals(
  observations: readonly Observation[],
  settings: SkiRentalSettings,
): Generator<Case> {
  const { period, rentCost } = settings;
  const planFor = planner(settings);
  const fromHistory = forecaster(planFor, settings.confidence);
  const knowledge = newKnowledge('adaptive');
  for (const { row, value, lower, upper, group } of observations) {
    if (value < 0) throw rowError(row, `a duration cannot be negative, and this is ${value}.`);
    const days = wholeDay(Math.min(value / period, limits.magnitude));
    const { task, rules, hasInterval } = settings.ownForecasts
      ? planFor(lower && lower / period, upper && upper / period)
      : fromHistory.planFor(group);

    const { prices, forecast } = task;
    const score = ({ policy, promise }: Rule): Score => {
      const { ratio, shortfall } = lossAt(policy, prices, days);
      return { ratio, shortfall: shortfall * rentCost, promise };
    };
    const scores: Record<string, Score> = {};
    for (const name in rules) scores[name] = score(rules[name]!);
    if (settings.learner) {
      const menu = skiRentalMenu(task, rules['forecast']!.policy, limits.days);
      scores['learner'] = score(
        ruleOf(mixPolicies(menu.options, weightsFor(ADAPTIVE, knowledge, menu.situation)), task),
      );
      learn(ADAPTIVE, knowledge, skiRentalLesson(menu, prices, days));
    }
    yield {
      scores,
      covered: hasInterval ? days >= forecast.span.lower && days <= forecast.span.upper : null,
    };
    fromHistory.observe(group, days);
  }
}

type Planner = (lower: number | null, upper: number | null) => Plan;

function planner({ buyCost, rentCost, confidence }: SkiRentalSettings): Planner {
  const plans = new LRUCache<string, Plan>({ max: 10_000 });
  const blind = readSkiRental({ buyCost, rentCost }).task;
  const breakEven = fullPrice(blind.prices);
  const worstCase = ruleOf(runTask(blind).policy as DayPolicy, blind);
  return (lower, upper) => {
    const { task } = readSkiRental({ buyCost, rentCost, prediction: { lower, upper, confidence } });
    // With no midpoint there is nothing to follow, so that rule waits for the break-even too.
    const point = lower === null || upper === null ? undefined : (lower + upper) / 2;
    const key = `${forecastKey(task.forecast)} ${point === undefined ? '' : point >= breakEven}`;
    let plan = plans.get(key);
    if (plan) return plan;
    const atBreakEven = ruleOf(buyOn(Math.ceil(breakEven)), task);
    const solved = (changes: Partial<SkiRentalTask>): Rule => {
      const { policy, guarantee } = runTask({ ...task, ...changes });
      return { policy: policy as DayPolicy, promise: guarantee.drcr };
    };
    const rules = {
      forecast: solved({}),
      'break-even': atBreakEven,
      'worst-case': worstCase,
      'follow-prediction':
        point === undefined ? atBreakEven : solved({ algorithm: 'follow-prediction', point }),
    };
    plans.set(key, (plan = { task, rules, hasInterval: lower !== null || upper !== null }));
    return plan;
  };
}

function ruleOf(policy: DayPolicy, task: SkiRentalTask): Rule {
  return { policy, promise: evaluateDays(policy, task).guarantee.drcr };
}

/** Each group's interval is renewed when its history has grown by a tenth, which keeps long files quick. */
function forecaster(
  planFor: Planner,
  confidence: number,
): { planFor(group: string): Plan; observe(group: string, days: number): void } {
  const groups = new Map<string, { past: number[]; unread: number; plan: Plan }>();
  const blind = planFor(null, null);
  return {
    planFor: (group) => groups.get(group)?.plan ?? blind,
    observe(group, days): void {
      const known = groups.get(group) ?? { past: [], unread: 0, plan: blind };
      groups.set(group, known);
      known.past.push(days);
      if (++known.unread < known.past.length / 10) return;
      known.past = known.past.slice(-MEMORY);
      const { lower, upper } = sampleInterval(known.past, confidence).prediction;
      Object.assign(known, { unread: 0, plan: planFor(lower, upper) });
    },
  };
}
