/** What to buy at the end of the file, by the rule that the verdict advises. */
import type { FleetPurchase, Verdict } from '../../../../schemas/index.js';
import { counted, exactly } from '../../../answers/wording.js';
import type { Results } from '../../../backtest/compare.js';
import { quote } from '../../../table/file-error.js';
import { pricePerPeriod, type Purchase, type Terms, totalUnits } from '../maths/terms.js';
import type { FleetRule } from './rules.js';

export interface Today {
  /** Null without `--group`. */
  group: string | null;
  rule: string;
  buy: number;
  pricePerPeriod: number;
  purchases: FleetPurchase[];
}

export function adviseToday(
  groups: Map<string, Float64Array>,
  terms: Terms,
  rules: FleetRule[],
  results: Results,
): { today: Today[]; lead: string; comparison?: string } {
  const buyBy = (rule: string, group: string | null): Purchase[] => {
    const usage = group === null ? [...groups.values()][0]! : groups.get(group)!;
    return rules.find(({ name }) => name === rule)!.buyer(usage, terms);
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
    terms,
  );
  if (results.groups) {
    return { today, lead: `Today, by the rule that each group's verdict advises, ${action}.` };
  }

  const { rule, against } = results.verdict;
  const added = (name: string): string => exactly(totalUnits(buyBy(name, null)));
  const advised = today[0]!.rule;
  return {
    today,
    lead: `Today, by ${advised === rule ? "whento's rule" : `the rule ${advised}`}, ${action}.`,
    comparison: `To the ${exactly(terms.owned)} owned, whento would now add ${added(rule)}, and ${against} ${added(against)}.`,
  };
}

function advisedRule({ outcome, rule, against }: Verdict): string {
  return outcome === 'better' ? rule : against;
}

/** Such as "buy 3 units for 365 periods, which commits you to 2.19 a period". */
function describePurchases(purchases: Purchase[], { offers }: Terms): string {
  if (purchases.length === 0) return 'buy nothing';
  const parts = offers.flatMap((offer) => {
    const units = totalUnits(purchases.filter((purchase) => purchase.offer === offer));
    const name = offer.name === null ? '' : ` on ${quote(offer.name)}`;
    return units > 0
      ? [`${counted(units, 'unit')}${name} for ${counted(offer.term, 'period')}`]
      : [];
  });
  return `buy ${parts.join(' and ')}, which commits you to ${exactly(pricePerPeriod(purchases))} a period`;
}
