/** A rent-or-buy answer in a few plain sentences: what to do, what to expect, and the worst case. */
import type * as api from '../../../schemas/index.js';
import { count, percent, Words } from '../../answers/wording.js';
import { type Loss, LOSS_TOLERANCE } from '../../core/loss.js';
import { type Direction, finiteOrNull, sum } from '../../core/numbers.js';
import { isEmptyForecast, wholeRange } from '../../core/prediction/forecast.js';
import { compareOnSamples, type Comparison } from './maths/compare.js';
import { worstLossOver } from './maths/evaluate/evaluate.js';
import { type DayPolicy, listDays, PROBABILITY_TOLERANCE, switchOn } from './maths/policy.js';
import type { SimpleRule } from './maths/simple-rules.js';
import type { SolvedSkiRental } from './maths/task.js';
import type { ReadSkiRental } from './read.js';

const RULE_NAMES: Record<SimpleRule, string> = {
  'always-rent': 'always renting',
  'buy-at-once': 'buying at once',
  'break-even': 'buying at the break-even',
};

/** `drawn` is the day that a decision drew for each tier. Omit it to explain a whole policy. */
export function explainSkiRental(
  read: ReadSkiRental,
  solved: SolvedSkiRental,
  drawn?: readonly number[],
): api.SkiRentalExplanation {
  const { task } = read;
  const { policy } = solved;
  const say = new Sentences(read, solved, drawn);
  const compared = 'runs' in policy && task.forecast.samples && compareOnSamples(task, policy);
  const outlook = compared ? say.comparison(compared) : say.expectation();
  const explanation = {
    summary: `${say.action()} ${outlook} ${say.worstCase()}`,
    breakEvenDay: finiteOrNull(solved.breakEvenDays[0]!),
  };
  if (!compared) return explanation;
  const { against, mean, low, high } = compared;
  const bound = (amount: number): number | null => finiteOrNull(say.inMoney(amount));
  const costs = Object.entries(compared.costs)
    .filter(([, cost]) => cost < Infinity)
    .map(([rule, cost]) => ({ rule, expectedCost: say.inMoney(cost) }));
  return {
    ...explanation,
    costs,
    saving: { against, mean: say.inMoney(mean), low: bound(low), high: bound(high) },
  };
}

class Sentences {
  private readonly words: Words;
  /** Whether to speak of renting and buying. False if the caller's labels name another action. */
  private readonly isRental: boolean;
  /** Whether the policy has more than one draw, so that its figures are averages. */
  private readonly isRandom: boolean;

  constructor(
    private readonly read: ReadSkiRental,
    private readonly solved: SolvedSkiRental,
    private readonly drawn?: readonly number[],
  ) {
    const { policy } = solved;
    this.words = new Words(read.labels);
    this.isRental = this.words.action === 'buy';
    this.isRandom =
      'runs' in policy &&
      policy.runs.some(({ probability }) => probability < 1 - PROBABILITY_TOLERANCE);
  }

  /** Converts days of rent to the caller's money. An amount that is only rounding error becomes 0. */
  inMoney(amount: number): number {
    const { scale, unit } = this.read.task.goal;
    return Math.abs(amount) < LOSS_TOLERANCE * Math.min(scale, 1) ? 0 : amount * unit;
  }

  action(): string {
    const { words, isRental, solved } = this;
    const { policy } = solved;
    const condition = isRental ? 'it is still needed' : 'it lasts that long';
    const never = isRental ? 'Keep renting, and never buy' : `Never ${words.action}`;
    if (!('runs' in policy)) {
      if (policy.buyAfter === Infinity) return `${never}.`;
      return `${isRental ? 'Rent' : 'Wait'} for ${words.periods(policy.buyAfter)}, then ${words.action} if ${condition}.`;
    }
    const steps = this.steps(policy);
    const aside = this.drawn && this.isRandom ? '; that was drawn at random' : '';
    return `${steps.length > 0 ? `If ${condition}, ${steps.join(', then ')}` : never}${aside}.`;
  }

  expectation(): string {
    const { forecast, abandonChance } = this.read.task;
    const { expected } = this.solved.shortfall;
    const condition = isEmptyForecast(forecast)
      ? 'With no forecast'
      : 'If the forecast is as reliable as it says';
    if (expected === Infinity) {
      return `${condition}, a case that goes on and on could cost ever more than the best choice in hindsight.`;
    }
    const abandoned = abandonChance > 0 ? ', counting the cases that are abandoned' : '';
    return `${condition}, expect to pay at most ${this.atMost(expected)} more than someone who knew the future, ${this.onAverage()}${abandoned}.`;
  }

  comparison({ costs, against, mean, low, high, open }: Comparison): string {
    const { words } = this;
    const gap =
      this.inMoney(mean) === 0
        ? 'the same as'
        : `${this.money(Math.abs(mean))} ${mean > 0 ? 'less' : 'more'} than`;
    const abandoned = this.read.task.abandonChance > 0 ? ', and those that are abandoned,' : '';
    const cases = `cases like your samples${abandoned}`;
    const cost = `this costs ${this.money(costs.whento)} ${this.onAverage()}, ${gap} ${this.ruleName(against)}`;
    if (!open) {
      return `On ${cases} ${cost}, the best simple rule. With ${this.interval(low, high)}.`;
    }
    return (
      `Counted up to ${words.period} ${count(open.days)}, on ${cases} ${cost}. But ${approximatePercent(open.weight)} ` +
      `are still open by then, and the history cannot say how long those will last. Allowing for that, with ${this.interval(low, high)}.`
    );
  }

  /** The first sentence holds for each case: for the draw that was served, or for every draw. */
  worstCase(): string {
    const { drawn, solved } = this;
    const { prices, forecast, abandonChance } = this.read.task;
    const average = { ratio: solved.guarantee.robustness, shortfall: solved.shortfall.worst };
    let each = average;
    let who = 'you pay';
    if (this.isRandom && drawn) {
      each = worstLossOver(switchOn(drawn), prices, wholeRange(forecast));
      who = 'this draw costs';
    } else if (this.isRandom) {
      each = { ratio: solved.worstDraw, shortfall: Infinity };
      who = 'the unluckiest draw costs';
    }
    const bound = this.bound(each);
    const meanBound = this.bound(average);
    // Hindsight pays nothing for an abandoned case, so a bound in percent cannot cover it.
    const unless =
      abandonChance > 0 && each.shortfall === Infinity ? ', unless it is abandoned' : '';
    const sure = bound
      ? `However long it lasts, ${who} ${bound} than the best choice in hindsight${unless}.`
      : 'There is no bound on the worst case.';
    return this.isRandom && meanBound
      ? `${sure} On average over the draw, you pay ${meanBound}.`
      : sure;
  }

  private steps(policy: DayPolicy): string[] {
    const { words, drawn } = this;
    const { period } = words;
    const listed = listDays(drawn ? switchOn(drawn) : policy);
    return (this.read.tierNames ?? [undefined]).flatMap((name, tier) => {
      const own = listed.filter((each) => each.tier === tier);
      if (own.length === 0) return [];
      const first = count(own[0]!.day);
      const last = count(own.at(-1)!.day);
      const chance = sum(own.map(({ probability }) => probability));
      const verb = name === undefined ? words.action : `move to ${JSON.stringify(name)}`;
      const when =
        first === last ? `${period} ${first}` : `the ${period} drawn from ${first} to ${last}`;
      const odds =
        chance < 1 - PROBABILITY_TOLERANCE ? ` (in ${approximatePercent(chance)} of draws)` : '';
      return `${verb} ${period === 'day' ? 'on' : 'at the start of'} ${when}${odds}`;
    });
  }

  private interval(low: number, high: number): string {
    const ends = [];
    if (low > -Infinity) ends.push(`at least ${this.money(low, 'down')}`);
    if (high < Infinity) ends.push(`at most ${this.money(high, 'up')}`);
    const unclear = 'the history cannot tell them apart';
    if (ends.length === 0) return `so few samples ${unclear}`;
    const holdsZero = this.inMoney(low) <= 0 && this.inMoney(high) >= 0;
    return `90% confidence the saving is on average ${ends.join(' and ')}${holdsZero ? `, so ${unclear}` : ''}`;
  }

  private ruleName(rule: SimpleRule): string {
    if (this.isRental) return RULE_NAMES[rule];
    const { action } = this.words;
    if (rule === 'always-rent') return `choosing never to ${action}`;
    return `choosing to ${action} ${rule === 'buy-at-once' ? 'at once' : 'at the break-even'}`;
  }

  /** Describes a loss in money if the shortfall is finite, or else as a percentage if the ratio is. */
  private bound({ ratio, shortfall }: Loss): string | undefined {
    if (shortfall < Infinity) return `at most ${this.atMost(shortfall)} more`;
    return ratio < Infinity ? `at most ${percent(ratio - 1, 'up')} more` : undefined;
  }

  private onAverage(): string {
    return this.isRandom ? 'on average over the draw' : 'on average';
  }

  private atMost(shortfall: number): string {
    const { caps, unit } = this.read.task.goal;
    return this.words.atMost(this.inMoney(shortfall), caps.shortfall * unit);
  }

  private money(amount: number, direction?: Direction): string {
    return this.words.money(this.inMoney(amount), direction);
  }
}

/** Formats a share as a percentage, without rounding one that is between 0 and 1 to 0% or 100%. */
function approximatePercent(share: number): string {
  if (share < 0.001) return 'under 0.1%';
  return share > 0.999 && share < 1 ? 'over 99.9%' : `about ${percent(share)}`;
}
