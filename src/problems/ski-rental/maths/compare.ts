/** Compares a policy's cost on the samples with the simple rules', with a confidence interval. */
import { LOSS_TOLERANCE } from '../../../core/loss.js';
import { sortedUnique, sum } from '../../../core/numbers.js';
import { type Bounds, meanInterval } from '../../../core/statistics.js';
import { followBill } from './evaluate/bill.js';
import { countAbandoned } from './evaluate/evaluate.js';
import { type DayPolicy, listDays } from './policy.js';
import { bestFor, costModel, eachHorizon } from './prices/costs.js';
import type { PriceList } from './prices/price-list.js';
import type { SkiRentalProblem } from './problem.js';
import { SIMPLE_RULES, type SimpleRule, simpleRules } from './simple-rules.js';

export interface Comparison extends Bounds {
  /** Mean costs. Always renting costs Infinity if a case can be abandoned. */
  costs: Record<'whento' | SimpleRule | 'hindsight', number>;
  /** The cheapest simple rule, and the policy's saving on it. */
  against: SimpleRule;
  mean: number;
  /** The share that outlasts every ended sample. `costs` and `mean` count it only up to `days`. */
  open?: { days: number; weight: number };
}

/** A simple rule, and the policy that is measured against it. */
type Pair = [rule: DayPolicy, policy: DayPolicy];

/**
 * Two rules may differ only on lengths that no sample had, and a t interval then has zero width. So
 * each margin is at least the change that two more rentals could make, of up to four times the longest
 * length.
 */
const UNSEEN_RENTALS = { count: 2, lengthFactor: 4 };

/** Needs a forecast made of samples. Ignores the probability, 1 − confidence, of any other outcome. */
export function compareOnSamples(problem: SkiRentalProblem, policy: DayPolicy): Comparison {
  const { prices, forecast, abandonChance, daysRented } = problem;
  const { counts, openCount, effectiveCount, ...samples } = forecast.samples!;
  const tails = forecast.ranges.slice(0, -1);
  const days = [...samples.days, ...tails.map(({ lower }) => lower)];
  const rawWeights = [...samples.weights, ...tails.map(({ weight }) => weight)];
  const confidence = sum(rawWeights);
  const weights = rawWeights.map((weight) => weight / confidence);
  const open = tails[0] && { days: days.at(-1)!, weight: weights.at(-1)! };
  const average = (values: number[]): number => sum(values.map((each, at) => weights[at]! * each));

  const neededChance = 1 - abandonChance;
  const best = average(days.map((day) => bestFor(costModel(prices), day)));
  const rules = simpleRules(problem);
  const entries = Object.entries({ whento: policy, ...rules }).map(([name, each]) => [
    name,
    countAbandoned(best + average(shortfalls(each, prices, days)), each, problem),
  ]);
  const costs = {
    ...Object.fromEntries(entries),
    hindsight: neededChance * best,
  } as Comparison['costs'];
  const against = SIMPLE_RULES.reduce((a, b) =>
    costs[b] < costs[a] * (1 - LOSS_TOLERANCE) ? b : a,
  );
  const mean = costs[against] - costs.whento;
  if (effectiveCount < 2) return { costs, against, mean, low: -Infinity, high: Infinity, open };

  // A paired t interval. With n the effective count, and w and d a single rental's weight and saving,
  //   standard error² = Σ w²·(d − mean d)² · n / (n − 1)
  const pair: Pair = [rules[against], policy];
  const paired = savings(pair, prices, days);
  const centre = average(paired);
  const squares = paired.map(
    (each, at) => (weights[at]! * (each - centre)) ** 2 / (counts[at] ?? openCount),
  );
  const margins = meanInterval(
    0,
    Math.sqrt((sum(squares) * effectiveCount) / (effectiveCount - 1)),
    effectiveCount - 1,
  );

  const farthest = UNSEEN_RENTALS.lengthFactor * Math.max(days.at(-1)!, costModel(prices).finalDay);
  const unseenSaving = savingRange(pair, prices, daysRented + 1, farthest);
  const openSaving = open && savingRange(pair, prices, open.days, Infinity);
  // Each end also allows for the open rentals, which may go on for any further length.
  const intervalEnd = (side: keyof Bounds, wider: typeof Math.min): number => {
    const margin = wider(
      margins[side],
      (UNSEEN_RENTALS.count * (unseenSaving[side] - centre)) / (effectiveCount + 1),
    );
    const change = openSaving ? open.weight * (openSaving[side] - paired.at(-1)!) : 0;
    // The margin may be infinite, and 0 × Infinity is NaN.
    return neededChance === 0 ? mean : mean + neededChance * (margin + change);
  };
  return {
    costs,
    against,
    mean,
    low: intervalEnd('low', Math.min),
    high: intervalEnd('high', Math.max),
    open,
  };
}

function shortfalls(policy: DayPolicy, prices: PriceList, horizons: number[]): number[] {
  const lossOn = followBill(policy, prices);
  return horizons.map((days) => lossOn(days).shortfall);
}

function savings([rule, policy]: Pair, prices: PriceList, horizons: number[]): number[] {
  const own = shortfalls(policy, prices, horizons);
  return shortfalls(rule, prices, horizons).map((theirs, at) => theirs - own[at]!);
}

/** The least and the most that the policy saves on a horizon from `from` to `to`, or to Infinity. */
function savingRange(pair: Pair, prices: PriceList, from: number, to: number): Bounds {
  const costs = costModel(prices);
  const switches = pair.flatMap(listDays).map(({ day }) => day);
  const starts = sortedUnique([from, ...switches.filter((day) => day > from && day <= to), to + 1]);
  const horizons: number[] = [];
  starts
    .slice(1)
    .forEach((next, at) =>
      eachHorizon(costs, starts[at]!, next - 1, (days) => horizons.push(days)),
    );
  // After the last switch, each period adds as much as the one before it.
  const last = horizons.at(-1)!;
  const [before, after] = savings(pair, prices, [last, last + costs.period]);
  const drift = to === Infinity ? after! - before! : 0;
  const sorted = new Float64Array(savings(pair, prices, horizons)).sort();
  return {
    low: drift < -LOSS_TOLERANCE ? -Infinity : sorted[0]!,
    high: drift > LOSS_TOLERANCE ? Infinity : sorted.at(-1)!,
  };
}
