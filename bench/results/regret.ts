/**
 * How the ε-net learner's regret grows, beside the paper's Corollaries 1 and 2. The regret is its
 * expected ratio less the optimal DRCR, summed over the rounds. On kind outcomes that is negative and
 * shows nothing, so each outcome is the worst for the learner that the round's forecast allows.
 */
import { learn, newKnowledge, type Tuning, weightsFor } from '../../src/core/learning/learner.js';
import { blendedRatio, FIRST_FIXED, type Lesson } from '../../src/core/learning/lesson.js';
import { sortedUnique, sum } from '../../src/core/numbers.js';
import { type Random, seededRandom } from '../../src/core/random.js';
import { runTask } from '../../src/core/task.js';
import { readLearnerSettings } from '../../src/learners/settings.js';
import { readSearchLearner } from '../../src/problems/search/learner.js';
import { curveTasks } from '../../src/problems/search/maths/ladder/task.js';
import { pathLesson, searchMenu } from '../../src/problems/search/maths/menu.js';
import { readSearch } from '../../src/problems/search/read.js';
import {
  rentalNetRadius,
  skiRentalLesson,
  skiRentalMenu,
} from '../../src/problems/ski-rental/maths/menu.js';
import type { DayPolicy } from '../../src/problems/ski-rental/maths/policy.js';
import { rentalTasks } from '../../src/problems/ski-rental/maths/task.js';
import { readSkiRental } from '../../src/problems/ski-rental/read.js';
import { full, IS_QUICK, printTable } from '../tools.js';

/** The horizons, as multiples of a case's shortest. */
const MULTIPLES = full([1, 4, 16, 64], [1, 4]);
const SEED = 1;

/** A forecast, with every outcome that could be the worst for some blend of the fixed options. */
interface Round {
  optimalDrcr: number;
  outcomes: { isInside: boolean; lesson: Lesson }[];
}

interface Corollary {
  name: string;
  exponent: number;
  tuning(rounds: number): Tuning;
  drawRound(random: Random, rounds: number): Round;
}

const PROOF = { method: 'epsilon-net', proofStep: true } as const;
const [BUY_COST, MAX_DAYS] = [4, 8];
const [MIN_PRICE, MAX_PRICE] = [50, 100];

const renting: Corollary = {
  name: 'Rent or buy',
  exponent: 2 / 3,
  tuning: (rounds) => readLearnerSettings({ ...PROOF, rounds }, rentalNetRadius),
  drawRound(random) {
    const prediction = drawForecast(random, (share) => 1 + Math.floor(share * MAX_DAYS));
    const { task } = readSkiRental({ buyCost: BUY_COST, prediction });
    const { policy, guarantee } = runTask(rentalTasks, task);
    const menu = skiRentalMenu(task, policy as DayPolicy, MAX_DAYS);
    // The last buy day is MAX_DAYS + 1. With no rental that long, the learner could beat the DRCR.
    const outcomes = Array.from({ length: MAX_DAYS + 1 }, (_, at) => at + 1).map((days) => ({
      isInside: prediction.lower <= days && days <= prediction.upper,
      lesson: skiRentalLesson(menu, task.prices, days),
    }));
    return { optimalDrcr: guarantee.drcr, outcomes };
  },
};

const selling: Corollary = {
  name: 'Selling',
  exponent: 4 / 5,
  tuning(rounds) {
    const netRadius = (MAX_PRICE / MIN_PRICE) ** (-2 / 5) * rounds ** (-1 / 5);
    return readSearchLearner({ ...PROOF, rounds, netRadius });
  },
  drawRound(random, rounds) {
    const prediction = drawForecast(random, (share) => MIN_PRICE + share * (MAX_PRICE - MIN_PRICE));
    const { task } = readSearch({ minPrice: MIN_PRICE, maxPrice: MAX_PRICE, prediction });
    const { policy, guarantee } = runTask(curveTasks, task);
    const menu = searchMenu(task, policy, rounds);
    const levels = sortedUnique(menu.options.slice(FIRST_FIXED).map(([knot]) => knot!.price));
    // The worst paths climb through the levels, stop just short of one, and crash.
    const peaks = [...levels.slice(1).map((level) => level - 1e-6), prediction.upper];
    const outcomes = peaks.map((peak) => {
      const path = [...levels.filter((level) => level < peak), peak, MIN_PRICE];
      return {
        isInside: prediction.lower <= peak && peak <= prediction.upper,
        lesson: pathLesson(task.market, menu, path),
      };
    });
    return { optimalDrcr: guarantee.drcr, outcomes };
  },
};

/**
 * The proofs' step is tuned for a cell that sees all T rounds, so it yields their bounds only while
 * the forecasts fill few cells (see docs/paper.md). The other cases show what happens with many.
 * Until a learner has left its uniform guess, its regret is linear. Renting takes longer to do so.
 */
const CASES = [
  { corollary: renting, forecasts: 4, shortest: 16_000, isJudged: !IS_QUICK },
  { corollary: selling, forecasts: 4, shortest: 2000, isJudged: !IS_QUICK },
  { corollary: renting, forecasts: full(200, 10), shortest: 2000, isJudged: false },
  { corollary: selling, forecasts: full(200, 10), shortest: 2000, isJudged: false },
];

export function regret() {
  const results = CASES.map(({ corollary, forecasts, shortest, isJudged }) => {
    const horizons = MULTIPLES.map((multiple) => multiple * full(shortest, 100));
    const regrets = horizons.map((rounds) => measureRegret(corollary, forecasts, rounds));
    const fitted = slope(horizons.map(Math.log), regrets.map(Math.log));
    return { ...corollary, forecasts, isJudged, horizons, regrets, fitted };
  });
  printTable(
    [
      'Regret',
      'Forecasts',
      'T',
      ...MULTIPLES.map((multiple) => `At ${multiple} × T`),
      'Exponent',
      "The paper's",
      'Judged',
    ],
    ...results.map(({ name, forecasts, horizons, regrets, fitted, exponent, isJudged }) => [
      name,
      forecasts,
      horizons[0]!,
      ...regrets,
      fitted.toFixed(2),
      exponent.toFixed(2),
      isJudged ? 'yes' : 'no',
    ]),
  );
  for (const { name, fitted, exponent, isJudged } of results) {
    // Negated, so that a fit of NaN fails too.
    if (isJudged && !(fitted <= exponent)) {
      throw new Error(`${name}: the regret grows as T^${fitted}, and the bound as T^${exponent}.`);
    }
  }
}

function drawForecast(random: Random, valueAt: (share: number) => number) {
  const ends = [valueAt(random()), valueAt(random())];
  return { lower: Math.min(...ends), upper: Math.max(...ends), delta: random() / 2 };
}

/** A new learner, tuned for this horizon, meets the same pool of forecasts at every horizon. */
function measureRegret(corollary: Corollary, poolSize: number, rounds: number) {
  const random = seededRandom(SEED);
  const pool = Array.from({ length: poolSize }, () => corollary.drawRound(random, rounds));
  const tuning = corollary.tuning(rounds);
  const knowledge = newKnowledge(tuning.method);
  let total = 0;
  for (let round = 0; round < rounds; round++) {
    const { optimalDrcr, outcomes } = pool[Math.floor(random() * poolSize)]!;
    const { situation } = outcomes[0]!.lesson;
    const weights = weightsFor(tuning, knowledge, situation);
    const worstFirst = outcomes
      .map(({ isInside, lesson }) => ({ isInside, lesson, ratio: blendedRatio(lesson, weights) }))
      .toSorted((a, b) => b.ratio - a.ratio);
    const anywhere = worstFirst[0]!;
    const inside = worstFirst.find(({ isInside }) => isInside)!;
    const { missChance } = situation;
    total += (1 - missChance) * inside.ratio + missChance * anywhere.ratio - optimalDrcr;
    learn(tuning, knowledge, (random() < missChance ? anywhere : inside).lesson);
  }
  return total;
}

/** The slope of the least-squares line. */
function slope(xs: number[], ys: number[]) {
  const centred = xs.map((x) => x - sum(xs) / xs.length);
  return sum(centred.map((x, at) => x * ys[at]!)) / sum(centred.map((x) => x * x));
}
