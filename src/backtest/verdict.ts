/** Whether whento's rule beat the best simple rule, and a sentence that says what to do about it. */
import type { Verdict } from '../../schemas/index.js';
import { figure } from '../answers/wording.js';
import { finiteOrNull, sum } from '../core/numbers.js';
import { marginOfSum, seriesInterval, SHORTEST_SERIES } from '../core/statistics.js';

/** A rule's bill for each case, in order of time. */
export interface Bills {
  name: string;
  baselineDescription?: string;
  costs: Float64Array;
  /** Each case's `Score.bought`. */
  bought?: Float64Array;
}

export interface Wording {
  /** Whether to show totals as money earned, and not as bills. */
  isSelling?: boolean;
  /** What the cases came from. The default is "this file". */
  evidence?: string;
}

export interface Judgement {
  verdict: Verdict;
  summary: string;
}

/** A difference below this share of the turnover is treated as the solver's rounding error. */
const ROUNDING = 1e-7;
/**
 * If costs and earnings cancel to less than this share of the turnover, the saving is reported in
 * money only, because a percentage of the net bill would mislead.
 */
const LEAST_NET = 0.1;

/** Compares whento's rule with the cheapest simple rule. `times` has each case's start, or NaN. */
export function judge(
  own: Bills,
  simpleRules: Bills[],
  times: Float64Array,
  { isSelling, evidence = 'this file' }: Wording = {},
): Judgement {
  const simple = simpleRules.reduce((a, b) => (sum(b.costs) < sum(a.costs) ? b : a));
  const bills = sumByTime(times, (at) => simple.costs[at]!);
  const savings = sumByTime(times, (at) => simple.costs[at]! - own.costs[at]!);
  const bill = sum(bills);
  const saving = sum(savings);
  const turnover = turnoverOf(simple);
  const noise = ROUNDING * turnover;
  const hasShare = Math.abs(bill) > LEAST_NET * turnover;
  // If the bill grows, a constant percentage saving grows too, which would look like
  // autocorrelation and widen the interval. So that trend is removed before autocorrelation is
  // estimated.
  const detrended = hasShare
    ? savings.map((each, at) => each - (saving / bill) * bills[at]!)
    : savings;
  const { low = NaN, high = NaN } = seriesInterval(savings, detrended) ?? {};
  const margin = marginOfSum(sumByPurchase(savings, own, simple, times));

  const verdict: Verdict = {
    rule: own.name,
    against: simple.name,
    saving,
    low: finiteOrNull(Math.min(low * savings.length, saving - margin)),
    high: finiteOrNull(Math.max(high * savings.length, saving + margin)),
    shareOfBill: hasShare ? saving / Math.abs(bill) : null,
    outcome: 'unclear',
  };
  if ((verdict.low ?? 0) > noise) verdict.outcome = 'better';
  if ((verdict.high ?? 0) < -noise) verdict.outcome = 'worse';

  const keep = `Keep ${simple.baselineDescription}:`;
  if (verdict.low === null) {
    const summary = `${keep} a verdict needs cases from ${SHORTEST_SERIES} different times, and ${evidence} has ${savings.length}.`;
    return { verdict, summary };
  }
  if (savings.every((each) => Math.abs(each) <= noise / savings.length)) {
    return { verdict, summary: `${keep} whento would have come to the same total.` };
  }
  const result = `whento would have ${describeSaving(verdict, bill, isSelling)}`;
  const summaries = {
    better: `Deploy it: ${result}, against ${simple.baselineDescription}.`,
    worse: `${keep} ${result}.`,
    unclear: `${keep} ${evidence} cannot tell the two apart. On it, ${result}.`,
  };
  return { verdict, summary: summaries[verdict.outcome] };
}

/**
 * The saving against a rule that is not the best simple one, but is what many callers follow today.
 * A share is a ratio of two totals, so its interval comes from the residuals, saving − share × bill.
 */
export function describeAgainst(own: Bills, usual: Bills, times: Float64Array): string | undefined {
  const bills = sumByTime(times, (at) => usual.costs[at]!);
  const savings = sumByTime(times, (at) => usual.costs[at]! - own.costs[at]!);
  const bill = sum(bills);
  const saving = sum(savings);
  const shareOfBill = bill > LEAST_NET * turnoverOf(usual) ? saving / bill : null;
  const expected = (at: number): number =>
    shareOfBill === null ? saving / bills.length : shareOfBill * bills[at]!;
  const error = seriesInterval(savings.map((each, at) => each - expected(at)));
  if (!error || saving === 0) return undefined;
  const low = saving + error.low * bills.length;
  const high = saving + error.high * bills.length;
  const result = describeSaving({ saving, low, high, shareOfBill }, bill);
  return `Against ${usual.baselineDescription}, whento would have ${result}.`;
}

function turnoverOf({ costs }: Bills): number {
  return costs.reduce((total, cost) => total + Math.abs(cost), 0);
}

/** Adds up cases that began at the same time, since they are not independent samples. */
function sumByTime(times: Float64Array, amountOf: (at: number) => number): Float64Array {
  const sums = new Float64Array(times.length);
  let last = -1;
  times.forEach((time, at) => {
    if (time !== times[at - 1]) last++;
    sums[last]! += amountOf(at);
  });
  return sums.subarray(0, last + 1);
}

/**
 * The saving from each time at which two rules bought differently until the next. One purchase goes
 * on saving or losing in every later case, and is still only one piece of evidence.
 */
function sumByPurchase(
  savings: Float64Array,
  own: Bills,
  simple: Bills,
  times: Float64Array,
): number[] {
  if (!own.bought || !simple.bought) return [];
  const gaps = sumByTime(times, (at) => Math.abs(own.bought![at]! - simple.bought![at]!));
  const sums: number[] = [];
  savings.forEach((saving, at) => {
    if (gaps[at]! > 0) sums.push(0);
    if (sums.length > 0) sums[sums.length - 1]! += saving;
  });
  return sums;
}

/** Such as "saved 11% of the bill (9 to 13%)". A loss and its interval are given as positive. */
function describeSaving(
  { saving, low, high, shareOfBill }: Pick<Verdict, 'saving' | 'low' | 'high' | 'shareOfBill'>,
  bill: number,
  isSelling = false,
): string {
  const isGain = saving >= 0;
  const amounts = isGain ? [saving, low!, high!] : [-saving, -high!, -low!];
  if (shareOfBill === null) {
    const [middle, from, to] = amounts.map((amount) => figure(amount));
    return `${isGain ? 'gained' : 'lost'} ${middle} (${from} to ${to})`;
  }
  const base = bill > 0 ? 'bill' : isSelling ? 'proceeds' : 'profit';
  const [middle, from, to] = percentages(amounts.map((amount) => (100 * amount) / Math.abs(bill)));
  const isAdded = isGain === (base !== 'bill');
  const change = isAdded ? `added ${middle}% to` : `${isGain ? 'saved' : 'lost'} ${middle}% of`;
  return `${change} the ${base} (${from} to ${to}%)`;
}

/** Two significant digits, so that a small bound is not shown as 0, or three if that parts the figures. */
function percentages(values: number[]): string[] {
  const withDigits = (digits: number): string[] =>
    values.map((value) =>
      Math.abs(value) >= 100
        ? value.toFixed(0)
        : value.toLocaleString('en', { maximumSignificantDigits: digits }),
    );
  const rounded = withDigits(2);
  return new Set(rounded).size > 1 ? rounded : withDigits(3);
}

/** whento's rule where it was better, and otherwise the simple one. */
export function advisedRule({ outcome, rule, against }: Verdict): string {
  return outcome === 'better' ? rule : against;
}
