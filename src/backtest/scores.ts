/** What each rule did on each case, and the figures that sum it up. */
import { sum } from '../core/numbers.js';

export interface Score {
  /** To the best choice in hindsight. Null where prices at or below zero leave it without meaning. */
  ratio: number | null;
  /** The same gap in money, which always has a meaning. */
  shortfall: number;
  /** The DRCR, for a rule that promises one. */
  promise: number | null;
}

/** One window of prices, or one rental. */
export interface Case {
  scores: Record<string, Score>;
  /** Whether the interval held the truth. Null if it had no bound at all. */
  covered: boolean | null;
  boundsBroke?: boolean;
}

export interface RuleFigures {
  rule: string;
  meanRatio: number | null;
  p95Ratio: number | null;
  worstRatio: number | null;
  promise: number | null;
  meanShortfall: number;
}

export interface Results {
  cases: number;
  /** Cases with a price at or below zero. They count in the shortfall, but have no ratio. */
  nonPositive: number;
  boundsBroke: number;
  intervals: number;
  coverage: number | null;
  rules: RuleFigures[];
}

export function summarise(cases: Iterable<Case>, onCase?: (done: number) => void): Results {
  const tallies = new Map<string, { ratios: number[]; promised: number; shortfall: number }>();
  const counts = { cases: 0, nonPositive: 0, boundsBroke: 0, intervals: 0 };
  let covered = 0;
  for (const { scores, ...each } of cases) {
    let hasRatio = true;
    for (const rule in scores) {
      const { ratio, shortfall, promise } = scores[rule]!;
      if (!tallies.has(rule)) tallies.set(rule, { ratios: [], promised: 0, shortfall: 0 });
      const tally = tallies.get(rule)!;
      tally.shortfall += shortfall;
      hasRatio = ratio !== null;
      if (ratio === null) continue;
      tally.ratios.push(ratio);
      tally.promised += promise ?? NaN;
    }
    counts.nonPositive += hasRatio ? 0 : 1;
    counts.boundsBroke += each.boundsBroke ? 1 : 0;
    counts.intervals += each.covered === null ? 0 : 1;
    covered += each.covered ? 1 : 0;
    counts.cases++;
    onCase?.(counts.cases);
  }

  const rules = [...tallies].map(([rule, { ratios, promised, shortfall }]): RuleFigures => {
    const sorted = Float64Array.from(ratios).sort();
    return {
      rule,
      meanRatio: finite(sum(ratios) / ratios.length),
      p95Ratio: sorted[Math.ceil(0.95 * sorted.length) - 1] ?? null,
      worstRatio: sorted.at(-1) ?? null,
      promise: finite(promised / ratios.length),
      meanShortfall: shortfall / counts.cases,
    };
  });
  return { ...counts, coverage: finite(covered / counts.intervals), rules };
}

function finite(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}
