/** Plays a history of durations. Each is decided from the earlier ones of its group alone. */
import type { SkiRentalPolicyRequest } from '../../../../schemas/index.js';
import type { Case, Score } from '../../../backtest/scores.js';
import { learn, newKnowledge, weightsFor } from '../../../core/learning/learner.js';
import type { ProgrammeSolver } from '../../../core/optimise/linear-programme.js';
import { wholeDay } from '../../../core/prediction/scales.js';
import { limits } from '../../../limits.js';
import { rowError } from '../../../table/file-error.js';
import type { Observation } from '../../../table/history.js';
import { skiRentalLesson, skiRentalMenu } from '../maths/menu.js';
import { mixPolicies } from '../maths/policy.js';
import { isPlain } from '../maths/prices/price-list.js';
import { historyOf, PastRentals, type Rental } from './past-rentals.js';
import { type Plan, Rule, Rules, type Terms } from './rules.js';

export interface SkiRentalSettings extends Terms {
  /** The file's units in one billing day. */
  period: number;
  /** So many periods at the start cost nothing. A rental that ends within them is left out. */
  freePeriods?: number;
  confidence: number;
  ownForecasts: boolean;
  learner: boolean;
}

const ADAPTIVE = { method: 'adaptive' } as const;

export class SkiRentalBacktest {
  private readonly rules: Rules;
  private readonly knowledge = newKnowledge('adaptive');

  constructor(
    private readonly observations: readonly Observation[],
    private readonly settings: SkiRentalSettings,
    highs: ProgrammeSolver,
  ) {
    const {
      period: _,
      freePeriods: _free,
      confidence: _sure,
      ownForecasts: _own,
      learner,
      ...terms
    } = settings;
    this.rules = new Rules(terms, highs);
    const { prices, goal, maxDrawRatio } = this.rules.blind;
    const isPapers =
      isPlain(prices) &&
      goal.objective === 'ratio' &&
      goal.caps.shortfall === Infinity &&
      maxDrawRatio === Infinity;
    if (learner && !isPapers) {
      throw new Error(
        'A learner takes one rent, one price and --max-robustness only. Leave out --learner.',
      );
    }
    if (
      observations.some(({ fate }) => fate === 'abandoned') &&
      (!isPlain(prices) || terms.objective === 'ratio')
    ) {
      throw new Error('--abandoned needs one rent and one price, and the shortfall objective.');
    }
  }

  /** A rental that is still open informs later ones, but is not scored. */
  *cases(): Generator<Case> {
    const { rules, settings } = this;
    const { confidence, ownForecasts } = settings;
    const groups = new Map<string, PastRentals<Plan, Rule>>();
    for (const [{ group, lower, upper }, rental] of this.rentals()) {
      const past = groups.get(group) ?? groups.set(group, new PastRentals()).get(group)!;
      if (rental.fate !== 'open') {
        const plan = ownForecasts
          ? rules.fromInterval(
              lower === null ? null : this.inDays(lower),
              upper === null ? null : this.inDays(upper),
              confidence,
            )
          : past.byInterval(confidence, (from, to) => rules.fromInterval(from, to, confidence));
        yield this.play(
          rental,
          plan,
          past.byHistory((history) => rules.fromHistory(history)),
        );
      }
      past.add(rental);
    }
  }

  /** For each group, the body that gives the `history` rule's decision for its next rental. */
  requests(): Map<string, SkiRentalPolicyRequest> {
    const requests = new Map<string, SkiRentalPolicyRequest>();
    for (const [group, rentals] of this.byGroup()) {
      const past = new PastRentals();
      for (const rental of rentals) past.add(rental);
      requests.set(group, this.rules.requestFor(past.history));
    }
    return requests;
  }

  /** The total bill with the best single buy day for each group, chosen knowing all of its rentals. */
  bestFixedDayTotal(): number | null {
    if (this.rules.blind.prices.tiers.length > 1) return null;
    let total = 0;
    for (const all of this.byGroup().values()) {
      const rentals = all.filter(({ fate }) => fate !== 'open');
      const { prediction, abandonChance } = historyOf(rentals);
      const rule = this.rules.fromHistory(
        { prediction: { ...prediction, confidence: 1 } },
        { ...UNCAPPED, abandonChance },
      );
      for (const rental of rentals) total += this.rules.best(rental) + rule.score(rental).shortfall;
    }
    return total;
  }

  private play(rental: Rental, { task, rules, hasInterval }: Plan, history: Rule): Case {
    const { days, fate } = rental;
    const scores: Record<string, Score> = {};
    for (const name in rules) scores[name] = rules[name]!.score(rental);
    scores['history'] = history.score(rental);
    if (this.settings.learner) {
      const menu = skiRentalMenu(task, rules['forecast']!.policy, limits.days);
      const weights = weightsFor(ADAPTIVE, this.knowledge, menu.situation);
      scores['learner'] = new Rule(mixPolicies(menu.options, weights), task).score(rental);
      if (fate === 'ended') {
        learn(ADAPTIVE, this.knowledge, skiRentalLesson(menu, task.prices, days));
      }
    }
    const { lower, upper } = task.forecast.span;
    const covered = hasInterval && fate === 'ended' ? days >= lower && days <= upper : null;
    return { scores, best: this.rules.best(rental), covered, abandoned: fate === 'abandoned' };
  }

  private *rentals(): Generator<[Observation, Rental]> {
    const { freePeriods = 0 } = this.settings;
    for (const observation of this.observations) {
      const { row, value, fate = 'ended' } = observation;
      if (value < 0) throw rowError(row, `a duration cannot be negative, and this is ${value}.`);
      const billed = this.inDays(value);
      if (freePeriods > 0 && billed <= 1e-9 && fate !== 'abandoned') continue;
      yield [observation, { days: wholeDay(Math.min(billed, limits.magnitude)), fate }];
    }
  }

  private byGroup(): Map<string, Rental[]> {
    const groups = new Map<string, Rental[]>();
    // Most rentals of a long file are alike, and can share one object.
    const alike = new Map<number, Rental>();
    for (const [{ group }, rental] of this.rentals()) {
      const { days, fate } = rental;
      const shared = fate === 'ended' && (alike.get(days) ?? alike.set(days, rental).get(days));
      (groups.get(group) ?? groups.set(group, []).get(group)!).push(shared || rental);
    }
    return groups;
  }

  private inDays(value: number): number {
    return value / this.settings.period - (this.settings.freePeriods ?? 0);
  }
}

const UNCAPPED: Terms = {
  algorithm: 'deterministic',
  objective: 'shortfall',
  maxRobustness: undefined,
  maxShortfall: undefined,
  maxDrawRatio: undefined,
};
