/** Made-up worlds for learners, other than the paper's. Every forecast claims 90%. */
import { learn, type Method, newKnowledge } from '../../src/core/learning/learner.js';
import type { Lesson } from '../../src/core/learning/lesson.js';
import { clamp } from '../../src/core/numbers.js';
import { normal, type Random, seededRandom } from '../../src/core/random.js';
import { runTask } from '../../src/core/task.js';
import { curveTasks } from '../../src/problems/search/maths/ladder/task.js';
import { pathLesson, searchMenu } from '../../src/problems/search/maths/menu.js';
import { readSearch } from '../../src/problems/search/read.js';
import { skiRentalLesson, skiRentalMenu } from '../../src/problems/ski-rental/maths/menu.js';
import type { DayPolicy } from '../../src/problems/ski-rental/maths/policy.js';
import { rentalTasks } from '../../src/problems/ski-rental/maths/task.js';
import { readSkiRental } from '../../src/problems/ski-rental/read.js';

/** `progress` runs from 0 to 1. */
type Scenario = (random: Random, progress: number) => Lesson;

interface Forecaster {
  error: number;
  /** The error that its intervals admit to. */
  claimed?: number;
  /** Whether this forecast has nothing to do with the outcome. */
  isBlind?: (progress: number, context: number[]) => boolean;
  contextLength?: number;
}

function forecast(
  random: Random,
  progress: number,
  forecaster: Forecaster,
  truth: number,
  other: number,
) {
  const { error, claimed = error, contextLength = 0 } = forecaster;
  const context = Array.from({ length: contextLength }, random);
  const point = (forecaster.isBlind?.(progress, context) ? other : truth) + error * normal(random);
  return { lower: point - 1.645 * claimed, upper: point + 1.645 * claimed, context };
}

function lessonOfRental(
  buyCost: number,
  maxDays: number,
  days: number,
  { lower, upper, context }: ReturnType<typeof forecast>,
) {
  const { task } = readSkiRental({ buyCost, prediction: { lower, upper, confidence: 0.9 } });
  return skiRentalLesson(
    skiRentalMenu(task, runTask(rentalTasks, task).policy as DayPolicy, maxDays, context),
    task.prices,
    days,
  );
}

/** Horizons uniform on 1…maxDays. */
const rentals =
  (buyCost: number, maxDays: number, forecaster: Forecaster): Scenario =>
  (random, progress) => {
    const [days, other] = [random(), random()].map((share) => 1 + Math.floor(share * maxDays));
    return lessonOfRental(
      buyCost,
      maxDays,
      days!,
      forecast(random, progress, forecaster, days!, other!),
    );
  };

/** Log-normal horizons, of which one in twenty is cancelled on its first day. */
const cancellations: Scenario = (random) => {
  const typical = Math.exp(4 + normal(random));
  const days = random() < 0.05 ? 1 : Math.ceil(typical * Math.exp(0.7 * normal(random)));
  return lessonOfRental(100, 2000, days, {
    lower: typical / 3.2,
    upper: typical * 3.2,
    context: [],
  });
};

/** Thirty steps of 4% between 50 and 100. */
const trades =
  (side: 'sell' | 'buy', forecaster: Forecaster): Scenario =>
  (random, progress) => {
    let price = 60 + 30 * random();
    const prices = Array.from(
      { length: 30 },
      () => (price = clamp(price * Math.exp(0.04 * normal(random)), 50, 100)),
    );
    const best = side === 'sell' ? Math.max(...prices) : Math.min(...prices);
    const { lower, upper } = forecast(random, progress, forecaster, best, 50 + 50 * random());
    const prediction = {
      lower: clamp(lower, 50, 100),
      upper: clamp(upper, 50, 100),
      confidence: 0.9,
    };
    const { task } = readSearch({ side, minPrice: 50, maxPrice: 100, prediction });
    return pathLesson(task.market, searchMenu(task, runTask(curveTasks, task).policy), prices);
  };

const turnsBad = { error: 1, isBlind: (progress: number) => progress >= 0.5 };

export const scenarios: Record<string, Scenario> = {
  'Break-even 10, up to 40 days': rentals(10, 40, { error: 8 }),
  'Break-even 30, up to 100 days': rentals(30, 100, { error: 10 }),
  'Break-even 365, up to 1,000 days': rentals(365, 1000, { error: 200 }),
  'Intervals five times too narrow': rentals(10, 40, { error: 12, claimed: 2.4 }),
  'Forecaster turns bad halfway': rentals(10, 40, turnsBad),
  'One of eight contexts marks bad forecasts': rentals(10, 40, {
    error: 1,
    contextLength: 8,
    isBlind: (_, context) => context[3]! > 0.5,
  }),
  'Break-even 100, rare cancellations': cancellations,
  Selling: trades('sell', { error: 3 }),
  Buying: trades('buy', { error: 3 }),
  'Selling, intervals five times too narrow': trades('sell', { error: 10, claimed: 2 }),
  'Selling, forecaster turns bad halfway': trades('sell', turnsBad),
};

/** Mean expected ratios minus 1, after 100 rounds and at the end. */
export function play(scenario: Scenario, method: Method, seed: number, rounds = 3000) {
  const random = seededRandom(seed);
  const knowledge = newKnowledge(method);
  const score = () => ({
    learner: knowledge.totals.learner / knowledge.outcomes - 1,
    optimal: knowledge.totals.optimalDrcr / knowledge.outcomes - 1,
  });
  let early = score();
  for (let round = 0; round < rounds; round++) {
    learn({ method, netRadius: 0.1 }, knowledge, scenario(random, round / rounds));
    if (round === 99) early = score();
  }
  return { early, last: score() };
}
