/** Plays a history of durations. Each is decided from the earlier ones of its group alone. */
import type { SkiRentalPolicyRequest } from '../../../../schemas/index.js';
import { money } from '../../../answers/wording.js';
import { badInput, type NotedResults } from '../../../backtest/backtest.js';
import { type Case, compareRules, type Rule, type Score } from '../../../backtest/compare.js';
import { Counts, type IntervalSettings } from '../../../backtest/intervals.js';
import { learn, newKnowledge, weightsFor } from '../../../core/learning/learner.js';
import type { ProgrammeSolver } from '../../../core/optimise/linear-programme.js';
import { wholeDay } from '../../../core/prediction/scales.js';
import { limits } from '../../../limits.js';
import { rowError } from '../../../table/file-error.js';
import type { Observation } from '../../../table/history.js';
import type { Progress } from '../../../terminal.js';
import { skiRentalLesson, skiRentalMenu } from '../maths/menu.js';
import { mixPolicies } from '../maths/policy.js';
import { isPlain } from '../maths/prices/price-list.js';
import { historyOf, PastRentals, type Rental } from './past-rentals.js';
import {
  hindsightBill,
  type IntervalPlan,
  Policies,
  type RentalTerms,
  ScoredPolicy,
} from './policies.js';

export interface RentalSettings extends IntervalSettings {
  /** The file's units in one billing day. */
  period: number;
  /** So many periods at the start cost nothing. A rental that ends within them is left out. */
  freePeriods?: number;
  learner: boolean;
}

/** A rental, with the policies that were chosen before it began. */
interface RentalCase extends Case {
  rental: Rental;
  plan: IntervalPlan;
  history: ScoredPolicy;
}

const ADAPTIVE = { method: 'adaptive' } as const;

export class RentalReplay {
  private readonly policies: Policies;

  constructor(
    private readonly observations: readonly Observation[],
    terms: RentalTerms,
    private readonly settings: RentalSettings,
    highs: ProgrammeSolver,
  ) {
    this.policies = new Policies(terms, highs);
    const { prices, goal, maxDrawRatio } = this.policies.blind;
    const hasOtherCaps = goal.caps.shortfall < Infinity || maxDrawRatio < Infinity;
    if (settings.learner && (!isPlain(prices) || goal.objective !== 'ratio' || hasOtherCaps)) {
      throw badInput(
        'A learner takes one rent, one price and --max-robustness only. Leave out --learner.',
      );
    }
    const hasAbandoned = observations.some(({ fate }) => fate === 'abandoned');
    if (hasAbandoned && (!isPlain(prices) || terms.objective === 'ratio')) {
      throw badInput('--abandoned needs one rent and one price, and the shortfall objective.');
    }
  }

  results(isGrouped: boolean, onProgress: Progress): NotedResults {
    const counts = new Counts();
    const trial = { own: 'history', rules: this.rules(), count: this.observations.length };
    const results = compareRules({ ...trial, cases: this.cases(counts, isGrouped) }, onProgress);
    const fixed = this.bestFixedDayTotal();
    const details = [
      counts.coverageNote(`${results.cases} rentals`, this.settings.confidence),
      fixed !== null &&
        `With one buy day${isGrouped ? ' for each group' : ''}, chosen in hindsight, the total is ${money(fixed)}.`,
      counts.abandoned > 0 &&
        `${counts.abandoned} were abandoned. Those have no ratio, and count only in money.`,
    ].filter((note) => note !== false);
    return Object.assign(results, counts, { bestFixedDayTotal: fixed, notes: [], details });
  }

  /** For each group, the body that gives the `history` rule's decision for its next rental. */
  requests(): Map<string, SkiRentalPolicyRequest> {
    const requests = new Map<string, SkiRentalPolicyRequest>();
    for (const [group, rentals] of this.byGroup()) {
      const past = new PastRentals();
      for (const rental of rentals) past.add(rental);
      requests.set(group, this.policies.requestFor(past.history));
    }
    return requests;
  }

  private rules(): Rule<RentalCase>[] {
    const planned = (name: string, habit?: string): Rule<RentalCase> => ({
      name,
      habit,
      play: ({ plan, rental }) => plan.policies[name]!.score(rental),
    });
    return [
      planned('forecast'),
      planned('break-even', 'buying at the break-even'),
      planned('worst-case'),
      ...(isPlain(this.policies.blind.prices) ? [planned('follow-prediction')] : []),
      planned('always-rent', 'renting'),
      planned('buy-at-once', 'buying at once'),
      { name: 'history', play: ({ history, rental }) => history.score(rental) },
      ...(this.settings.learner ? [learnerRule()] : []),
    ];
  }

  /** A rental that is still open informs later ones, but is not scored. */
  *cases(counts: Counts, isGrouped = false): Generator<RentalCase> {
    const { policies } = this;
    const { confidence, ownForecasts } = this.settings;
    const groups = new Map<string, PastRentals<IntervalPlan, ScoredPolicy>>();
    for (const [{ group, lower, upper }, rental] of this.rentals()) {
      const past = groups.get(group) ?? groups.set(group, new PastRentals()).get(group)!;
      const { days, fate } = rental;
      if (fate !== 'open') {
        const plan = ownForecasts
          ? policies.fromInterval(
              lower === null ? null : this.inDays(lower),
              upper === null ? null : this.inDays(upper),
              confidence,
            )
          : past.byInterval(confidence, (from, to) => policies.fromInterval(from, to, confidence));
        const history = past.byHistory((known) => policies.fromHistory(known));
        const best = hindsightBill(policies.blind, rental);
        yield { rental, plan, history, best, group: isGrouped ? group : undefined };
        const { span } = plan.task.forecast;
        if (fate === 'abandoned') counts.abandoned++;
        else if (plan.hasInterval) counts.addInterval(days >= span.lower && days <= span.upper);
      }
      past.add(rental);
    }
  }

  /** The total bill with the best single buy day for each group, chosen knowing all of its rentals. */
  private bestFixedDayTotal(): number | null {
    if (this.policies.blind.prices.tiers.length > 1) return null;
    let total = 0;
    for (const all of this.byGroup().values()) {
      const rentals = all.filter(({ fate }) => fate !== 'open');
      const { prediction, abandonChance } = historyOf(rentals);
      const best = this.policies.fromHistory(
        { prediction: { ...prediction, confidence: 1 } },
        { ...UNCAPPED, abandonChance },
      );
      for (const rental of rentals) total += best.score(rental).cost;
    }
    return total;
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

function learnerRule(): Rule<RentalCase> {
  const knowledge = newKnowledge('adaptive');
  return {
    name: 'learner',
    play({ rental: { days, fate }, plan: { task, policies } }): Score {
      const menu = skiRentalMenu(task, policies['forecast']!.policy, limits.days);
      const policy = mixPolicies(menu.options, weightsFor(ADAPTIVE, knowledge, menu.situation));
      if (fate === 'ended') learn(ADAPTIVE, knowledge, skiRentalLesson(menu, task.prices, days));
      return new ScoredPolicy(policy, task).score({ days, fate });
    },
  };
}

const UNCAPPED: RentalTerms = {
  algorithm: 'deterministic',
  objective: 'shortfall',
  maxRobustness: undefined,
  maxShortfall: undefined,
  maxDrawRatio: undefined,
};
