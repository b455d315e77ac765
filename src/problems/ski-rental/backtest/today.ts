/** What one group should buy at the end of the file, by the rule that its verdict advises. */
import type { Verdict } from '../../../../schemas/index.js';
import type { Advice } from '../../../backtest/backtest.js';
import { finiteOrNull } from '../../../core/numbers.js';
import { historyRequest } from '../history/past.js';
import { drawDays } from '../maths/policy.js';
import { type SimpleRule, simpleRules } from '../maths/simple-rules.js';
import { advisedRule } from '../../../backtest/verdict.js';
import type { DatedRental } from './past-rentals.js';
import type { Policies } from './policies.js';

/** `history` is the part of the group's `rentals` that whento's rule remembers. */
export function adviseToday(
  policies: Policies,
  verdict: Verdict,
  history: DatedRental[],
  rentals: DatedRental[],
): Omit<Advice, 'group'> {
  const { terms, blind } = policies;
  const rule = advisedRule(verdict);
  const policy =
    rule === verdict.rule
      ? policies.solve(policies.read(historyRequest(terms, history))).policy
      : simpleRules(blind)[rule as SimpleRule];
  // A rule that draws its day is shown by its median.
  const buyDay = drawDays(policy, 0.5, blind.prices.tiers.length).at(-1)!;
  const buy = rentals.filter(({ status, days }) => status === 'open' && days + 1 >= buyDay).length;
  const price = terms.buyCost === undefined ? null : buy * terms.buyCost;
  return { rule, buyDay: finiteOrNull(buyDay), buy, price };
}
