/** Bills every rule and hindsight from each review to the next, and compares them. */
import { count, exactly, percent } from '../../../answers/wording.js';
import type { NotedResults } from '../../../backtest/backtest.js';
import { type Case, compareRules, type Score } from '../../../backtest/compare.js';
import { sum } from '../../../core/numbers.js';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import type { Range } from '../../../core/prediction/forecast.js';
import { seriesInterval } from '../../../core/statistics.js';
import { fieldProblem } from '../../../errors.js';
import type { Progress } from '../../../terminal.js';
import { unitsIn } from '../maths/purchase.js';
import { planInHindsight } from './hindsight.js';
import type { Usage } from './periods.js';
import {
  billPlan,
  buyByGrowth,
  buyByLookBack,
  type Buyer,
  buyToFloor,
  makePlan,
  type PurchasePlan,
  type Terms,
} from './replay.js';

export interface FleetTrial extends Usage {
  isGrouped: boolean;
  /** The first period to score. */
  first: number;
  terms: Terms;
  /** The caller's forecast of growth, if there is one. */
  ranges?: Range[];
}

export type FleetResults = NotedResults & { hindsightExact: boolean };

/** The periods from one review to the next, with each rule's bill. */
interface Stretch extends Case {
  review: number;
  costs: number[];
}

export function scoreRules(
  trial: FleetTrial,
  highs: ProgramSolver,
  onProgress: Progress,
): FleetResults {
  const { groups, isGrouped, starts, first, terms, ranges } = trial;
  const rules: { name: string; baselineDescription?: string; buyer: Buyer }[] = [
    { name: 'always-rent', baselineDescription: 'renting', buyer: () => 0 },
    {
      name: 'look-back',
      baselineDescription: 'buying the best count for recent usage',
      buyer: buyByLookBack,
    },
    {
      name: 'floor',
      baselineDescription: 'buying up to the lowest recent usage',
      buyer: buyToFloor,
    },
    { name: 'history', buyer: (past, now) => buyByGrowth(past, now, ranges) },
  ];
  const cases: Stretch[] = [];
  let hindsightExact = true;
  for (const [done, [name, usage]] of [...groups].entries()) {
    onProgress('Replaying', done / groups.size);
    const scored = usage.subarray(first);
    if (scored.length === 0) continue;
    const plans = rules.map(({ buyer }) => makePlan(usage, first, terms, buyer));
    const hindsight = planInHindsight(scored, terms, plans, highs);
    hindsightExact &&= hindsight.exact;
    const bills = plans.map((plan) => billByReview(scored, plan, terms));
    billByReview(scored, hindsight.plan, terms).forEach((best, review) => {
      const time = starts?.[first + review * terms.review];
      const group = isGrouped ? name : undefined;
      cases.push({ review, time, group, best, costs: bills.map((bill) => bill[review]!) });
    });
  }
  if (cases.length === 0) {
    throw fieldProblem(
      '/recent',
      `Nothing is left to score, since the first ${count(first)} periods are only history. ` +
        'Send a longer file or a lower --recent, or ask for the request alone with --request.',
    );
  }
  cases.sort((a, b) => a.review - b.review);

  const playing = rules.map((rule, at) => ({
    ...rule,
    play: ({ costs }: Stretch): Score => ({ cost: costs[at]! }),
  }));
  const results = compareRules(
    { own: 'history', rules: playing, cases, count: cases.length },
    onProgress,
  );
  const addedBy = (name: string): string => {
    const { buyer } = rules.find((rule) => rule.name === name)!;
    return exactly(unitsIn(buyer([...groups.values()][0]!, terms), terms));
  };
  const notes = [
    results.bestSimpleRule !== 'always-rent' && describeAgainstRenting(cases),
    !isGrouped &&
      `To the ${exactly(terms.owned)} owned, whento would now add ${addedBy('history')}, and ${results.bestSimpleRule} ${addedBy(results.bestSimpleRule)}.`,
    `Each case runs from one review to the next, ${count(terms.review)} periods later. ` +
      'Every rule pays for a unit only as far as the file goes, so a later fall in demand is not counted.',
    !hindsightExact &&
      'Hindsight is the cheapest plan that was found: with rates and units that expire, this file is too large to prove it best.',
  ].filter((note) => typeof note === 'string');
  return { ...results, hindsightExact, notes, details: [] };
}

function billByReview(usage: Float64Array, plan: PurchasePlan, terms: Terms): number[] {
  const bills = billPlan(usage, plan, terms);
  return plan.map((_, at) => sum(bills.subarray(at * terms.review, (at + 1) * terms.review)));
}

/**
 * A note on the saving against always renting, which is what most callers do today. The share is a
 * ratio of two totals, so its interval comes from the residuals, saving − share × bill.
 */
function describeAgainstRenting(cases: Stretch[]): string | undefined {
  const bills = new Float64Array(cases.at(-1)!.review + 1);
  const savings = bills.slice();
  for (const { review, costs } of cases) {
    bills[review]! += costs[0]!;
    savings[review]! += costs[0]! - costs.at(-1)!;
  }
  const share = sum(savings) / sum(bills);
  const error = seriesInterval(savings.map((saving, at) => saving - share * bills[at]!));
  if (!error || !share) return undefined;
  const end = (mean: number): string => percent(share + (mean * bills.length) / sum(bills));
  return `Against always renting, whento would have saved ${percent(share)} of the bill (${end(error.low).slice(0, -1)} to ${end(error.high)}).`;
}
