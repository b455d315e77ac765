/** Rent or buy from its definition, in the caller's money, and random price lists to try it on. */
import fc from 'fast-check';
import { runTask } from '../../../src/core/task.js';
import { loadHighs } from '../../../src/solve/highs.js';
import type { Solver } from '../../../src/solve/solver.js';
import { delta, quantilesOf, share } from '../../support/cases.js';

export const highs = await loadHighs();

/** Solves on this thread, which spares a property test the trips to a worker. */
export const solver: Solver = {
  solve: async (kind, task) => ({ result: runTask(kind, task, highs), hit: false }),
};

/** A draw is the day on which each tier is entered. Infinity is never. */
export type Draw = number[];

export function byDefinition(request: any, lastHorizon: number) {
  const { rentCost = 1, rentRates = [], rentCredit = 0 } = request;
  const tiers = request.tiers ?? [request];
  const rates = [{ days: 1, cost: rentCost }, ...rentRates];
  const rents = [0];
  while (rents.length <= lastHorizon) {
    const options = rates.map(({ days, cost }) => cost + rents[Math.max(0, rents.length - days)]!);
    rents.push(Math.min(...options));
  }

  function cost(draw: Draw, days: number) {
    let total = rents[Math.min(days, draw[0]! - 1)]!;
    for (let tier = 0; tier < draw.length && draw[tier]! <= days; tier++) {
      const { buyCost, ownCost = 0 } = tiers[tier];
      total += Math.max(0, buyCost - (tier ? tiers[tier - 1].buyCost : rentCredit * total));
      total += ownCost * (Math.min(days + 1, draw[tier + 1] ?? Infinity) - draw[tier]!);
    }
    return total;
  }

  const bests = rents.map((rent, days) => {
    let best = rent;
    for (let reached = 1; reached <= tiers.length; reached++) {
      for (let day = 1; day <= days; day++) {
        best = Math.min(best, cost(Array(reached).fill(day), days));
      }
    }
    return best;
  });
  return { cost, best: (days: number) => bests[days]!, tiers };
}

/** Every draw of a listed policy with its probability, by reading all tiers at one uniform number. */
export function drawsOf(distribution: any[], tiers: { name?: string }[]) {
  const steps = tiers.map(({ name }) => {
    let total = 0;
    const own = distribution.filter(({ tier }) => tier === name);
    return own.map(({ day, probability }) => ({ day, upTo: (total += probability) }));
  });
  const edges = [0, ...steps.flat().map(({ upTo }) => upTo), 1].sort((a, b) => a - b);
  return edges.slice(1).flatMap((edge, at) => {
    const [probability, uniform] = [edge - edges[at]!, (edge + edges[at]!) / 2];
    const draw = steps.map((own) => own.find(({ upTo }) => upTo > uniform)?.day ?? Infinity);
    return probability > 1e-11 ? [{ draw, probability }] : [];
  });
}

const sometimes = <T>(value: fc.Arbitrary<T>) => fc.oneof(fc.constant(undefined), value);
const rarely = <T>(value: fc.Arbitrary<T>) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, value);
const shares = (maxLength: number) => fc.array(share, { minLength: 1, maxLength });

function predictions(longest: number) {
  const day = (x: number) => 1 + Math.round(x * longest);
  return fc.oneof(
    fc.constant(undefined),
    fc
      .tuple(share, share, delta)
      .map(([a, b, delta]) => ({ lower: day(a * b), upper: day(a), delta })),
    shares(5).map((values) => quantilesOf(values, day)),
    fc.tuple(shares(30), rarely(shares(5)), rarely(share)).map(([ended, open, confidence]) => ({
      samples: ended.map((x) => day(x * x)),
      stillOpen: open?.map(day),
      confidence,
    })),
  );
}

const rates = fc.uniqueArray(
  fc.record({ days: fc.constantFrom(2, 3, 5, 7, 10), discount: share }),
  { selector: ({ days }) => days, minLength: 1, maxLength: 3 },
);

/** Small enough for brute force: hindsight has settled within about 100 days. */
export const priceLists = fc
  .record({
    rentCost: fc.constantFrom(1, 0.4, 150),
    size: share,
    rates: sometimes(rates),
    credit: rarely(fc.oneof(share, fc.constant(1))),
    own: sometimes(share),
    lowerTiers: rarely(fc.array(fc.tuple(share, share), { minLength: 1, maxLength: 3 })),
    prediction: predictions(40),
    daysRented: rarely(fc.integer({ min: 1, max: 30 })),
    objective: fc.constantFrom('ratio', 'shortfall'),
    algorithm: fc.constantFrom('randomized', 'randomized', 'deterministic', 'worst-case'),
    caps: fc.tuple(rarely(share), rarely(share), rarely(share)),
    abandon: rarely(share),
  })
  .map(({ rentCost, size, rates, credit, own, lowerTiers, caps, abandon, ...rest }): any => {
    const buyCost = rentCost * (0.5 + Math.round(size * 56) / 4);
    const ownCost = (rentCost * Math.round((own ?? 0) * 30)) / 100;
    const shared = {
      ...rest,
      rentCost,
      rentRates: rates?.map(({ days, discount }) => ({
        days,
        cost: rentCost * days * (0.45 + 0.6 * discount),
      })),
      maxRobustness: caps[0] && 1.2 + 2 * caps[0],
      maxShortfall: caps[1] && buyCost * (0.3 + 1.5 * caps[1]),
    };
    if (!lowerTiers) {
      const isPlain = !rates && !credit && !ownCost;
      const abandonChance = isPlain && rest.objective === 'shortfall' ? abandon : undefined;
      const maxDrawRatio = caps[2] && 1.5 + 4 * caps[2];
      return { ...shared, buyCost, ownCost, rentCredit: credit, maxDrawRatio, abandonChance };
    }
    const tiers = [{ name: 'last', buyCost, ownCost }];
    for (const [cheaper, dearer] of lowerTiers) {
      const next = tiers[0]!;
      tiers.unshift({
        name: `tier ${tiers.length}`,
        buyCost: next.buyCost * (0.1 + 0.7 * cheaper),
        ownCost: next.ownCost + rentCost * (0.05 + 0.3 * dearer),
      });
    }
    return {
      ...shared,
      tiers,
      algorithm: rest.algorithm === 'deterministic' ? undefined : rest.algorithm,
    };
  });

/**
 * Each rental that tells anything from day `first` on, with its weight. An open one hands its weight
 * on to all that are longer, which is Efron's way to the estimator of Kaplan and Meier.
 */
export function weighRentals({ samples = [], stillOpen = [] }: any, first: number) {
  const rentals = [
    ...samples.map((days: number) => ({ days, isOpen: false, weight: 0 })),
    ...stillOpen.map((days: number) => ({ days, isOpen: true, weight: 0 })),
  ].filter(({ days }) => days >= first) as { days: number; isOpen: boolean; weight: number }[];
  rentals.sort((a, b) => a.days - b.days);
  for (const rental of rentals) rental.weight = 1 / rentals.length;
  for (const rental of rentals.filter(({ isOpen }) => isOpen)) {
    const longer = rentals.filter(({ days }) => days > rental.days);
    for (const each of longer) each.weight += rental.weight / longer.length;
    if (longer.length > 0) rental.weight = 0;
  }
  return rentals;
}
