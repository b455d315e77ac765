/**
 * A distribution over buy days, kept as a few geometric runs instead of a list of days. Optimal
 * policies have this shape, with a growth of B / (B − 1) a day, and so do their mixtures.
 * With tiers there is one distribution for each, and a draw reads all of them at the same number.
 */
import { sortedUnique } from '../../../core/numbers.js';

export interface Run {
  /** The tier that is entered, from 0. */
  tier: number;
  day: number;
  days: number;
  /** The first day's probability. Each later day has `growth` times that of the day before. */
  probability: number;
}

export interface DayPolicy {
  growth: number;
  /**
   * Sorted by day, then tier. A tier's runs do not overlap. If their probabilities sum to less
   * than 1, the rest is the probability of never entering that tier.
   */
  runs: Run[];
}

export interface BuyDay {
  tier: number;
  day: number;
  probability: number;
}

/** A run with less probability than this is a solver's rounding error, and is dropped. */
export const MIN_RUN_PROBABILITY = 1e-10;
/** A total probability this close to 1 counts as 1. */
export const PROBABILITY_TOLERANCE = 1e-9;

/** Enters each tier on its own day. Infinity is never. */
export function switchOn(days: readonly number[]): DayPolicy {
  const runs = days.map((day, tier) => ({ tier, day, days: 1, probability: 1 }));
  return { growth: 1, runs: runs.filter(({ day }) => day < Infinity) };
}

export function buyOn(day: number): DayPolicy {
  return switchOn([day]);
}

/** B / (B − 1): the factor by which an optimal policy's probability of buying grows each day. */
export function dailyGrowth(breakEven: number): number {
  return breakEven > 1 ? breakEven / (breakEven - 1) : 1;
}

/** A run's probability as a multiple of its first day's: (growth^days − 1) / (growth − 1). */
export function runMass(growth: number, days: number): number {
  return days === 1 ? 1 : Math.expm1(days * Math.log1p(growth - 1)) / (growth - 1);
}

/** Drops negligible runs, and scales the rest in place to a total of 1. */
export function normalisePolicy(growth: number, runs: Run[]): DayPolicy {
  const kept: Run[] = [];
  let total = 0;
  for (const run of runs) {
    const mass = run.probability * runMass(growth, run.days);
    if (mass < MIN_RUN_PROBABILITY) continue;
    kept.push(run);
    total += mass;
  }
  for (const run of kept) run.probability /= total;
  return { growth, runs: kept };
}

/** One draw: the day on which each tier is entered, or Infinity for never. */
export function drawDays(policy: DayPolicy, uniform: number, tiers: number): number[] {
  const days = [drawDay(policy, uniform, 0)];
  // Rounding must not put a tier before the one that it follows.
  while (days.length < tiers) {
    days.push(Math.max(days.at(-1)!, drawDay(policy, uniform, days.length)));
  }
  return days;
}

/** Inverse transform sampling: the first day on which the cumulative probability passes `uniform`. */
function drawDay({ growth, runs }: DayPolicy, uniform: number, tier: number): number {
  let cumulative = 0;
  let day = Infinity;
  for (const run of runs) {
    if (run.tier !== tier) continue;
    let { probability } = run;
    for (let offset = 0; offset < run.days; offset++) {
      day = run.day + offset;
      cumulative += probability;
      if (cumulative > uniform) return day;
      probability *= growth;
    }
  }
  return cumulative < 1 - PROBABILITY_TOLERANCE ? Infinity : day;
}

export function listDays({ growth, runs }: DayPolicy): BuyDay[] {
  const listed: BuyDay[] = [];
  for (const { tier, day, days, probability } of runs) {
    for (let offset = 0; offset < days; offset++) {
      listed.push({ tier, day: day + offset, probability: probability * growth ** offset });
    }
  }
  return listed.sort((a, b) => a.day - b.day || a.tier - b.tier);
}

/** Blends policies for one plain price. Their runs are cut at each other's ends, and then added. */
export function mixPolicies(policies: readonly DayPolicy[], weights: readonly number[]): DayPolicy {
  const growth = Math.max(...policies.map((policy) => policy.growth));
  const parts = policies.flatMap(({ runs }, index) =>
    weights[index] ? runs.map((run) => ({ ...run, weight: weights[index]! })) : [],
  );
  const edges = sortedUnique(parts.flatMap(({ day, days }) => [day, day + days]));
  const position = new Map(edges.map((day, index) => [day, index]));
  const mixed = edges
    .slice(0, -1)
    .map((day, at): Run => ({ tier: 0, day, days: edges[at + 1]! - day, probability: 0 }));
  for (const { day, days, probability, weight } of parts) {
    for (const run of mixed.slice(position.get(day), position.get(day + days))) {
      run.probability += weight * probability * growth ** (run.day - day);
    }
  }
  return normalisePolicy(growth, mixed);
}
