export const market = {
  minPrice: 50,
  maxPrice: 100,
  prediction: { lower: 70, upper: 85, confidence: 0.9 },
};
