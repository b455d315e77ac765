/** What to buy at the end of the file, by the rule that the verdict advises. */
import type { FleetPurchase } from '../../../../schemas/index.js';
import { counted, exactly, type Words } from '../../../answers/wording.js';
import type { Advice } from '../../../backtest/backtest.js';
import type { Results } from '../../../backtest/compare.js';
import { advisedRule } from '../../../backtest/verdict.js';
import { groupBy } from '../../../core/lists.js';
import type { Forecast } from '../../../core/prediction/forecast.js';
import { quote } from '../../../table/file-error.js';
import { stepText } from '../../../table/time/steps.js';
import { pricePerPeriod, type Purchase, type Terms, totalUnits } from '../maths/terms.js';
import { listRules } from './rules.js';

export interface Fleet {
  /** `forecast` is the caller's forecast of growth, if there is one. */
  groups: { name: string; used: Float64Array; terms: Terms; forecast?: Forecast }[];
  periodMs?: number;
  /** Whether the usage is money, as on a cloud bill, so that a purchase is a commitment to spend. */
  isSpend: boolean;
  words: Words;
}

export interface Today extends Advice {
  purchases: FleetPurchase[];
}

export function adviseToday(
  fleet: Fleet,
  results: Results,
): { today: Today[]; lead: string; comparison?: string } {
  const groups = new Map(fleet.groups.map((group) => [group.name, group]));
  const buyBy = (rule: string, group: string | null): Purchase[] => {
    const { used, terms, forecast } = groups.get(group ?? '')!;
    return listRules(terms, forecast)
      .find(({ name }) => name === rule)!
      .buyer(used, terms);
  };
  const advice = (results.groups ?? [{ name: null, verdict: results.verdict }]).map(
    ({ name, verdict }) => {
      const rule = advisedRule(verdict);
      return { group: name, rule, purchases: buyBy(rule, name) };
    },
  );
  const today = advice.map(({ group, rule, purchases }) => ({
    group,
    rule,
    buy: totalUnits(purchases),
    pricePerPeriod: pricePerPeriod(purchases),
    purchases: purchases.map(({ after, offer, units }) => ({ after, offer: offer.name, units })),
  }));
  const action = describePurchases(
    advice.flatMap(({ purchases }) => purchases),
    fleet,
  );
  if (results.groups) {
    return { today, lead: `Today, by the rule that each group's verdict advises, ${action}.` };
  }

  const { rule, against } = results.verdict;
  const added = (name: string): string => exactly(totalUnits(buyBy(name, null)));
  const advised = today[0]!.rule;
  const { owned } = fleet.groups[0]!.terms;
  return {
    today,
    lead: `Today, by ${advised === rule ? "whento's rule" : `the rule ${advised}`}, ${action}.`,
    comparison: `To the ${exactly(owned)} owned, whento would now add ${added(rule)}, and ${against} ${added(against)}.`,
  };
}

/** Such as "buy 3 units for 365 days, which commits you to 2.19 a day". */
function describePurchases(purchases: Purchase[], { periodMs, isSpend, words }: Fleet): string {
  if (purchases.length === 0) return isSpend ? 'commit to nothing' : 'buy nothing';
  const period = periodMs ? stepText(periodMs) : '1 period';
  const each = `every ${period}`.replace('every 1 hour', 'an hour').replace('every 1 ', 'a ');
  const byOffer = groupBy(purchases, ({ offer: { name, term } }) => {
    const length = periodMs ? stepText(term * periodMs) : counted(term, 'period');
    return `${name === null ? '' : ` on ${quote(name)}`} for ${length}`;
  });
  const parts = Array.from(byOffer, ([terms, bought]) =>
    isSpend
      ? `${words.price(pricePerPeriod(bought))} ${each}${terms}`
      : `${counted(totalUnits(bought), 'unit')}${terms}`,
  ).join(' and ');
  return isSpend
    ? `commit ${parts}, which covers ${words.price(totalUnits(purchases))} ${each} of the bill`
    : `buy ${parts}, which commits you to ${words.price(pricePerPeriod(purchases))} ${each}`;
}
