/** What a policy would have cost on the samples, beside the rules that people use without one. */
import type { Forecast } from '../../../core/prediction/forecast.js';
import { followBill } from './evaluate/bill.js';
import { type DayPolicy, switchOn } from './policy.js';
import { bestFor, costModel } from './prices/costs.js';
import type { SkiRentalProblem } from './problem.js';

export const SIMPLE_RULES = ['always-rent', 'buy-at-once', 'break-even'] as const;
export type SimpleRule = (typeof SIMPLE_RULES)[number];

/** `break-even` enters each tier on the first day for which hindsight would have. */
export function simpleRules({
  prices,
  daysRented,
}: SkiRentalProblem): Record<SimpleRule, DayPolicy> {
  const { breakEvenDays } = costModel(prices);
  return {
    'always-rent': switchOn([]),
    'buy-at-once': switchOn(prices.tiers.map(() => daysRented + 1)),
    'break-even': switchOn(breakEvenDays.map((day) => Math.max(day, daysRented + 1))),
  };
}

/** With no policy, hindsight's. Rentals that outlast every sample count as long as the longest. */
export function meanCost({ prices, forecast }: SkiRentalProblem, policy?: DayPolicy): number {
  const costs = costModel(prices);
  const lossAt = policy && followBill(policy, prices);
  let [total, weights] = [0, 0];
  eachSample(forecast, (days, weight) => {
    total += weight * (bestFor(costs, days) + (lossAt?.(days).shortfall ?? 0));
    weights += weight;
  });
  return total / weights;
}

function eachSample(
  { samples, ranges }: Forecast,
  visit: (days: number, weight: number) => void,
): void {
  samples?.days.forEach((days, at) => visit(days, samples.weights[at]!));
  for (const { lower, weight } of ranges.slice(0, -1)) visit(lower, weight);
}
