/** The best ladder of at most `steps` limit orders, as a task for the cache and the workers. */
import { goalKey, type Loss, LOSS_TOLERANCE } from '../../../../core/loss.js';
import { bisectInteger } from '../../../../core/numbers.js';
import { forecastKey, wholeRange } from '../../../../core/prediction/forecast.js';
import { RECORD_BYTES, type TaskKind } from '../../../../core/task.js';
import type { Curve } from '../ladder/curve.js';
import { priceLossCurve } from '../ladder/loss-curve.js';
import { type SearchProblem, signedSpan } from '../market.js';
import { LevelSearch } from './level-search.js';
import { type Allowance, type PriceRules, fitLadder, placeLimitOrders } from './place-orders.js';

export interface LadderTask extends SearchProblem, PriceRules {
  /** The curve that the ladder approximates, which has no limit on its number of orders. */
  curve: Curve;
  /** A learner's curve is not the best for the forecast as stated, so its ladder must follow it. */
  isLearned: boolean;
  steps: number;
}

export const DEFAULT_STEPS = 50;
/**
 * The budget of annealing moves. The smallest count of orders gets `perRange` moves for each range.
 * The n-th count starts from a better ladder, so it gets 1 / n^decay as many. Counts up to
 * `leastUpToCount` get at least `least`.
 */
const MOVES = { perRange: 50, decay: 0.8, least: 4, leastUpToCount: 60 };
/** Large counts of orders are searched only at multiples of one of these, to save time. */
const STRIDES = [500, 100, 50, 10, 5, 2];

export const ladderTasks: TaskKind<LadderTask, Curve> = {
  name: 'ladder',
  key: ({ market, goal, forecast, curve, isLearned, steps, priceStep }) =>
    `${market.side} ${steps} ${priceStep} ${isLearned} ${goalKey(goal)} ${forecastKey(forecast)} ${JSON.stringify(curve)}`,
  isHard: (task) =>
    task.steps > DEFAULT_STEPS ||
    !hasOneInterval(task) ||
    Math.min(task.goal.caps.ratio, task.goal.caps.shortfall) < Infinity,
  run: findBestLadder,
  bytes: (ladder) => RECORD_BYTES * ladder.length,
};

/** If `steps` orders cannot keep the caps, returns the ladder that comes closest to them. */
function findBestLadder(task: LadderTask): Curve {
  const { market, forecast, goal, curve, steps } = task;
  const everything = signedSpan(market, wholeRange(forecast));
  const capped = (slack: number): Allowance[] => [
    { ...everything, limit: loosenCaps(goal.caps, slack) },
  ];
  const isEnough = (count: number): boolean =>
    placeLimitOrders(task, capped(0), count).stock <= 1 + LOSS_TOLERANCE / 10;
  let enough = 1;
  while (enough < steps && !isEnough(enough)) enough *= 2;
  const fewest = bisectInteger(Math.floor(enough / 2) + 1, enough, isEnough);
  const safest = fitLadder(task, Math.min(fewest, steps), capped)!;
  if (fewest > steps) return safest;
  if (task.isLearned) return fitLadder(task, steps, allowancesFromCurve(task)) ?? safest;

  // Each count of orders starts from the best ladder of fewer, so more steps are never worse. With
  // one interval the search is nearly exact, so it can save time by skipping the counts below the
  // default.
  const search = new LevelSearch(task, curve, safest);
  const startsAtDefault =
    hasOneInterval(task) && steps >= DEFAULT_STEPS && fewest <= DEFAULT_STEPS / 5;
  const ranges = forecast.ranges.length;
  // A move costs more with each range, so a forecast of very many gets fewer moves.
  const firstMoves = MOVES.perRange * Math.min(ranges, 6, 100 / ranges);
  let count = startsAtDefault ? DEFAULT_STEPS : fewest;
  while (count <= steps && !search.isIdeal) {
    const rank = count - fewest + 1;
    const least = count <= MOVES.leastUpToCount ? MOVES.least : 0;
    search.improve(count, Math.max(least, Math.floor(firstMoves / rank ** MOVES.decay)));
    // Having only `count` orders adds about 1 / (2 × count) to the loss, so skipping the counts
    // within one stride costs under 0.25%.
    const stride = STRIDES.find((each) => each <= rank ** 2 / 200) ?? 1;
    count += stride - (count % stride);
  }
  return search.best.ladder;
}

function hasOneInterval({ forecast }: LadderTask): boolean {
  return forecast.ranges.length <= 2;
}

function loosenCaps({ ratio, shortfall }: Loss, slack: number): Loss {
  return { ratio: ratio ** Math.exp(slack), shortfall: shortfall * Math.exp(slack) };
}

/**
 * Allowances that make a ladder follow the curve. At each plotted price the limit is the curve's
 * own ratio, and between two prices it is the higher of their ratios.
 */
function allowancesFromCurve(task: LadderTask): (slack: number) => Allowance[] {
  const { market, goal, curve } = task;
  const points = priceLossCurve(curve, task);
  const spans = points.flatMap(({ price, ratio }, at) => {
    const next = points[at + 1] ?? { price, ratio };
    return [
      { ...signedSpan(market, { lower: price, upper: price }), ratio },
      {
        ...signedSpan(market, { lower: price, upper: next.price }),
        ratio: Math.max(ratio, next.ratio),
      },
    ];
  });
  if (market.side === 'buy') spans.reverse();
  return (slack) =>
    spans.map(({ lower, upper, ratio }) => ({
      lower,
      upper,
      limit: { ...goal.caps, ratio: Math.min(goal.caps.ratio, ratio * Math.exp(slack)) },
    }));
}
