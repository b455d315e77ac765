/** The rules that people use without a forecast. */
import { type DayPolicy, switchOn } from './policy.js';
import { costModel } from './prices/costs.js';
import type { SkiRentalProblem } from './problem.js';

export const SIMPLE_RULES = ['always-rent', 'buy-at-once', 'break-even'] as const;
export type SimpleRule = (typeof SIMPLE_RULES)[number];

/** How a verdict names each rule. */
export const RULE_DESCRIPTIONS: Record<SimpleRule, string> = {
  'always-rent': 'renting',
  'buy-at-once': 'buying at once',
  'break-even': 'buying at the break-even',
};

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
