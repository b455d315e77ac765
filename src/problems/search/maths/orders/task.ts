/** The best ladder of at most `steps` limit orders, as a task for the cache and the workers. */
import { goalKey, type Loss, LOSS_TOLERANCE } from '../../../../core/loss.js';
import { bisectInteger } from '../../../../core/numbers.js';
import { forecastKey, wholeRange } from '../../../../core/prediction/forecast.js';
import { RECORD_BYTES, type TaskKind } from '../../../../core/task.js';
import type { Curve } from '../ladder/curve.js';
import { priceLossCurve } from '../ladder/loss-curve.js';
import { type SearchProblem, signedSpan } from '../market.js';
import { LevelSearch } from './level-search.js';
import { type Allowance, type Book, fitLadder, placeRungs } from './place-rungs.js';

export interface LadderTask extends SearchProblem, Book {
  solver: 'direct';
  /** The policy, with no limit on its orders. */
  curve: Curve;
  /** A learner's curve is not the best for the forecast as stated, so its ladder must follow it. */
  isLearned: boolean;
  steps: number;
}

export const DEFAULT_STEPS = 50;
/** The fewest orders get this many moves for each range. Later counts start closer, and get fewer. */
const MOVES = { perRange: 50, decay: 0.8, least: 4, leastUpToCount: 60 };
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

/** If so few orders cannot keep the caps, it is the ladder that comes closest. */
function findBestLadder(task: LadderTask): Curve {
  const { market, forecast, goal, curve, steps } = task;
  const everything = signedSpan(market, wholeRange(forecast));
  const capped = (slack: number): Allowance[] => [
    { ...everything, limit: easeCaps(goal.caps, slack) },
  ];
  const isEnough = (count: number): boolean =>
    placeRungs(task, capped(0), count).stock <= 1 + LOSS_TOLERANCE / 10;
  let enough = 1;
  while (enough < steps && !isEnough(enough)) enough *= 2;
  const fewest = bisectInteger(Math.floor(enough / 2) + 1, enough, isEnough);
  const safest = fitLadder(task, Math.min(fewest, steps), capped)!;
  if (fewest > steps) return safest;
  if (task.isLearned) return fitLadder(task, steps, alongCurve(task)) ?? safest;

  // Each count starts from the best ladder of fewer orders, so more steps are never worse. With one
  // interval the search is so nearly exact that the default number may start afresh, which is quick.
  const search = new LevelSearch(task, curve, safest);
  const isFresh = hasOneInterval(task) && steps >= DEFAULT_STEPS && fewest <= DEFAULT_STEPS / 5;
  const ranges = forecast.ranges.length;
  // A move costs more with each range, so a forecast of very many gets fewer moves.
  const firstMoves = MOVES.perRange * Math.min(ranges, 6, 100 / ranges);
  for (let count = isFresh ? DEFAULT_STEPS : fewest; count <= steps && !search.isIdeal;) {
    const rank = count - fewest + 1;
    const least = count <= MOVES.leastUpToCount ? MOVES.least : 0;
    search.improve(count, Math.max(least, Math.floor(firstMoves / rank ** MOVES.decay)));
    // Steps cost about 1 / (2 × count) of the loss, so leaving out a stride costs under a quarter of 1%.
    const stride = STRIDES.find((each) => each <= rank ** 2 / 200) ?? 1;
    count += stride - (count % stride);
  }
  return search.best.ladder;
}

function hasOneInterval({ forecast }: LadderTask): boolean {
  return forecast.ranges.length <= 2;
}

function easeCaps({ ratio, shortfall }: Loss, slack: number): Loss {
  return { ratio: ratio ** Math.exp(slack), shortfall: shortfall * Math.exp(slack) };
}

/** Allows the curve's own ratio at each of its plotted prices, and between two the higher of theirs. */
function alongCurve(task: LadderTask): (slack: number) => Allowance[] {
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
