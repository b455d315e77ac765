/**
 * The guarantee of a distribution over buy days, from the definition of its cost, day by day.
 * It shares no algebra with the solvers. O(buy days) for each range.
 */
import { evaluate, type Evaluation, failedCheck } from '../guarantee.js';
import type { Span } from '../prediction/forecast.js';
import type { DayPolicy } from './policy.js';
import { ratioWithoutForecast, type SkiRentalProblem } from './problem.js';

export function evaluateDays(policy: DayPolicy, problem: SkiRentalProblem): Evaluation {
  assertDistribution(policy, problem.daysRented);
  const worst = (span: Span): number => worstRatio(policy, problem.breakEven, span);
  return evaluate(problem.forecast, worst, ratioWithoutForecast(problem));
}

/**
 * Between buy days the ratio falls up to the break-even and rises after it, so the worst horizon
 * of a span is one of its ends or a buy day.
 */
export function worstRatio(policy: DayPolicy, breakEven: number, { lower, upper }: Span): number {
  const ratio = (cost: number, days: number): number =>
    cost / (days < breakEven ? days : breakEven);
  let worst = 1;
  let spent = 0; // The expected cost of the draws that have bought.
  let renting = 1;
  let entered = false;
  for (const run of policy.runs) {
    let { probability } = run;
    const last = Math.min(run.day + run.days - 1, upper);
    for (let day = run.day; day <= last; day++, probability *= policy.growth) {
      if (!entered && day >= lower) {
        entered = true;
        if (day > lower) worst = ratio(spent + renting * lower, lower);
      }
      spent += probability * (day - 1 + breakEven);
      renting -= probability;
      const today = entered ? ratio(spent + renting * day, day) : 1;
      if (today > worst) worst = today;
    }
  }
  // Once all draws have bought, what is left of `renting` is rounding, which no horizon may inflate.
  const allBought = lastDay(policy) <= upper;
  if (!entered) worst = ratio(allBought ? spent : spent + renting * lower, lower);
  return Math.max(1, worst, ratio(allBought ? spent : spent + renting * upper, upper));
}

export function ratioAt(policy: DayPolicy, breakEven: number, days: number): number {
  return worstRatio(policy, breakEven, { lower: days, upper: days });
}

function lastDay({ runs }: DayPolicy): number {
  const run = runs.at(-1);
  return run ? run.day + run.days - 1 : NaN;
}

function assertDistribution({ growth, runs }: DayPolicy, daysRented: number): void {
  let total = 0;
  let nextFree = daysRented + 1;
  for (const { day, days, probability } of runs) {
    if (!(Number.isInteger(day) && day >= nextFree && days >= 1 && probability > 0)) {
      throw failedCheck(`it cannot buy on day ${day} with probability ${probability}`);
    }
    total += days === 1 ? probability : (probability * (growth ** days - 1)) / (growth - 1);
    nextFree = day + days;
  }
  if (runs.length > 0 && !(Math.abs(total - 1) <= 1e-9)) {
    throw failedCheck(`its probabilities sum to ${total}`);
  }
}
