/** What a policy would have cost on the samples, beside the rules that people use without one. */
import { followBill } from './evaluate/bill.js';
import { type DayPolicy, switchOn } from './policy.js';
import { bestFor, costModel } from './prices/costs.js';
import type { SkiRentalProblem } from './problem.js';

export const SIMPLE_RULES = ['always-rent', 'buy-at-once', 'break-even'] as const;
export type SimpleRule = (typeof SIMPLE_RULES)[number];

/** `break-even` enters each tier on the first day for which hindsight would have. */
export function simpleRules(problem: SkiRentalProblem): Record<SimpleRule, DayPolicy> {
  const { prices, daysRented } = problem;
  const { breakEvenDays } = costModel(prices);
  return {
    'always-rent': switchOn([]),
    'buy-at-once': switchOn(prices.tiers.map(() => daysRented + 1)),
    'break-even': switchOn(breakEvenDays.map((day) => Math.max(day, daysRented + 1))),
  };
}

/** A policy's mean cost, or with none hindsight's. A range of open rentals counts as its first day. */
export function meanCost({ prices, forecast }: SkiRentalProblem, policy?: DayPolicy): number {
  const costs = costModel(prices);
  const lossAt = policy && followBill(policy, prices);
  let [total, weights] = [0, 0];
  const add = (days: number, weight: number): void => {
    total += weight * (bestFor(costs, days) + (lossAt?.(days).shortfall ?? 0));
    weights += weight;
  };
  const { samples, ranges } = forecast;
  samples?.days.forEach((days, at) => add(days, samples.weights[at]!));
  for (const { lower, weight } of ranges.slice(0, -1)) add(lower, weight);
  return total / weights;
}
