/**
 * The paper's experiment (Appendix D): B = 2, horizons uniform on 1…8, and 90% intervals from a
 * forecaster whose error alternates between 0 and 6 days every ten rounds.
 */
import { learn, type Method, newKnowledge } from '../../../core/learning/learner.js';
import { type Lesson, OPTIMAL, WORST_CASE } from '../../../core/learning/lesson.js';
import { clamp } from '../../../core/numbers.js';
import { normal, type Random, seededRandom } from '../../../core/random.js';
import { runTask } from '../../../core/task.js';
import { lossAt } from '../maths/evaluate/evaluate.js';
import { rentalNetRadius, skiRentalLesson, skiRentalMenu } from '../maths/menu.js';
import type { DayPolicy } from '../maths/policy.js';
import { rentalTasks } from '../maths/task.js';
import { readSkiRental } from '../read.js';

export interface ExperimentSettings {
  runs: number;
  rounds: number;
  seed: number;
  stepSize?: number;
  proofStep?: boolean;
}

/** For each rule and round: the mean expected ratio so far, less 1, averaged over the runs. */
export type Curves = Record<Rule, number[]>;

const METHODS = ['static', 'epsilon-net', 'adaptive'] as const satisfies Method[];
export const RULES = ['worst-case', 'follow-prediction', 'optimal-drcr', ...METHODS] as const;
type Rule = (typeof RULES)[number];

const BREAK_EVEN = 2;
const MAX_DAYS = 8;
/** The standard normal's 95th percentile, which bounds a 90% interval. */
const Z_95 = 1.6448536269514722;

export function runExperiment(
  settings: ExperimentSettings,
  onRound?: (share: number) => void,
): Curves {
  const { runs, rounds, stepSize, proofStep } = settings;
  const tuning = { rounds, stepSize, proofStep, netRadius: rentalNetRadius(rounds) };
  const random = seededRandom(settings.seed);
  const curves = RULES.map(() => Array<number>(rounds).fill(0));
  for (let run = 0; run < runs; run++) {
    const learners = METHODS.map((method) => ({ method, knowledge: newKnowledge(method) }));
    const totals = RULES.map(() => 0);
    for (let round = 0; round < rounds; round++) {
      const { lesson, followPredictionRatio } = playRound(round, random);
      const learned = learners.map(({ method, knowledge }) =>
        learn({ method, ...tuning }, knowledge, lesson),
      );
      // In the order of `RULES`.
      const ratios = [
        lesson.ratios[WORST_CASE]!,
        followPredictionRatio,
        lesson.ratios[OPTIMAL]!,
        ...learned,
      ];
      ratios.forEach((ratio, rule) => {
        totals[rule]! += ratio - 1;
        curves[rule]![round]! += totals[rule]! / (round + 1) / runs;
      });
      onRound?.((run + round / rounds) / runs);
    }
  }
  return Object.fromEntries(RULES.map((rule, at) => [rule, curves[at]])) as Curves;
}

function playRound(
  round: number,
  random: Random,
): { lesson: Lesson; followPredictionRatio: number } {
  const days = 1 + Math.floor(random() * MAX_DAYS);
  const sigma = Math.floor(round / 10) % 2 ? 6 : 0;
  const point = days + sigma * normal(random);
  const lower = clamp(point - Z_95 * sigma, 1, MAX_DAYS);
  const upper = clamp(point + Z_95 * sigma, 1, MAX_DAYS);
  const { task } = readSkiRental({ buyCost: BREAK_EVEN, prediction: { lower, upper, delta: 0.1 } });
  const menu = skiRentalMenu(task, runTask(rentalTasks, task).policy as DayPolicy, MAX_DAYS);
  const follow = runTask(rentalTasks, { ...task, algorithm: 'follow-prediction', point })
    .policy as DayPolicy;
  const lesson = skiRentalLesson(menu, task.prices, days);
  return { lesson, followPredictionRatio: lossAt(follow, task.prices, days).ratio };
}
