/** A sale at prices between 50 and 100, where the best price is probably 70 to 85. */
export const SearchPolicyRequest = {
  minPrice: 50,
  maxPrice: 100,
  prediction: { lower: 70, upper: 85, confidence: 0.9 },
};

export const SearchDecisionRequest = { ...SearchPolicyRequest, quantity: 1000, price: 72.4 };

export const searchGuarantees = {
  solver: 'direct',
  guarantee: { drcr: 1.181, consistency: 1.161, robustness: 1.366, withoutPrediction: 1.278 },
  shortfall: { expected: 13.28, ifRight: 11.78, worst: 26.78 },
  ranges: [
    { lower: 70, upper: 85, weight: 0.9, ratio: 1.161 },
    { lower: 50, upper: 100, weight: 0.1, ratio: 1.366 },
  ],
  warnings: [],
};

export const SearchPolicy = {
  ladder: [
    { price: 68.35, fraction: 0.0095 },
    { price: 68.59, fraction: 0.0158 },
    { price: 68.75, fraction: 0.025 },
  ],
  ladderGuarantee: { drcr: 1.182, consistency: 1.162, robustness: 1.367, withoutPrediction: 1.278 },
  ladderShortfall: { expected: 13.35, ifRight: 11.85, worst: 26.85 },
  curve: [
    { price: 50, ratio: 1, shortfall: 0 },
    { price: 50.35, ratio: 1.007, shortfall: 0.35 },
  ],
  ...searchGuarantees,
};

export const SearchDecision = {
  amount: 615.55,
  filled: 615.55,
  remaining: 384.45,
  ...searchGuarantees,
};
