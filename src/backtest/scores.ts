/** What each rule did on each case, and the figures that sum it up. */
import { type Side, signed } from '../problems/search/maths/market.js';
import { SIMPLE_RULES } from '../problems/ski-rental/maths/simple-rules.js';

export interface Score {
  /** To the best choice in hindsight. Null where a price at or below zero, or abandoning, leaves none. */
  ratio: number | null;
  /** The same gap in money, which always has a meaning. */
  shortfall: number;
  /** The DRCR, for a rule that promises one. */
  promise: number | null;
}

/** One window of prices, or one rental. */
export interface Case {
  scores: Record<string, Score>;
  /** What hindsight paid, or earned. */
  best: number;
  abandoned?: boolean;
  /** Whether the interval held the truth. Null if it had no bound at all. */
  covered: boolean | null;
  boundsBroke?: boolean;
  /** Whether the bounds were too wide for the caps. */
  capRaised?: boolean;
}

export interface RuleFigures {
  rule: string;
  meanRatio: number | null;
  p95Ratio: number | null;
  worstRatio: number | null;
  promise: number | null;
  meanShortfall: number | null;
  /** All that it paid or earned. Null where that has no bound. */
  total: number | null;
  /** How much better that is than the best simple rule's. */
  saving: number | null;
}

export interface Results {
  cases: number;
  /** Cases with a price at or below zero. They count in the shortfall, but have no ratio. */
  nonPositive: number;
  abandoned: number;
  boundsBroke: number;
  capsRaised: number;
  intervals: number;
  coverage: number | null;
  hindsightTotal: number;
  bestSimpleRule: string;
  rules: RuleFigures[];
}

/** What people do without whento. */
const SIMPLE = new Set<string>([
  ...SIMPLE_RULES,
  'evenly',
  'at-once',
  'at-the-end',
  'usual-ticks',
  're-sort',
]);

interface Summing {
  /** Renting counts as buying: the total is a bill. */
  side?: Side;
  /** A case's money is for one unit, and the totals are for this many. */
  quantity?: number;
  onCase?: (done: number) => void;
}

export function summarise(
  cases: Iterable<Case>,
  { side = 'buy', quantity = 1, onCase }: Summing = {},
): Results {
  const tallies = new Map<string, { ratios: Ratios; promised: number; shortfall: number }>();
  const counts = {
    cases: 0,
    nonPositive: 0,
    abandoned: 0,
    boundsBroke: 0,
    capsRaised: 0,
    intervals: 0,
  };
  let [covered, hindsightTotal] = [0, 0];
  for (const each of cases) {
    const { scores } = each;
    let hasRatio = true;
    for (const rule in scores) {
      const { ratio, shortfall, promise } = scores[rule]!;
      if (!tallies.has(rule)) {
        tallies.set(rule, { ratios: new Ratios(), promised: 0, shortfall: 0 });
      }
      const tally = tallies.get(rule)!;
      tally.shortfall += shortfall;
      hasRatio = ratio !== null;
      if (ratio === null) continue;
      tally.ratios.add(ratio);
      tally.promised += promise ?? NaN;
    }
    counts.nonPositive += hasRatio || each.abandoned ? 0 : 1;
    counts.abandoned += each.abandoned ? 1 : 0;
    hindsightTotal += each.best;
    counts.boundsBroke += each.boundsBroke ? 1 : 0;
    counts.capsRaised += each.capRaised ? 1 : 0;
    counts.intervals += each.covered === null ? 0 : 1;
    covered += each.covered ? 1 : 0;
    counts.cases++;
    onCase?.(counts.cases);
  }

  if (counts.cases === 0) {
    throw new Error('No row is left to score: all are still open, or within the free periods.');
  }
  const [bestSimpleRule, yardstick] = [...tallies]
    .filter(([rule]) => SIMPLE.has(rule))
    .reduce((a, b) => (b[1].shortfall < a[1].shortfall ? b : a));
  const rules = [...tallies].map(([rule, { ratios, promised, shortfall }]): RuleFigures => {
    const sorted = ratios.sorted();
    return {
      rule,
      meanRatio: finite(ratios.total / ratios.length),
      p95Ratio: sorted[Math.ceil(0.95 * sorted.length) - 1] ?? null,
      worstRatio: sorted.at(-1) ?? null,
      promise: finite(promised / ratios.length),
      meanShortfall: finite(shortfall / counts.cases),
      total: finite((hindsightTotal - signed({ side }, shortfall)) * quantity),
      saving: finite((yardstick.shortfall - shortfall) * quantity),
    };
  });
  return {
    ...counts,
    coverage: finite(covered / counts.intervals),
    hindsightTotal: hindsightTotal * quantity,
    bestSimpleRule,
    rules,
  };
}

/** A rule's ratios. They are kept outside the JavaScript heap, where millions of them cost least. */
class Ratios {
  length = 0;
  total = 0;
  private values = new Float64Array(1024);

  add(ratio: number): void {
    if (this.length === this.values.length) {
      const full = this.values;
      this.values = new Float64Array(2 * full.length);
      this.values.set(full);
    }
    this.values[this.length++] = ratio;
    this.total += ratio;
  }

  sorted(): Float64Array {
    return this.values.subarray(0, this.length).sort();
  }
}

function finite(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}
