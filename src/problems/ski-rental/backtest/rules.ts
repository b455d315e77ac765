/** The rules that a rent-or-buy backtest compares. */
import type { Case, Rule, Score } from '../../../backtest/compare.js';
import { type Advisers, drawAdvice } from '../history/advisers.js';
import { ADVISERS, keepForecast } from '../history/forecasts.js';
import { RULE_DESCRIPTIONS, type SimpleRule } from '../maths/simple-rules.js';
import type { DatedRental } from './past-rentals.js';
import type { IntervalPlan, Policies } from './policies.js';

/** A rental, with what was known when it began. */
export interface RentalCase extends Case {
  rental: DatedRental;
  /** Those of the rental's group. */
  policies: Policies;
  plan: IntervalPlan;
  advisers: Advisers;
}

export function rentalRules(arePricesPlain: boolean, hasLearner: boolean): Rule<RentalCase>[] {
  const planned = (name: string): Rule<RentalCase> => ({
    name,
    baselineDescription: RULE_DESCRIPTIONS[name as SimpleRule],
    play: ({ plan, rental }) => plan.policies[name]!.score(rental.days),
  });
  return [
    planned('forecast'),
    planned('break-even'),
    planned('worst-case'),
    ...(arePricesPlain ? [planned('follow-prediction')] : []),
    planned('always-rent'),
    planned('buy-at-once'),
    {
      name: 'history',
      play: ({ policies, advisers, rental }) =>
        policies.fromAdviser(advisers.history).score(rental.days),
    },
    ...(hasLearner ? [learnerRule()] : []),
  ];
}

/** A learner that is sent each rental's interval as its prediction. */
function learnerRule(): Rule<RentalCase> {
  let played = 0;
  return {
    name: 'learner',
    play({ rental, policies, plan: { stated }, advisers }): Score {
      const forecast = keepForecast(stated.task.forecast);
      if (!forecast) return policies.fromAdviser(advisers.history).score(rental.days);
      const advised = advisers.tasksFor(stated, forecast).map((read) => policies.fromAdviser(read));
      const advice = drawAdvice(
        advised.map(({ policy }) => policy),
        `${played++}`,
      );
      rental.forecast = { ...forecast, advice };
      return advised[ADVISERS.indexOf(advisers.leader())]!.score(rental.days);
    },
  };
}
