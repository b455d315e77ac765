/** The settings of a rent-or-buy learner. */
import type * as api from '../../../../schemas/index.js';
import { refuseOption } from '../../../errors.js';
import type { Learner } from '../../../learners/learners.js';
import { type LearnerSettings, readLearnerSettings } from '../../../learners/settings.js';
import type { Solver } from '../../../solve/solver.js';
import type { RentalTerms } from '../history/past.js';
import { rentalNetRadius } from '../maths/menu.js';
import { rentalTasks } from '../maths/task.js';
import { readSkiRental } from '../read.js';

type OtherTerms = 'rentRates' | 'rentCredit' | 'ownCost' | 'maxShortfall' | 'maxDrawRatio';

export interface RentalSettings extends LearnerSettings, Pick<RentalTerms, OtherTerms> {
  buyCost: number;
  rentCost: number;
  objective: 'ratio' | 'shortfall';
  periodSeconds: number;
  maxDays?: number;
  /** Whether it follows the advisers of `history/`. If not, it blends a menu of policies. */
  usesHistory: boolean;
}

export type RentalLearner = Learner<RentalSettings>;

export const DAY_SECONDS = 86_400;

/** `stored` is the learner that has this id already. A retry is read with the defaults that it had. */
export async function readRentalSettings(
  solver: Solver,
  request: api.SkiRentalLearnerRequest,
  stored?: RentalSettings,
): Promise<RentalSettings> {
  const { id: _id, buyCost, rentCost = 1, rentRates, rentCredit, ownCost, ...rest } = request;
  const { maxShortfall, maxDrawRatio, maxDays, periodSeconds = DAY_SECONDS, ...others } = rest;
  const { objective: sentObjective, ...tuning } = others;
  const isAdaptive = (tuning.method ?? 'adaptive') === 'adaptive';
  const usesHistory = isAdaptive && (stored?.usesHistory ?? true);
  const objective = sentObjective ?? (usesHistory ? 'shortfall' : 'ratio');
  const otherTerms = { rentRates, rentCredit, ownCost, maxShortfall, maxDrawRatio };
  if (!isAdaptive) {
    assertPapersTerms({ ...otherTerms, objective: objective === 'ratio' ? undefined : objective });
  }

  const terms = { buyCost, rentCost, ...otherTerms, objective };
  // Caps concern the worst case, so those that hold with no forecast hold with any.
  await solver.solve(
    rentalTasks,
    readSkiRental({ ...terms, maxRobustness: tuning.maxRobustness }).task,
  );
  const learning = readLearnerSettings(tuning, rentalNetRadius);
  return { ...terms, periodSeconds, maxDays, usesHistory, ...learning };
}

export function termsOf(settings: RentalSettings): RentalTerms {
  const { buyCost, rentCost, rentRates, rentCredit, ownCost } = settings;
  const { objective, maxRobustness, maxShortfall, maxDrawRatio } = settings;
  const prices = { buyCost, rentCost, rentRates, rentCredit, ownCost };
  return { ...prices, objective, maxRobustness, maxShortfall, maxDrawRatio };
}

function assertPapersTerms(otherTerms: object): void {
  for (const [field, value] of Object.entries(otherTerms)) {
    if (value === undefined) continue;
    const detail = `The paper's methods take one rent, one price and the ratio objective. Leave out ${field}, or use the adaptive method.`;
    refuseOption(field, detail);
  }
}
