/**
 * Chooses the buy days that get a column in the linear program. Up to `limits.exactDays`, every day
 * that can matter gets one, and the optimum is exact. Past that, days are grouped in growing windows.
 */
import { sortedUnique } from '../../../../core/numbers.js';
import { limits } from '../../../../limits.js';
import { type Costs, rentFor } from '../prices/costs.js';
import type { SkiRentalProblem } from '../problem.js';
import type { DayFilter } from './allowed-draws.js';
import { tabulateSampleLosses } from './sample-losses.js';

/** Consecutive days, over which one purchase is spread in a fixed shape. */
export interface Block {
  day: number;
  days: number;
}

/** With a running cost, purchases may go on for this many times the days that hindsight needs. */
const LATE_PURCHASE_FACTOR = 4;
/** The days after hindsight's last change get this share of the windows. */
const LATE_SHARE = 0.2;
/** The most late days that are kept for following a sample, over all tiers together. */
const SAMPLE_DAYS = 48;
/** Rents within this relative difference count as equal. */
const RENT_TOLERANCE = 1e-12;

export function chooseBlocks(
  problem: SkiRentalProblem,
  costs: Costs,
  isAllowed: DayFilter,
): Block[] {
  const { daysRented, forecast, prices } = problem;
  // Every further tier adds rows to each block, and the time of a solve grows faster than they do.
  const budget = limits.exactDays / (1.5 * prices.tiers.length - 0.5);
  // A day is *early* until the longest rate has run out after hindsight's last change, and then *late*.
  const first = daysRented + 1;
  const final = Math.max(first, costs.finalDay);
  const lastEarly = final + costs.longestRate - 1;
  const ends = forecast.ranges.map(({ upper }) => upper).filter(Number.isFinite);
  const edges = [...ends, ...forecast.ranges.map(({ lower }) => lower)];
  const lastLate = Math.max(
    lastEarly,
    lastUsefulDay(problem, costs, Math.max(...edges, forecast.samples?.days.at(-1) ?? 0)),
  );
  const afterRanges = nextUnpaid(costs, sortedUnique(ends.map((end) => end + 1)));
  const afterSamples = nextUnpaid(costs, forecast.samples?.days.map((day) => day + 1) ?? []);
  const lastDay = lastWorthWaitingFor([...afterRanges, ...afterSamples], lastLate, costs);
  const isCandidate = (day: number): boolean => day <= lastDay && isAllowed(day);
  const afterEnds = [
    ...afterRanges.filter(isCandidate),
    ...bestAfterSamples(problem, afterSamples.filter(isCandidate), lastEarly),
  ];

  // A purchase at an edge may be a large one, so it gets a day of its own.
  const singles = [final, ...costs.breakEvenDays, ...edges, ...afterEnds].filter(
    (day) => day >= first && day <= lastLate,
  );
  const starts = sortedUnique([
    ...windowStarts(first, lastEarly, budget),
    ...windowStarts(lastEarly + 1, lastLate, budget * LATE_SHARE),
    ...singles.flatMap((day) => [day, day + 1]),
    lastLate + 1,
  ]);
  const isUseful: DayFilter = (day) => isAllowed(day) && !isPrepaid(costs, day);
  const far = afterEnds.filter((day) => day > lastLate);
  return [
    ...starts.slice(1).flatMap((next, at) => leastWasteful(costs, starts[at]!, next - 1, isUseful)),
    ...sortedUnique(far).map((day) => ({ day, days: 1 })),
  ];
}

/**
 * If owning is free, hindsight's cost stops growing, and a late buy day is useful only just after a
 * range ends. With a running cost it keeps growing, so a ratio leaves room to buy on any day.
 */
function lastUsefulDay(
  { daysRented, goal, maxDrawRatio }: SkiRentalProblem,
  costs: Costs,
  lastEdge: number,
): number {
  if (costs.lastingRate === 0) return 0;
  const reach = daysRented + LATE_PURCHASE_FACTOR * costs.finalDay;
  // Under a cap on the ratio, a policy that must end by buying may need all the time that it can get.
  const mustFinish =
    goal.objective === 'shortfall' || Math.min(goal.caps.shortfall, maxDrawRatio) < Infinity;
  const isSlow = mustFinish && (goal.objective === 'ratio' || goal.caps.ratio < Infinity);
  return (isSlow ? reach : Math.min(reach, lastEdge)) + costs.longestRate;
}

/**
 * The last of `days` that can be reached from `from` with no long gap. It does not pay to rent through
 * a gap in which buying would have paid for itself twice.
 */
function lastWorthWaitingFor(days: readonly number[], from: number, costs: Costs): number {
  const longestGap = 2 * (costs.finalDay + costs.longestRate);
  let last = from;
  for (const day of new Float64Array(days).sort()) {
    if (day - last <= longestGap) last = Math.max(last, day);
  }
  return last;
}

/**
 * Each tier's best early day for the samples, and the late days that beat all before them. Any
 * other late day is worse for the samples and no safer.
 */
function bestAfterSamples(
  problem: SkiRentalProblem,
  days: readonly number[],
  lastEarly: number,
): number[] {
  const { tiers } = problem.prices;
  const losses = tabulateSampleLosses(problem);
  const early = days.filter((day) => day <= lastEarly);
  const late = days.filter((day) => day > lastEarly);
  const best = tiers.flatMap((_, tier) => {
    // The days whose loss is lower than `least` and than that of every earlier day.
    const newMinima = (among: readonly number[], least: number): number[] =>
      among.filter((day) => {
        const before = least;
        least = Math.min(least, losses.ofSwitch(tier, day));
        return least < before;
      });
    const better = newMinima(late, losses.ofSwitch(tier, lastEarly));
    const stride = Math.ceil((better.length * tiers.length) / SAMPLE_DAYS);
    return [
      ...newMinima(early, Infinity).slice(-1),
      ...better.reverse().filter((_, at) => at % stride === 0),
    ];
  });
  // Tiers that must be entered together can be best on a day that is best for neither.
  return late.length * tiers.length <= 2 * SAMPLE_DAYS ? [...best, ...late] : best;
}

/** At most `budget` windows, each as long as the same share of the days before it. */
function windowStarts(from: number, to: number, budget: number): number[] {
  for (let share = 0; ; share = Math.max(share * 1.2, 1 / budget)) {
    const starts: number[] = [];
    for (let day = from; day <= to && starts.length <= budget;) {
      starts.push(day);
      day += Math.max(1, Math.floor((day - from) * share));
    }
    if (starts.length <= budget) return starts;
  }
}

/** Buying on a day whose rent is already paid is never better than the day after. */
function isPrepaid(costs: Costs, day: number): boolean {
  return (
    costs.prices.tiers.length === 1 &&
    rentFor(costs, day) <= rentFor(costs, day - 1) * (1 + RENT_TOLERANCE)
  );
}

/** Moves each day, in rising order, on to the first day whose rent is not yet paid. */
function nextUnpaid(costs: Costs, days: Iterable<number>): number[] {
  const unpaid: number[] = [];
  for (const from of days) {
    if (from <= (unpaid.at(-1) ?? 0)) continue;
    let day = from;
    while (isPrepaid(costs, day) && day < from + costs.longestRate) day++;
    unpaid.push(day);
  }
  return unpaid;
}

/**
 * The first run of days in a window on which the rent paid so far is least above the long-run rate,
 * so that buying wastes the least prepaid rent. With only a daily rate, all days tie.
 */
function leastWasteful(costs: Costs, from: number, to: number, isUseful: DayFilter): Block[] {
  let block: Block | undefined;
  let least = Infinity;
  for (let day = from; day <= to; day++) {
    if (!isUseful(day)) continue;
    const paid = rentFor(costs, day - 1);
    const waste = paid - costs.rentRate * (day - 1);
    if (waste < least - RENT_TOLERANCE * paid) {
      block = { day, days: 1 };
      least = waste;
    } else if (waste <= least + RENT_TOLERANCE * paid && day === block!.day + block!.days) {
      block!.days++;
    }
  }
  return block ? [block] : [];
}
