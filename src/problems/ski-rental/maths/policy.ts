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
  /** Of the first day. Each later day has `growth` times that of the day before. */
  probability: number;
}

export interface DayPolicy {
  growth: number;
  /** By day, then by tier. One tier's are apart, and the probability that they lack means never. */
  runs: Run[];
}

export interface BuyDay {
  tier: number;
  day: number;
  probability: number;
}

/** Runs lighter than this are a solver's rounding, not a choice. */
export const DUST = 1e-10;
/** A total probability this close to 1 is 1. */
export const PROBABILITY_NOISE = 1e-9;

/** Enters each tier on its own day. Infinity is never. */
export function switchOn(days: readonly number[]): DayPolicy {
  const runs = days.map((day, tier) => ({ tier, day, days: 1, probability: 1 }));
  return { growth: 1, runs: runs.filter(({ day }) => day < Infinity) };
}

export function buyOn(day: number): DayPolicy {
  return switchOn([day]);
}

export function growthOf(breakEven: number): number {
  return breakEven > 1 ? breakEven / (breakEven - 1) : 1;
}

/** The probability of a whole run, as a multiple of its first day's. */
export function runLength(growth: number, days: number): number {
  return days === 1 ? 1 : Math.expm1(days * Math.log1p(growth - 1)) / (growth - 1);
}

/** Drops negligible runs, and scales what is left to a total of 1. */
export function normalisePolicy(growth: number, runs: readonly Run[]): DayPolicy {
  const kept: Run[] = [];
  let total = 0;
  for (const run of runs) {
    const mass = run.probability * runLength(growth, run.days);
    if (mass < DUST) continue;
    kept.push(run);
    total += mass;
  }
  const scaled = ({ tier, day, days, probability }: Run): Run => ({
    tier,
    day,
    days,
    probability: probability / total,
  });
  return { growth, runs: kept.map(scaled) };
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

/** The inverse distribution: the first day on which the cumulative probability passes `uniform`. */
function drawDay({ growth, runs }: DayPolicy, uniform: number, tier: number): number {
  let cumulative = 0;
  let day = Infinity;
  for (const run of runs) {
    if (run.tier !== tier) continue;
    let { probability } = run;
    for (let offset = 0; offset < run.days; offset++, probability *= growth) {
      day = run.day + offset;
      cumulative += probability;
      if (cumulative > uniform) return day;
    }
  }
  return cumulative < 1 - PROBABILITY_NOISE ? Infinity : day;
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

/** Policies for one plain price, blended by weight. */
export function mixPolicies(policies: readonly DayPolicy[], weights: readonly number[]): DayPolicy {
  const growth = Math.max(...policies.map((policy) => policy.growth));
  const parts = policies.flatMap(({ runs }, index) =>
    weights[index] ? runs.map((run) => ({ ...run, weight: weights[index]! })) : [],
  );
  const edges = sortedUnique(parts.flatMap(({ day, days }) => [day, day + days]));
  const position = new Map(edges.map((day, index) => [day, index]));
  const mixed = edges.slice(0, -1).map((day, index) => ({
    tier: 0,
    day,
    days: edges[index + 1]! - day,
    probability: 0,
  }));
  for (const { day, days, probability, weight } of parts) {
    for (const run of mixed.slice(position.get(day), position.get(day + days))) {
      run.probability += weight * probability * growth ** (run.day - day);
    }
  }
  return normalisePolicy(
    growth,
    mixed.filter((run) => run.probability > 0),
  );
}
