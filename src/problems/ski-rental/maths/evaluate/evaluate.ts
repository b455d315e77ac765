/**
 * The guarantee of a distribution over buy days, from the definition of its cost, day by day.
 * It calls none of the solvers' formulas. One pass over the buy days serves every range.
 */
import { evaluate, type Evaluation, failedCheck } from '../../../../core/guarantee.js';
import type { Loss } from '../../../../core/loss.js';
import type { Range, Samples, Span } from '../../../../core/prediction/forecast.js';
import { limits } from '../../../../limits.js';
import { type DayPolicy, PROBABILITY_TOLERANCE, runMass } from '../policy.js';
import { fullPrice, type PriceList } from '../prices/price-list.js';
import { ABANDONED, cellStarts, ratioWithoutForecast, type SkiRentalProblem } from '../problem.js';
import { followBill } from './bill.js';
import { plainCellLosses, worstPlainDraw } from './plain.js';
import { worstTabulatedDraw } from './worst-draw.js';

/** `mayMixNever` says whether a policy may buy in some draws and never buy in the others. */
const EVALUATORS = {
  plain: { cellLosses: plainCellLosses, worstDraw: worstPlainDraw, mayMixNever: false },
  tabulated: { cellLosses: tabulatedCellLosses, worstDraw: worstTabulatedDraw, mayMixNever: true },
};

/** A price list has no formula for `withoutPrediction`, so its caller supplies that. */
export function evaluateDays(
  policy: DayPolicy,
  problem: SkiRentalProblem,
  withoutPrediction = ratioWithoutForecast(fullPrice(problem.prices), problem.daysRented),
): Evaluation {
  const { prices, forecast } = problem;
  const { samples, ranges, span } = forecast;
  assertDistribution(policy, problem);
  const groups = samples ? groupSamples(samples) : [];
  const worstLoss = worstLosses(policy, prices, [...groups, ...ranges, span]);
  const evaluation = evaluate(forecast, worstLoss, withoutPrediction);
  const { guarantee, shortfall } = evaluation;
  if (samples) {
    const lossOn = followBill(policy, prices);
    samples.days.forEach((days, at) => {
      const loss = lossOn(days);
      guarantee.drcr += samples.weights[at]! * loss.ratio;
      shortfall.expected += samples.weights[at]! * loss.shortfall;
    });
    evaluation.ranges.unshift(...groups.map((each) => ({ ...each, ratio: worstLoss(each).ratio })));
  }
  // An abandoned case has no ratio, so it counts only in the expected shortfall.
  shortfall.expected = countAbandoned(shortfall.expected, policy, problem);
  return evaluation;
}

/** Takes a mean cost or shortfall over the cases that are not abandoned, and averages in the rest. */
export function countAbandoned(
  mean: number,
  policy: DayPolicy,
  { prices, abandonChance }: SkiRentalProblem,
): number {
  if (abandonChance === 0) return mean;
  // The mean may be infinite, and 0 × Infinity is NaN.
  const ifNeeded = abandonChance === 1 ? 0 : (1 - abandonChance) * mean;
  return ifNeeded + abandonChance * wastedIfAbandoned(policy, prices);
}

/** The worst ratio of any single draw, on any horizon. */
export function findWorstDraw(policy: DayPolicy, problem: SkiRentalProblem): number {
  return EVALUATORS[problem.prices.model].worstDraw(policy, problem);
}

export function worstLossOver(policy: DayPolicy, prices: PriceList, span: Span): Loss {
  return worstLosses(policy, prices, [span])(span);
}

export function lossAt(policy: DayPolicy, prices: PriceList, days: number): Loss {
  return worstLossOver(policy, prices, { lower: days, upper: days });
}

/** At a plain price, the rent paid before buying. */
export function wastedIfAbandoned(policy: DayPolicy, prices: PriceList): number {
  return worstLossOver(policy, prices, ABANDONED).shortfall;
}

/** Neighbouring samples, merged until they are few enough to show. */
function groupSamples({ days, weights }: Samples): Range[] {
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
  const cells = EVALUATORS[prices.model].cellLosses(policy, prices, starts);
  return ({ lower, upper }) => {
    let ratio = 1;
    let shortfall = 0;
    for (let cell = starts.indexOf(lower); cell < cells.length && starts[cell]! <= upper; cell++) {
      ratio = Math.max(ratio, cells[cell]!.ratio);
      shortfall = Math.max(shortfall, cells[cell]!.shortfall);
    }
    return { ratio, shortfall };
  };
}

function tabulatedCellLosses(policy: DayPolicy, prices: PriceList, starts: number[]): Loss[] {
  const worstLoss = followBill(policy, prices);
  return starts.slice(1).map((next, cell) => worstLoss(starts[cell]!, next - 1));
}

function assertDistribution({ growth, runs }: DayPolicy, problem: SkiRentalProblem): void {
  const { prices, daysRented } = problem;
  const totals = prices.tiers.map(() => 0);
  const nextFree = prices.tiers.map(() => daysRented + 1);
  for (const { tier, day, days, probability } of runs) {
    totals[tier]! += probability * runMass(growth, days);
    const isPossible =
      probability > 0 && totals[tier]! <= (totals[tier - 1] ?? 1) + PROBABILITY_TOLERANCE;
    if (!(isPossible && Number.isInteger(day) && day >= nextFree[tier]! && days >= 1)) {
      throw failedCheck(`it cannot buy on day ${day} with probability ${probability}`);
    }
    nextFree[tier] = day + days;
  }
  if (
    !EVALUATORS[prices.model].mayMixNever &&
    runs.length > 0 &&
    totals[0]! < 1 - PROBABILITY_TOLERANCE
  ) {
    throw failedCheck(`its probabilities sum to ${totals[0]}`);
  }
}
