/** Random problems, with the edges and ties that real ones rarely reach. */
import fc from 'fast-check';
import { ratioWithoutForecast as searchFloor } from '../../src/problems/search/maths/market.js';
import { ratioWithoutForecast as rentalFloor } from '../../src/problems/ski-rental/maths/problem.js';

export const share = fc.noBias(fc.integer({ min: 0, max: 10_000 })).map((count) => count / 10_000);
export const delta = fc.oneof(fc.constantFrom(0, 1, 0.5, 0.25, 0.1, 0.01), share);
const place = fc.oneof({ arbitrary: share, weight: 5 }, fc.constantFrom(0, 1));
const capOverFloor = fc.option(
  fc.oneof(
    fc.constant(1),
    share.map((x) => 1 + x),
  ),
  { nil: undefined },
);

export function rentals(maxBreakEven: number) {
  const parts = { size: share, whole: fc.boolean(), from: place, width: fc.option(place), delta };
  return fc.record(parts).map(({ size, whole, from, width, delta }) => {
    const buyCost = Math.max(
      0.5,
      Number((maxBreakEven ** (1.1 * size - 0.1)).toFixed(whole ? 0 : 2)),
    );
    const lower = Math.max(1, Math.round(from * 2 * buyCost));
    const upper = width === null ? null : lower + Math.round(width ** 2 * 2 * buyCost);
    return { buyCost, prediction: { lower, upper, delta } };
  });
}

/** Also with a cap, and with days already rented. */
export function limitedRentals(maxBreakEven: number) {
  return fc
    .tuple(rentals(maxBreakEven), fc.oneof(fc.constant(0), share), capOverFloor)
    .map(([request, used, cap]) => {
      const daysRented = Math.round(used * 1.5 * request.buyCost);
      return {
        ...request,
        daysRented,
        maxRobustness: cap && cap * rentalFloor(request.buyCost, daysRented),
      };
    });
}

export const markets = fc
  .record({
    side: fc.constantFrom('sell' as const, 'buy' as const),
    minPrice: fc.constantFrom(1, 37.5, 1e-8, 1e15),
    spread: fc.oneof(
      fc.constantFrom(1.02, 1000, 1e6),
      share.map((x) => 1.1 + 10 * x),
    ),
    ends: fc.tuple(place, place),
    delta,
  })
  .map(({ side, minPrice, spread, ends, delta }) => {
    const [lower, upper] = ends.toSorted((a, b) => a - b).map((x) => minPrice * spread ** x);
    return {
      side,
      minPrice,
      maxPrice: minPrice * spread,
      prediction: { lower: lower!, upper: upper!, delta },
    };
  });

export const limitedMarkets = fc
  .tuple(markets, capOverFloor)
  .map(([request, cap]) => ({ ...request, maxRobustness: cap && cap * searchFloor(request) }));

/** `count` quantiles, with values that `valueAt` makes from shares. */
export function quantilesOf(shares: number[], valueAt: (share: number) => number) {
  const sorted = shares.toSorted((a, b) => a - b);
  return {
    quantiles: sorted.map((x, at) => ({
      level: (at + 1) / (sorted.length + 1),
      value: valueAt(x),
    })),
  };
}

/** Coarse shares repeat, which makes ties, and weights of zero. */
const coarseShare = fc.noBias(fc.integer({ min: 0, max: 8 })).map((count) => count / 8);

/** Quantiles or nested bands, of up to `most`, as a function of what makes a value from a share. */
export function manyRanges(most: number) {
  const sized = (item: fc.Arbitrary<number>, count: number) =>
    fc.array(item, { minLength: count, maxLength: count });
  return fc
    .tuple(fc.integer({ min: 1, max: most }), fc.boolean(), fc.boolean(), fc.boolean())
    .chain(([size, isNested, areValuesCoarse, areChancesCoarse]) => {
      const count = most > 12 ? most + 1 - Math.ceil(size / 10) : size;
      const values = sized(areValuesCoarse ? coarseShare : share, 2 * count);
      return fc.tuple(
        fc.constant(isNested),
        values,
        sized(areChancesCoarse && most <= 12 ? coarseShare : share, count),
      );
    })
    .map(([isNested, shares, sent]) => (valueAt: (share: number) => number) => {
      const values = shares.toSorted((a, b) => a - b).map(valueAt);
      const chances = sent.toSorted((a, b) => a - b);
      if (!isNested) {
        return {
          quantiles: [...new Set(chances)].map((level, at) => ({ level, value: values[2 * at]! })),
        };
      }
      const middle = chances.length;
      const band = (confidence: number, at: number) => ({
        lower: values[middle - 1 - at],
        upper: values[middle + at],
        confidence,
      });
      return { intervals: chances.map(band) };
    });
}

/** An objective, and caps as multiples of the lowest possible. */
export const goals = fc.record({
  objective: fc.constantFrom('ratio', 'shortfall'),
  maxRobustness: fc.oneof(fc.constant(undefined), capOverFloor),
  maxShortfall: fc.oneof(fc.constant(undefined), capOverFloor),
});

/** A request from a position, with many ranges and caps that the position may have put out of reach. */
export const positions = fc
  .record({
    side: fc.constantFrom('sell' as const, 'buy' as const),
    objective: fc.constantFrom('ratio' as const, 'shortfall' as const),
    maxPrice: fc.constantFrom(21, 40, 400, 20_000),
    ranges: fc.oneof(manyRanges(12), manyRanges(23)),
    ratioCap: fc.option(share),
    shortfallCap: fc.option(share),
    filled: place,
    places: fc.tuple(place, place, place),
  })
  .map(({ ranges, ratioCap, shortfallCap, places, ...sent }) => {
    const width = sent.maxPrice - 20;
    const priceAt = (x: number) => 20 + x * width;
    const [average, bestPrice, price] = places.map(priceAt) as [number, number, number];
    return {
      ...sent,
      minPrice: 20,
      prediction: ranges(priceAt),
      maxRobustness: ratioCap === null ? undefined : (sent.maxPrice / 20) ** (0.3 + 0.4 * ratioCap),
      maxShortfall: shortfallCap === null ? undefined : width * (0.3 + 0.3 * shortfallCap),
      quantity: 1,
      value: sent.filled * average,
      bestPrice,
      price,
    };
  });
