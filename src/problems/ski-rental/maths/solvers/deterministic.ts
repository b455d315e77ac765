/** The best single buy day, or never, for any price list with one tier. */
import { capTarget } from '../../../../core/caps.js';
import { figuresIn, type Solution } from '../../../../core/guarantee.js';
import { isOver, type Loss, MEASURES } from '../../../../core/loss.js';
import { bisectInteger, sortedUnique } from '../../../../core/numbers.js';
import { evaluateDays } from '../evaluate/evaluate.js';
import { buyOn, type DayPolicy } from '../policy.js';
import { costModel } from '../prices/costs.js';
import { fullPrice } from '../prices/price-list.js';
import type { SkiRentalProblem } from '../problem.js';
import { allowedDays, endStates } from './allowed-draws.js';
import { chooseBlocks } from './buy-days.js';
import { tabulateSampleLosses } from './sample-losses.js';

interface Candidate {
  day: number;
  worst: Loss;
  /** The objective's expected loss, then the losses that break its ties, in order. */
  losses: number[];
}

/** Two days' losses within this relative difference tie, and the next loss in the list decides. */
const LOSS_TIE_TOLERANCE = 1e-13;

export function solveSkiRentalDeterministically(sent: SkiRentalProblem): Solution<DayPolicy> {
  // A deterministic policy has only one draw, so `maxDrawRatio` and `maxRobustness` mean the same.
  const isDrawCapped = sent.maxDrawRatio < sent.goal.caps.ratio;
  const ratio = Math.min(sent.maxDrawRatio, sent.goal.caps.ratio);
  const problem = { ...sent, goal: { ...sent.goal, caps: { ...sent.goal.caps, ratio } } };
  const field = isDrawCapped ? 'maxDrawRatio' : 'maxRobustness';
  const isAllowed = allowedDays(problem, ratio, field);

  const samples = tabulateSampleLosses(problem);
  const rangesOnly = { ...problem, forecast: { ...problem.forecast, samples: undefined } };
  const evaluateDay = (day: number): Candidate => {
    const evaluation = evaluateDays(buyOn(day), rangesOnly);
    const { expected, worst, ifRight } = figuresIn(evaluation, problem.goal.objective);
    const { guarantee, shortfall } = evaluation;
    const mean = expected + samples.constant + samples.ofSwitch(0, day);
    const losses = [mean, worst, guarantee.robustness, ifRight, shortfall.worst];
    return { day, losses, worst: { ratio: guarantee.robustness, shortfall: shortfall.worst } };
  };
  const beats = (a: Candidate, b: Candidate): boolean => isBetter(a, b, problem);
  const days = costModel(problem.prices).isUnimodal
    ? bestOfEachStretch(problem, (day) => beats(evaluateDay(day + 1), evaluateDay(day)))
    : listedDays(problem, isAllowed);
  const best = days
    .map(evaluateDay)
    .reduce((leader, each) => (beats(each, leader) ? each : leader));
  // Throws if the best day breaks the cap. It is then the safest day, so the error gives its shortfall.
  capTarget(problem.goal, 'shortfall', best.worst.shortfall);
  return { policy: buyOn(best.day), claimed: best.losses[0]! };
}

/** At a plain price the losses are convex in the day between two edges, so each takes one bisection. */
function bestOfEachStretch(
  { prices, daysRented, forecast }: SkiRentalProblem,
  gainsByWaiting: (day: number) => boolean,
): number[] {
  const edges = forecast.ranges.flatMap(({ lower, upper }) => [lower, upper + 1]);
  for (const day of forecast.samples?.days ?? []) edges.push(day + 1);
  const last = Math.max(daysRented + 1, Math.ceil(fullPrice(prices)));
  const starts = sortedUnique([last, ...edges.filter(Number.isFinite)]);
  return starts.map((start, index) => {
    // Past the break-even, waiting gains nothing until the next edge.
    const end = start < last ? starts[index + 1]! - 1 : start;
    return bisectInteger(start, end - 1, (day) => !gainsByWaiting(day));
  });
}

function listedDays(problem: SkiRentalProblem, isAllowed: (day: number) => boolean): number[] {
  const [mayNeverBuy, mayBuy] = endStates(problem);
  const blocks = mayBuy ? chooseBlocks(problem, costModel(problem.prices), isAllowed) : [];
  return [...(mayNeverBuy ? [Infinity] : []), ...blocks.map(({ day }) => day)];
}

/** If either day breaks a cap, the lower worst case wins. Otherwise `losses` are compared in order. */
function isBetter(a: Candidate, b: Candidate, { goal }: SkiRentalProblem): boolean {
  for (const measure of MEASURES) {
    const lossA = a.worst[measure];
    const lossB = b.worst[measure];
    if (isOver(goal, measure, Math.max(lossA, lossB), goal.caps[measure])) return lossA < lossB;
  }
  const scale = goal.objective === 'ratio' ? 0 : goal.scale;
  for (const [at, lossA] of a.losses.entries()) {
    const lossB = b.losses[at]!;
    if (Math.abs(lossA - lossB) > LOSS_TIE_TOLERANCE * (Math.min(lossA, lossB) + scale)) {
      return lossA < lossB;
    }
  }
  return false;
}
