/** The rules that a rent-or-buy backtest compares. */
import type { Case, Rule, Score } from '../../../backtest/compare.js';
import { learn, newKnowledge, weightsFor } from '../../../core/learning/learner.js';
import { limits } from '../../../limits.js';
import { skiRentalLesson, skiRentalMenu } from '../maths/menu.js';
import { mixPolicies } from '../maths/policy.js';
import type { PriceList } from '../maths/prices/price-list.js';
import type { DatedRental } from './past-rentals.js';
import { type IntervalPlan, ScoredPolicy } from './policies.js';

/** A rental, with the policies that were chosen when it began. */
export interface RentalCase extends Case {
  rental: DatedRental;
  plan: IntervalPlan;
  history: ScoredPolicy;
}

const ADAPTIVE = { method: 'adaptive' } as const;

export function rentalRules(prices: PriceList, hasLearner: boolean): Rule<RentalCase>[] {
  const planned = (name: string, baselineDescription?: string): Rule<RentalCase> => ({
    name,
    baselineDescription,
    play: ({ plan, rental }) => plan.policies[name]!.score(rental.days),
  });
  return [
    planned('forecast'),
    planned('break-even', 'buying at the break-even'),
    planned('worst-case'),
    ...(prices.model === 'plain' ? [planned('follow-prediction')] : []),
    planned('always-rent', 'renting'),
    planned('buy-at-once', 'buying at once'),
    { name: 'history', play: ({ history, rental }) => history.score(rental.days) },
    ...(hasLearner ? [learnerRule()] : []),
  ];
}

function learnerRule(): Rule<RentalCase> {
  const knowledge = newKnowledge('adaptive');
  return {
    name: 'learner',
    play({ rental, plan: { task, policies } }): Score {
      const menu = skiRentalMenu(task, policies['forecast']!.policy, limits.days);
      const policy = mixPolicies(menu.options, weightsFor(ADAPTIVE, knowledge, menu.situation));
      if (rental.status === 'ended') {
        const lesson = skiRentalLesson(menu, task.prices, rental.days);
        rental.onEnd = (): void => void learn(ADAPTIVE, knowledge, lesson);
      }
      return new ScoredPolicy(policy, task).score(rental.days);
    },
  };
}
