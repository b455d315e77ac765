/** A rent-or-buy answer in a few plain sentences, with the money. */
import type * as api from '../../../schemas/index.js';
import { finiteOrNull } from '../../answers/promised.js';
import { count, money, percent } from '../../answers/wording.js';
import { sum } from '../../core/numbers.js';
import { saysNothing } from '../../core/prediction/forecast.js';
import { wastedIfAbandoned } from './maths/evaluate/evaluate.js';
import { type DayPolicy, listDays, PROBABILITY_NOISE } from './maths/policy.js';
import { meanCost, SIMPLE_RULES, type SimpleRule, simpleRules } from './maths/simple-rules.js';
import type { SkiRentalTask, SolvedSkiRental } from './maths/task.js';
import type { ReadSkiRental } from './read.js';

const RULE_NAMES: Record<SimpleRule, string> = {
  'always-rent': 'always renting',
  'buy-at-once': 'buying at once',
  'break-even': 'buying at the break-even',
};

/** `drawn` is a decision's day for each tier. A whole policy has none. */
export function explainSkiRental(
  read: ReadSkiRental,
  solved: SolvedSkiRental,
  drawn?: readonly number[],
): api.SkiRentalExplanation {
  const { task } = read;
  const { policy } = solved;
  const breakEvenDay = finiteOrNull(solved.breakEvenDays[0]!);
  const action =
    'runs' in policy ? describeAction(policy, read.tierNames, drawn) : timedAction(policy.buyAfter);
  if (!('runs' in policy) || !task.forecast.samples) {
    const summary = `${action} ${expectation(task, solved)} ${worstCase(task, solved)}`;
    return { summary, breakEvenDay };
  }
  const rules = { whento: policy, ...simpleRules(task), hindsight: undefined };
  const costs = Object.entries(rules).map(([rule, each]) => ({
    rule,
    expectedCost: meanCost(task, each) * task.goal.unit,
  }));
  const summary = `${action} ${saving(task, policy)} ${worstCase(task, solved)}`;
  return { summary, breakEvenDay, costs };
}

function timedAction(buyAfter: number): string {
  if (buyAfter === Infinity) return 'Keep renting, and never buy.';
  return `Rent for ${money(buyAfter)} days, then buy if it is still needed.`;
}

function describeAction(
  policy: DayPolicy,
  tierNames?: string[],
  drawn?: readonly number[],
): string {
  const listed = listDays(policy);
  const steps = (tierNames ?? [undefined]).flatMap((name, tier) => {
    const own = listed.filter((each) => each.tier === tier);
    if (own.length === 0 || drawn?.[tier] === Infinity) return [];
    const [first, last] = [own[0]!, own.at(-1)!].map(({ day }) => count(day));
    const chance = sum(own.map(({ probability }) => probability));
    const when = drawn
      ? `day ${count(drawn[tier]!)}`
      : first === last
        ? `day ${first}`
        : `a day drawn from ${first} to ${last}`;
    const odds =
      !drawn && chance < 1 - PROBABILITY_NOISE ? ` (in ${percent(chance)} of draws)` : '';
    return `${name === undefined ? 'buy' : `move to ${JSON.stringify(name)}`} on ${when}${odds}`;
  });
  const isCertain = listed.every(({ probability }) => probability > 1 - PROBABILITY_NOISE);
  const aside =
    drawn && !isCertain ? '; that was drawn at random, as no fixed day promises as much' : '';
  if (steps.length === 0) return `Keep renting, and never buy${aside}.`;
  return `If it is still needed, ${steps.join(', then ')}${aside}.`;
}

function expectation(
  { forecast, goal, abandonChance }: SkiRentalTask,
  { shortfall }: SolvedSkiRental,
): string {
  const condition = saysNothing(forecast)
    ? 'With no forecast'
    : 'If the forecast is as reliable as it says';
  if (shortfall.expected === Infinity) {
    return `${condition}, a rental that goes on and on could cost ever more than the best choice in hindsight.`;
  }
  const abandoned = abandonChance > 0 ? ', counting the cases that are abandoned' : '';
  return `${condition}, expect to pay at most ${money(shortfall.expected * goal.unit)} more than someone who knew the future${abandoned}.`;
}

/** Against the cheapest of the simple rules. An abandoned case costs the rent paid before buying. */
function saving(task: SkiRentalTask, policy: DayPolicy): string {
  const { abandonChance, prices, goal, forecast } = task;
  const costOf = (each: DayPolicy): number => {
    const wasted = abandonChance && abandonChance * wastedIfAbandoned(each, prices);
    return ((1 - abandonChance) * meanCost(task, each) + wasted) * goal.unit;
  };
  const rules = simpleRules(task);
  const [best] = SIMPLE_RULES.map((rule) => ({ rule, cost: costOf(rules[rule]) })).sort(
    (a, b) => a.cost - b.cost,
  );
  const own = costOf(policy);
  const gap = best!.cost - own;
  const compared =
    Math.abs(gap) <= own * 1e-4
      ? 'the same as'
      : `${money(Math.abs(gap))} ${gap > 0 ? 'less' : 'more'} than`;
  const abandoned = abandonChance > 0 ? ', and those that are abandoned,' : '';
  return (
    `On rentals like your ${count(forecast.samples!.effectiveCount)}${abandoned} that costs ${money(own)} on average, ` +
    `${compared} ${RULE_NAMES[best!.rule]}, the best simple rule.`
  );
}

function worstCase(
  { goal }: SkiRentalTask,
  { guarantee, shortfall, worstDraw }: SolvedSkiRental,
): string {
  if (guarantee.robustness === Infinity) return 'There is no bound on the worst case.';
  const gap =
    shortfall.worst < Infinity
      ? `${money(shortfall.worst * goal.unit)} more than`
      : `${percent(guarantee.robustness - 1)} more than`;
  const draw =
    worstDraw > guarantee.robustness * 1.001
      ? ` on average, and one unlucky draw at most ${money(worstDraw)} times as much`
      : '';
  return `However long it lasts, you pay at most ${gap} the best choice in hindsight${draw}.`;
}
