/**
 * A distribution over buy days, kept as a few geometric runs instead of a list of days. Optimal
 * policies have this shape, with a growth of B / (B − 1) a day, and so do their mixtures.
 */
import { sortedUnique } from '../numbers.js';

export interface Run {
  day: number;
  days: number;
  /** Of the first day. Each later day has `growth` times that of the day before. */
  probability: number;
}

export interface DayPolicy {
  growth: number;
  /** In order and apart. None means never buying. */
  runs: Run[];
}

export interface BuyDay {
  day: number;
  probability: number;
}

/** Runs lighter than this are a solver's rounding, not a choice. */
const DUST = 1e-10;

export const neverBuy: DayPolicy = { growth: 1, runs: [] };

export function buyOn(day: number): DayPolicy {
  return { growth: 1, runs: [{ day, days: 1, probability: 1 }] };
}

export function growthOf(breakEven: number): number {
  return breakEven > 1 ? breakEven / (breakEven - 1) : 1;
}

/** The probability of a whole run, as a multiple of its first day's. */
export function runLength(growth: number, days: number): number {
  return days === 1 ? 1 : Math.expm1(days * Math.log1p(growth - 1)) / (growth - 1);
}

/** Sweeps out the dust and scales what is left to a total of 1. */
export function policyOf(growth: number, runs: readonly Run[]): DayPolicy {
  const kept: Run[] = [];
  let total = 0;
  for (const run of runs) {
    const mass = run.probability * runLength(growth, run.days);
    if (mass < DUST) continue;
    kept.push(run);
    total += mass;
  }
  const scaled = ({ day, days, probability }: Run): Run => ({
    day,
    days,
    probability: probability / total,
  });
  return { growth, runs: kept.map(scaled) };
}

/** The inverse distribution: the first day on which the cumulative probability passes `uniform`. */
export function drawDay({ growth, runs }: DayPolicy, uniform: number): number {
  let cumulative = 0;
  let day = Infinity;
  for (const run of runs) {
    let { probability } = run;
    for (let offset = 0; offset < run.days; offset++, probability *= growth) {
      day = run.day + offset;
      cumulative += probability;
      if (cumulative > uniform) return day;
    }
  }
  return day;
}

export function listDays({ growth, runs }: DayPolicy): BuyDay[] {
  return runs.flatMap(({ day, days, probability }) =>
    Array.from({ length: days }, (_, offset) => ({
      day: day + offset,
      probability: probability * growth ** offset,
    })),
  );
}

/** Policies for one break-even, blended by weight. */
export function mixPolicies(policies: readonly DayPolicy[], weights: readonly number[]): DayPolicy {
  const growth = Math.max(...policies.map((policy) => policy.growth));
  const parts = policies.flatMap(({ runs }, index) =>
    weights[index] ? runs.map((run) => ({ ...run, weight: weights[index]! })) : [],
  );
  const edges = sortedUnique(parts.flatMap(({ day, days }) => [day, day + days]));
  const position = new Map(edges.map((day, index) => [day, index]));
  const mixed = edges.slice(0, -1).map((day, index) => ({
    day,
    days: edges[index + 1]! - day,
    probability: 0,
  }));
  for (const { day, days, probability, weight } of parts) {
    for (const run of mixed.slice(position.get(day), position.get(day + days))) {
      run.probability += weight * probability * growth ** (run.day - day);
    }
  }
  return policyOf(
    growth,
    mixed.filter((run) => run.probability > 0),
  );
}
