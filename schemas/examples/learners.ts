/** The learner of prices is shown when it is new, and each learner after one outcome. */
import { Prediction } from './prediction.js';
import { SearchPolicyRequest } from './search.js';

const newLearner = {
  method: 'adaptive',
  outcomes: 0,
  meanRatio: null,
  baselines: { optimalDrcr: null, worstCase: null },
  createdAt: '2026-03-02T09:30:00.000Z',
};

export const SkiRentalLearnerRequest = { id: 'excavators', buyCost: 350, rentCost: 25 };

export const LearnedDecisionRequest = {
  id: 'rental-8841',
  startedAt: '2026-03-02T10:00:00Z',
  prediction: Prediction,
};

export const SkiRentalOutcomesRequest = {
  outcomes: [{ id: 'rental-8841', endedAt: '2026-04-01T16:00:00Z' }],
};

export const OutcomeCounts = { accepted: 1, duplicates: 0 };

const rentalLearner = {
  ...SkiRentalLearnerRequest,
  ...newLearner,
  objective: 'shortfall',
  periodSeconds: 86_400,
  usesHistory: true,
  outcomes: 1,
  meanRatio: 1.071,
  baselines: { optimalDrcr: 1.071, worstCase: 1.354 },
};

export const SkiRentalLearner = {
  ...rentalLearner,
  report: { rentals: 1, open: 0, bill: 375, hindsight: 350, warnings: [] },
};

export const SkiRentalLearnerPage = { learners: [rentalLearner], next: null };

export const RentalPage = {
  rentals: [
    {
      id: 'rental-8841',
      status: 'ended',
      startedAt: '2026-03-02T10:00:00.000Z',
      buyDay: 2,
      buyAt: '2026-03-03T10:00:00.000Z',
      days: 31,
      bill: 375,
    },
  ],
  next: null,
};

export const SearchLearnerRequest = { id: 'cargoes', side: 'sell' };

export const SearchLearner = { ...SearchLearnerRequest, ...newLearner };

export const SearchOutcomesRequest = {
  outcomes: [{ id: 'cargo-16', ...SearchPolicyRequest, prices: [68, 72.4, 79, 74] }],
};

export const SearchLearnerPage = {
  learners: [
    {
      ...SearchLearner,
      outcomes: 1,
      meanRatio: 1.066,
      baselines: { optimalDrcr: 1.066, worstCase: 1.074 },
    },
  ],
  next: null,
};
