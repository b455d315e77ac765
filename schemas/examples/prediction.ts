export const Prediction = { lower: 20, upper: 45, confidence: 0.9 };

export const ConformalRequest = {
  history: [
    { predicted: 30, actual: 34 },
    { predicted: 12, actual: 11 },
    { predicted: 21, actual: 27 },
    { predicted: 45, actual: 38 },
  ],
  point: 30,
  confidence: 0.8,
};

/** The answer to `ConformalRequest`. */
export const MadePrediction = {
  prediction: { lower: 23, upper: 37, confidence: 0.8 },
  warnings: [],
};

export const PathsRequest = {
  paths: [
    [70, 74, 72],
    [70, 69, 71],
    [70, 78, 81],
  ],
  confidence: 0.5,
};
