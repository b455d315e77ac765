import { Prediction } from './prediction.js';

/** A machine that costs 350 to buy or 25 a day to rent, and is probably needed for 20 to 45 days. */
export const SkiRentalPolicyRequest = { buyCost: 350, rentCost: 25, prediction: Prediction };

export const SkiRentalDecisionRequest = { ...SkiRentalPolicyRequest, seed: 'rental-8841' };

const guarantees = {
  solver: 'direct',
  guarantee: {
    drcr: 1.353,
    consistency: 1.194,
    robustness: 2.786,
    withoutPrediction: 1.549,
    worstDraw: 14,
  },
  shortfall: { expected: 87.9, ifRight: 67.9, worst: 267.9 },
  ranges: [
    { lower: 20, upper: 45, weight: 0.9, ratio: 1.194 },
    { lower: 1, upper: null, weight: 0.1, ratio: 2.786 },
  ],
  warnings: [],
};

export const SkiRentalDecision = {
  buyDay: 6,
  buyAfter: 5,
  algorithm: 'randomized',
  seed: 'rental-8841',
  ...guarantees,
};

export const SkiRentalPolicy = {
  algorithm: 'randomized',
  distribution: [
    { day: 1, probability: 0.137 },
    { day: 2, probability: 0.148 },
    { day: 3, probability: 0.159 },
  ],
  curve: [
    { days: 1, ratio: 2.786 },
    { days: 2, ratio: 2.786 },
  ],
  ...guarantees,
};

export const SkiRentalBatchRequest = { requests: [SkiRentalDecisionRequest] };

export const SkiRentalBatch = { results: [{ decision: SkiRentalDecision }] };
