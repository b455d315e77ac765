/** The rules that a rent-or-buy backtest compares, each made by the service's own code. */
import { LRUCache } from 'lru-cache';
import type { SkiRentalPolicyRequest } from '../../../../schemas/index.js';
import type { Score } from '../../../backtest/scores.js';
import { NO_CAPS } from '../../../core/loss.js';
import type { ProgrammeSolver } from '../../../core/optimise/linear-programme.js';
import { forecastKey } from '../../../core/prediction/forecast.js';
import { runTask } from '../../../core/task.js';
import { evaluateDays, lossAt, wastedIfAbandoned } from '../maths/evaluate/evaluate.js';
import type { DayPolicy } from '../maths/policy.js';
import { bestFor, costModel } from '../maths/prices/costs.js';
import { fullPrice, isPlain } from '../maths/prices/price-list.js';
import { simpleRules } from '../maths/simple-rules.js';
import { rentalTasks, type SkiRentalTask } from '../maths/task.js';
import { readSkiRental } from '../read.js';
import type { History, Rental } from './past-rentals.js';

/** The caller's prices, aim and caps: a request without its prediction. */
export type Terms = Omit<SkiRentalPolicyRequest, 'prediction'>;

/** The rules that depend on an interval, or whose promise does. */
export interface Plan {
  task: SkiRentalTask;
  rules: Record<string, Rule>;
  hasInterval: boolean;
}

/** A policy with its promise. A draw is scored by its expected cost. */
export class Rule {
  private readonly promise: number;
  private readonly scores = new Map<number, Score>();

  constructor(
    readonly policy: DayPolicy,
    private readonly task: SkiRentalTask,
  ) {
    this.promise = evaluateDays(policy, task).guarantee.drcr;
  }

  score({ days, fate }: Rental): Score {
    const { prices, goal } = this.task;
    const horizon = fate === 'abandoned' ? Infinity : days;
    let score = this.scores.get(horizon);
    if (score) return score;
    const { ratio, shortfall } =
      fate === 'abandoned'
        ? { ratio: null, shortfall: wastedIfAbandoned(this.policy, prices) }
        : lossAt(this.policy, prices, days);
    score = { ratio, shortfall: shortfall * goal.unit, promise: this.promise };
    if (this.scores.size < SCORES_KEPT) this.scores.set(horizon, score);
    return score;
  }
}

const SCORES_KEPT = 256;

export class Rules {
  readonly blind: SkiRentalTask;
  private readonly worstCase: Rule;
  private readonly plans = new LRUCache<string, Plan>({ max: 1000 });

  constructor(
    private readonly terms: Terms,
    private readonly highs: ProgrammeSolver,
  ) {
    this.blind = this.taskOf({ ...terms, abandonChance: undefined });
    this.worstCase = this.solved(this.blind);
  }

  /** What hindsight pays. */
  best({ days, fate }: Rental): number {
    const { prices, goal } = this.blind;
    return fate === 'abandoned' ? 0 : bestFor(costModel(prices), days) * goal.unit;
  }

  /** The request behind the `history` rule. */
  requestFor(history: History): SkiRentalPolicyRequest {
    const { objective = 'shortfall', abandonChance = history.abandonChance } = this.terms;
    return { ...this.terms, objective, abandonChance, prediction: history.prediction };
  }

  fromHistory(history: History, changes?: Terms): Rule {
    return this.solved(this.taskOf({ ...this.requestFor(history), ...changes }));
  }

  fromInterval(lower: number | null, upper: number | null, confidence: number): Plan {
    const task = this.taskOf({
      ...this.terms,
      abandonChance: undefined,
      prediction: { lower, upper, confidence },
    });
    // With no midpoint there is nothing to follow, so that rule waits for the break-even too.
    const point = lower === null || upper === null ? undefined : (lower + upper) / 2;
    const key = `${forecastKey(task.forecast)} ${point === undefined ? '' : point >= fullPrice(task.prices)}`;
    let plan = this.plans.get(key);
    if (plan) return plan;

    const simple = simpleRules(task);
    const atBreakEven = new Rule(simple['break-even'], task);
    const uncapped = { goal: { ...task.goal, caps: NO_CAPS }, maxDrawRatio: Infinity };
    const follow = (): Rule =>
      point === undefined
        ? atBreakEven
        : this.solved({ ...task, ...uncapped, algorithm: 'follow-prediction', point });
    const rules = {
      forecast: this.solved(task),
      'break-even': atBreakEven,
      'worst-case': this.worstCase,
      ...(isPlain(task.prices) && { 'follow-prediction': follow() }),
      'always-rent': new Rule(simple['always-rent'], task),
      'buy-at-once': new Rule(simple['buy-at-once'], task),
    };
    this.plans.set(key, (plan = { task, rules, hasInterval: lower !== null || upper !== null }));
    return plan;
  }

  /** Every task shares one price list, so that its costs are tabulated once. */
  private taskOf(request: SkiRentalPolicyRequest): SkiRentalTask {
    const { task } = readSkiRental(request);
    return { ...task, prices: this.blind?.prices ?? task.prices };
  }

  private solved(task: SkiRentalTask): Rule {
    return new Rule(runTask(rentalTasks, task, this.highs).policy as DayPolicy, task);
  }
}
