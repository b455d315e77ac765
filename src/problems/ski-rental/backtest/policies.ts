/** The policies that a rent-or-buy backtest compares, each made by the service's own code. */
import { LRUCache } from 'lru-cache';
import type { SkiRentalPolicyRequest } from '../../../../schemas/index.js';
import type { Score } from '../../../backtest/compare.js';
import { NO_CAPS } from '../../../core/loss.js';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import { forecastKey } from '../../../core/prediction/forecast.js';
import type { MadePrediction } from '../../../core/prediction/intervals.js';
import { runTask } from '../../../core/task.js';
import type { RentalTerms } from '../history/past.js';
import { evaluateDays, lossAt, wastedIfAbandoned } from '../maths/evaluate/evaluate.js';
import type { DayPolicy } from '../maths/policy.js';
import { bestFor, costModel } from '../maths/prices/costs.js';
import { fullPrice } from '../maths/prices/price-list.js';
import { simpleRules } from '../maths/simple-rules.js';
import { rentalTasks, type SkiRentalTask } from '../maths/task.js';
import { type ReadSkiRental, readSkiRental } from '../read.js';

/**
 * The policies for one interval forecast, by rule name. Rules that ignore the interval are here
 * too, because their guarantee depends on it.
 */
export interface IntervalPlan {
  task: SkiRentalTask;
  policies: Record<string, ScoredPolicy>;
  hasInterval: boolean;
  /** The interval as a learner reads it, whose default objective is the bill. */
  stated: ReadSkiRental;
}

const SCORES_KEPT = 256;

/**
 * A policy with a cache of scores by rental length. A randomised policy is scored by its expected
 * cost.
 */
export class ScoredPolicy {
  private readonly scores = new Map<number, Score>();

  constructor(
    readonly policy: DayPolicy,
    private readonly task: SkiRentalTask,
    private readonly promise = evaluateDays(policy, task).guarantee.drcr,
  ) {}

  score(days: number): Score {
    const { policy, task, promise } = this;
    let score = this.scores.get(days);
    if (score) return score;
    const { ratio, shortfall } =
      days === Infinity
        ? { ratio: null, shortfall: wastedIfAbandoned(policy, task.prices) }
        : lossAt(policy, task.prices, days);
    score = { cost: hindsightBill(task, days) + shortfall * task.goal.unit, ratio, promise };
    if (this.scores.size < SCORES_KEPT) this.scores.set(days, score);
    return score;
  }
}

export function hindsightBill({ prices, goal }: SkiRentalTask, days: number): number {
  return days === Infinity ? 0 : bestFor(costModel(prices), days) * goal.unit;
}

export class Policies {
  /** The task with no prediction. */
  readonly blind: SkiRentalTask;
  private readonly worstCase: ScoredPolicy;
  private readonly plans = new LRUCache<string, IntervalPlan>({ max: 1000 });
  private readonly advised = new WeakMap<ReadSkiRental, ScoredPolicy>();

  constructor(
    readonly terms: RentalTerms,
    private readonly highs: ProgramSolver,
  ) {
    this.blind = this.read({ ...terms, abandonChance: undefined });
    this.worstCase = this.solve(this.blind);
  }

  /** The policy of an adviser's task, which is solved once. */
  fromAdviser(read: ReadSkiRental): ScoredPolicy {
    if (!this.advised.has(read)) {
      this.advised.set(read, this.solve({ ...read.task, prices: this.blind.prices }));
    }
    return this.advised.get(read)!;
  }

  /** The total bill with the best single buy day, chosen knowing all of these lengths. */
  bestFixedDayTotal(lengths: readonly number[]): number {
    const samples = lengths.filter(Number.isFinite);
    const task = this.read({
      ...this.terms,
      algorithm: 'deterministic',
      solver: 'auto',
      objective: 'shortfall',
      abandonChance: 1 - samples.length / lengths.length,
      prediction: { samples, confidence: 1 },
    });
    const best = this.solve(uncapped(task));
    return lengths.reduce((total, days) => total + best.score(days).cost, 0);
  }

  fromInterval(prediction: MadePrediction['prediction']): IntervalPlan {
    const { lower, upper } = prediction;
    const task = this.read({ ...this.terms, abandonChance: undefined, prediction });
    const point = lower === null || upper === null ? undefined : (lower + upper) / 2;
    const key = `${forecastKey(task.forecast)} ${point === undefined ? '' : point >= fullPrice(task.prices)}`;
    let plan = this.plans.get(key);
    if (plan) return plan;

    const policies: IntervalPlan['policies'] = {
      forecast: this.solve(task),
      'worst-case': this.worstCase,
    };
    for (const [name, policy] of Object.entries(simpleRules(task))) {
      policies[name] = new ScoredPolicy(policy, task);
    }
    // Without a midpoint or a plain price list, this rule falls back on buying at the break-even.
    policies['follow-prediction'] =
      point === undefined || task.prices.model !== 'plain'
        ? policies['break-even']!
        : this.solve({ ...uncapped(task), algorithm: 'follow-prediction', point });
    const { objective = 'shortfall' } = this.terms;
    const stated = readSkiRental({ ...this.terms, objective, prediction });
    plan = { task, policies, hasInterval: lower !== null || upper !== null, stated };
    this.plans.set(key, plan);
    return plan;
  }

  /** Every task shares one price list, so that its costs are tabulated once. */
  read(request: SkiRentalPolicyRequest): SkiRentalTask {
    const { task } = readSkiRental(request);
    return { ...task, prices: this.blind?.prices ?? task.prices };
  }

  solve(task: SkiRentalTask): ScoredPolicy {
    const { policy, guarantee } = runTask(rentalTasks, task, this.highs);
    return new ScoredPolicy(policy as DayPolicy, task, guarantee.drcr);
  }
}

function uncapped(task: SkiRentalTask): SkiRentalTask {
  return { ...task, goal: { ...task.goal, caps: NO_CAPS }, maxDrawRatio: Infinity };
}
