/**
 * The guarantee of a distribution over buy days, from the definition of its cost, day by day.
 * It shares no algebra with the solvers. One pass over the buy days serves every range.
 */
import { evaluate, type Evaluation, failedCheck } from '../../../../core/guarantee.js';
import { type Loss, NO_LOSS } from '../../../../core/loss.js';
import type { Range, Samples, Span } from '../../../../core/prediction/forecast.js';
import { limits } from '../../../../limits.js';
import { cellStarts } from '../cells.js';
import { type DayPolicy, listDays, PROBABILITY_NOISE, type Run, runLength } from '../policy.js';
import { Bill, lossesOf } from '../prices/bill.js';
import { costModel } from '../prices/costs.js';
import { fullPrice, isPlain, type PriceList } from '../prices/price-list.js';
import { ENDLESS, ratioWithoutForecast, type SkiRentalProblem } from '../problem.js';

const NEVER: Run = { tier: 0, day: Infinity, days: 1, probability: 0 };

/** A price list has no formula for `withoutPrediction`, so its caller supplies that. */
export function evaluateDays(
  policy: DayPolicy,
  problem: SkiRentalProblem,
  withoutPrediction = ratioWithoutForecast(fullPrice(problem.prices), problem.daysRented),
): Evaluation {
  const { prices, forecast, abandonChance } = problem;
  assertDistribution(policy, problem);
  const groups = forecast.samples ? groupsOf(forecast.samples) : [];
  const spans = [...groups, ...forecast.ranges, forecast.span];
  if (abandonChance > 0) spans.push(ENDLESS);
  const worstLoss = worstLosses(policy, prices, spans);
  const { guarantee, shortfall, ranges } = evaluate(forecast, worstLoss, withoutPrediction);
  if (forecast.samples) {
    const sampled = meanLoss(policy, prices, forecast.samples);
    guarantee.drcr += sampled.ratio;
    shortfall.expected += sampled.shortfall;
    ranges.unshift(...groups.map((group) => ({ ...group, ratio: worstLoss(group).ratio })));
  }
  if (abandonChance > 0) {
    shortfall.expected += abandonChance * (worstLoss(ENDLESS).shortfall - shortfall.expected);
  }
  return { guarantee, shortfall, ranges };
}

export function worstLossOver(policy: DayPolicy, prices: PriceList, span: Span): Loss {
  return worstLosses(policy, prices, [span])(span);
}

export function lossAt(policy: DayPolicy, prices: PriceList, days: number): Loss {
  return worstLossOver(policy, prices, { lower: days, upper: days });
}

/** At a plain price, the rent paid before buying. */
export function wastedIfAbandoned(policy: DayPolicy, prices: PriceList): number {
  return worstLossOver(policy, prices, ENDLESS).shortfall;
}

function meanLoss(policy: DayPolicy, prices: PriceList, { days, weights }: Samples): Loss {
  const lossAt = lossesOf(policy, prices);
  const mean = { ratio: 0, shortfall: 0 };
  days.forEach((day, at) => {
    const { ratio, shortfall } = lossAt(day);
    mean.ratio += weights[at]! * ratio;
    mean.shortfall += weights[at]! * shortfall;
  });
  return mean;
}

/** Neighbouring samples, merged until they are few enough to show. */
function groupsOf({ days, weights }: Samples): Range[] {
  const size = Math.ceil(days.length / limits.shownRanges);
  const groups: Range[] = [];
  for (let from = 0; from < days.length; from += size) {
    const to = Math.min(from + size, days.length);
    const weight = weights.subarray(from, to).reduce((total, each) => total + each);
    groups.push({ lower: days[from]!, upper: days[to - 1]!, weight });
  }
  return groups;
}

/** Returns the worst loss over the horizons of any of `spans`. */
function worstLosses(
  policy: DayPolicy,
  prices: PriceList,
  spans: readonly Span[],
): (span: Span) => Loss {
  const starts = cellStarts(spans);
  const cells = (isPlain(prices) ? walkPlainly : walk)(policy, prices, starts);
  return ({ lower, upper }) => {
    let [ratio, shortfall] = [1, 0];
    for (let cell = starts.indexOf(lower); cell < cells.length && starts[cell]! <= upper; cell++) {
      ratio = Math.max(ratio, cells[cell]!.ratio);
      shortfall = Math.max(shortfall, cells[cell]!.shortfall);
    }
    return { ratio, shortfall };
  };
}

/** The worst loss from each start to the next. */
function walk(policy: DayPolicy, prices: PriceList, starts: readonly number[]): Loss[] {
  const bill = new Bill(costModel(prices));
  const switches = listDays(policy);
  let next = 0;
  return starts.slice(0, -1).map((start, cell) => {
    const worst = { ...NO_LOSS };
    const end = starts[cell + 1]! - 1;
    let from = start;
    for (let each = switches[next]; each && each.day <= end; each = switches[next]) {
      if (each.day > from) bill.measure(from, each.day - 1, worst);
      from = Math.max(from, each.day);
      bill.enter(each.tier, each.day, each.probability);
      if (++next === switches.length) bill.dropRounding();
    }
    bill.measure(from, end, worst);
    return worst;
  });
}

/**
 * The same at a plain price, many times faster. Between buy days a loss falls up to the break-even
 * and rises after it, so the worst horizon of a cell is one of its ends or a buy day.
 */
function walkPlainly(
  { growth, runs }: DayPolicy,
  prices: PriceList,
  starts: readonly number[],
): Loss[] {
  const breakEven = fullPrice(prices);
  const cells: Loss[] = [];
  let spent = 0; // The expected cost of the draws that have bought.
  let renting = 1;
  // The next buy day, which is in `runs[next]`.
  let next = -1;
  let day = -1;
  let runEnd = -1;
  let probability = 0;
  for (let cell = 0; cell < starts.length - 1; cell++) {
    const end = starts[cell + 1]! - 1;
    let ratio = 1;
    let shortfall = 0;
    for (let days = starts[cell]!; ; days = Math.min(day, end)) {
      while (day <= days && next < runs.length) {
        spent += probability * (day - 1 + breakEven);
        renting -= probability;
        probability *= growth;
        if (++day < runEnd) continue;
        const run = ++next < runs.length ? runs[next]! : NEVER;
        day = run.day;
        runEnd = run.day + run.days;
        probability = run.probability;
        // What is left once all draws have bought is rounding, which no horizon may inflate.
        if (run === NEVER && next > 0) renting = 0;
      }
      const cost = renting === 0 ? spent : spent + renting * days;
      const best = Math.min(days, breakEven);
      if (cost > ratio * best) ratio = cost / best;
      if (cost - best > shortfall) shortfall = cost - best;
      if (days === end) break;
    }
    cells.push({ ratio, shortfall });
  }
  return cells;
}

function assertDistribution({ growth, runs }: DayPolicy, problem: SkiRentalProblem): void {
  const { prices, daysRented } = problem;
  const totals = prices.tiers.map(() => 0);
  const nextFree = prices.tiers.map(() => daysRented + 1);
  for (const { tier, day, days, probability } of runs) {
    totals[tier]! += probability * runLength(growth, days);
    const isPossible = totals[tier]! <= (totals[tier - 1] ?? 1) + PROBABILITY_NOISE;
    if (!(
      Number.isInteger(day) &&
      day >= nextFree[tier]! &&
      days >= 1 &&
      probability > 0 &&
      isPossible
    )) {
      throw failedCheck(`it cannot buy on day ${day} with probability ${probability}`);
    }
    nextFree[tier] = day + days;
  }
  if (isPlain(prices) && runs.length > 0 && totals[0]! < 1 - PROBABILITY_NOISE) {
    throw failedCheck(`its probabilities sum to ${totals[0]}`);
  }
}
