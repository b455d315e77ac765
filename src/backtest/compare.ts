/** Plays every rule on every case, and sums up how each did. */
import { Refusal } from '../errors.js';
import type { Progress } from '../terminal.js';

/** One rental, one window of prices, or one stretch of time. */
export interface Case {
  /** Hindsight's bill. */
  best: number;
}

export interface Score {
  /** The rule's bill. Money that is earned counts as negative. */
  cost: number;
  /** The ratio to hindsight, where there is one. */
  ratio?: number | null;
  /** The DRCR, for a rule that promises one. */
  promise?: number | null;
}

export interface Rule<C> {
  name: string;
  /** Marks a simple rule, which people follow without whento, and says what they do: "renting". */
  habit?: string;
  /** Called once for each case, in order, so a rule may keep state. */
  play(each: C): Score;
}

export interface Trial<C> {
  rules: Rule<C>[];
  /** In order of time. */
  cases: Iterable<C>;
  /** The number of cases, or more. */
  count: number;
  /** Scores are for one unit, and totals are for this many. */
  quantity?: number;
  /** Whether to show totals as money earned, and not as bills. */
  isSelling?: boolean;
}

export interface RuleFigures {
  rule: string;
  meanRatio: number | null;
  p95Ratio: number | null;
  worstRatio: number | null;
  promise: number | null;
  meanShortfall: number | null;
  /** All that the rule paid or earned. Null where that has no bound. */
  total: number | null;
  /** How much better the total is than the best simple rule's. */
  saving: number | null;
}

export interface Results {
  cases: number;
  hindsightTotal: number;
  bestSimpleRule: string;
  rules: RuleFigures[];
}

export function compareRules<C extends Case>(trial: Trial<C>, onProgress: Progress): Results {
  const { count, quantity = 1 } = trial;
  const tallies = trial.rules.map((rule) => new Tally(rule, count));
  let [cases, best] = [0, 0];
  for (const each of trial.cases) {
    for (const tally of tallies) tally.play(each);
    best += each.best;
    onProgress('Deciding', ++cases / count);
  }
  if (cases === 0) {
    throw new Refusal(
      'invalid_request',
      'No row is left to score: all are still open, or within the free periods.',
    );
  }

  const simple = tallies
    .filter(({ rule }) => rule.habit)
    .reduce((a, b) => (b.shortfall < a.shortfall ? b : a));
  const scale = trial.isSelling ? -quantity : quantity;
  const rules = tallies.map((tally) => ({
    rule: tally.rule.name,
    ...tally.ratioFigures(),
    meanShortfall: finite(tally.shortfall / cases),
    total: finite((best + tally.shortfall) * scale),
    saving: finite((simple.shortfall - tally.shortfall) * quantity),
  }));
  return { cases, hindsightTotal: best * scale, bestSimpleRule: simple.rule.name, rules };
}

/** One rule's scores. Typed arrays hold millions of them outside the JavaScript heap. */
class Tally<C extends Case> {
  shortfall = 0;
  private promised = 0;
  private ratioCount = 0;
  private readonly ratios: Float64Array;

  constructor(
    readonly rule: Rule<C>,
    capacity: number,
  ) {
    this.ratios = new Float64Array(capacity);
  }

  play(each: C): void {
    const { cost, ratio = null, promise } = this.rule.play(each);
    this.shortfall += cost - each.best;
    if (ratio === null) return;
    this.ratios[this.ratioCount++] = ratio;
    this.promised += promise ?? NaN;
  }

  ratioFigures(): Pick<RuleFigures, 'meanRatio' | 'p95Ratio' | 'worstRatio' | 'promise'> {
    const sorted = this.ratios.subarray(0, this.ratioCount).sort();
    return {
      meanRatio: finite(sorted.reduce((total, ratio) => total + ratio, 0) / sorted.length),
      p95Ratio: sorted[Math.ceil(0.95 * sorted.length) - 1] ?? null,
      worstRatio: sorted.at(-1) ?? null,
      promise: finite(this.promised / sorted.length),
    };
  }
}

function finite(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}
