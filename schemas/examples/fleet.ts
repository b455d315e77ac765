/** A week of lift usage, with a forecast of its growth. */
export const FleetDecisionRequest = {
  usage: [4, 6, 7, 7, 9, 3, 3],
  recent: 7,
  term: 1825,
  buyCost: 14_000,
  ownCost: 11,
  rentCost: 60,
  owned: 2,
  prediction: { lower: 0.7, upper: 1.3, confidence: 0.9 },
};

export const FleetDecision = {
  buy: 3,
  total: 5,
  purchases: [{ after: 0, offer: null, units: 3 }],
  saving: { expected: 66_718, ifRight: 85_489, ifSame: 148_061, worst: -102_225 },
  recent: 7,
  pattern: {
    cycles: [],
    level: 1,
    reason: "Today's pattern comes from the last 7 periods. That is the recent that was sent.",
  },
  breakEvenGrowth: 0.501,
  utilization: 0.762,
  curve: [
    { buy: 0, expected: 0, ifRight: 0, ifSame: 0, worst: 0 },
    { buy: 1, expected: 36_318, ifRight: 44_139, ifSame: 75_425, worst: -34_075 },
  ],
  ranges: [
    { lower: 0.7, upper: 1.3, weight: 0.9 },
    { lower: 0, upper: null, weight: 0.1 },
  ],
  warnings: [],
};
