/** Each learner is shown when it is new, and in its page after one outcome. */
import { Prediction } from './prediction.js';
import { SearchPolicyRequest } from './search.js';

const newLearner = {
  method: 'adaptive',
  outcomes: 0,
  meanRatio: null,
  baselines: { optimalDrcr: null, worstCase: null },
  createdAt: '2026-03-02T09:30:00.000Z',
};

export const SkiRentalLearnerRequest = {
  id: 'excavators',
  buyCost: 350,
  rentCost: 25,
  maxDays: 90,
};

export const SkiRentalLearner = { ...SkiRentalLearnerRequest, ...newLearner };

export const LearnedDecisionRequest = { prediction: Prediction, seed: 'rental-8841' };

export const SkiRentalOutcomesRequest = {
  outcomes: [{ id: 'rental-8841', prediction: Prediction, days: 31 }],
};

export const OutcomeCounts = { accepted: 1, duplicates: 0 };

export const SkiRentalLearnerPage = {
  learners: [
    {
      ...SkiRentalLearner,
      outcomes: 1,
      meanRatio: 1.194,
      baselines: { optimalDrcr: 1.194, worstCase: 1.549 },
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
