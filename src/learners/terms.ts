/** A learner's settings: checked and completed once, then stored for good. */
import type * as api from '../../schemas/index.js';
import { DEFAULT_ROUNDS, defaultNetRadius, type Tuning } from '../core/learning/learner.js';
import { capTarget, readGoal } from '../core/loss.js';
import { fieldRefusal } from '../errors.js';
import type { Side } from '../problems/search/maths/market.js';
import { readBreakEven } from '../problems/ski-rental/maths/prices/price-list.js';
import { ratioWithoutForecast } from '../problems/ski-rental/maths/problem.js';

interface Shared extends Tuning {
  maxRobustness?: number;
}

export interface SettingsOf {
  'ski-rental': Shared & { buyCost: number; rentCost: number; maxDays: number };
  search: Shared & { side: Side };
}

export type Kind = keyof SettingsOf;

export interface LearnerTerms<K extends Kind = Kind> {
  format: number;
  settings: SettingsOf[K];
  createdAt: string;
}

export function skiRentalSettings(request: api.SkiRentalLearnerRequest): SettingsOf['ski-rental'] {
  const { id: _id, buyCost, rentCost = 1, maxDays, ...shared } = request;
  const lowest = ratioWithoutForecast(readBreakEven(buyCost, rentCost), 0);
  return { buyCost, rentCost, maxDays, ...sharedSettings('ski-rental', shared, lowest) };
}

export function searchSettings(request: api.SearchLearnerRequest): SettingsOf['search'] {
  const { id: _id, side = 'sell', ...shared } = request;
  // What cap is possible depends on each market, and is checked again there.
  return { side, ...sharedSettings('search', shared, 1) };
}

function sharedSettings(kind: Kind, sent: Partial<Shared>, lowestRobustness: number): Shared {
  const { method = 'adaptive', maxRobustness, ...tuning } = sent;
  capTarget(readGoal({ maxRobustness }), 'ratio', lowestRobustness);
  const [field] = Object.keys(tuning);
  if (method === 'adaptive') {
    if (field === undefined) return { method, maxRobustness };
    const detail = `The adaptive method tunes itself. Leave out ${field}, or choose epsilon-net or static.`;
    throw fieldRefusal(`/${field}`, detail, 'unsupported_option');
  }
  if (tuning.proofStep && tuning.stepSize !== undefined) {
    throw fieldRefusal('/stepSize', 'Send either stepSize or proofStep, not both.');
  }
  const { rounds = DEFAULT_ROUNDS, netRadius = defaultNetRadius(kind, rounds) } = tuning;
  return { method, maxRobustness, ...tuning, rounds, netRadius };
}
