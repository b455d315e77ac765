/** Whether whento's rule beat the best simple rule, and a sentence that says what to do about it. */
import type { Verdict } from '../../schemas/index.js';
import { figure } from '../answers/wording.js';
import { finiteOrNull, sum } from '../core/numbers.js';
import { seriesInterval, SHORTEST_SERIES } from '../core/statistics.js';

/** A rule's bill for each case, in order of time. */
export interface Bills {
  name: string;
  habit?: string;
  costs: Float64Array;
}

export interface Judgement {
  verdict: Verdict;
  summary: string;
}

/** A difference under this share of the money that changed hands is a solver's rounding. */
const ROUNDING = 1e-7;
/** Bills and earnings that cancel to less than this share of themselves leave no base for a share. */
const LEAST_NET = 0.1;

/** `times` says when each case began, or is NaN. */
export function judge(
  own: Bills,
  simpleRules: Bills[],
  times: Float64Array,
  isSelling = false,
): Judgement {
  const simple = simpleRules.reduce((a, b) => (sum(b.costs) < sum(a.costs) ? b : a));
  const bills = sumByTime(times, (at) => simple.costs[at]!);
  const savings = sumByTime(times, (at) => simple.costs[at]! - own.costs[at]!);
  const [bill, saving] = [sum(bills), sum(savings)];
  const turnover = simple.costs.reduce((total, cost) => total + Math.abs(cost), 0);
  const noise = ROUNDING * turnover;
  const hasShare = Math.abs(bill) > LEAST_NET * turnover;
  // A steady share of a bill that grows is a trend, and no sign that neighbours are alike.
  const detrended = hasShare
    ? savings.map((each, at) => each - (saving / bill) * bills[at]!)
    : savings;
  const { low = NaN, high = NaN } = seriesInterval(savings, detrended) ?? {};

  const verdict: Verdict = {
    rule: own.name,
    against: simple.name,
    saving,
    low: finiteOrNull(low * savings.length),
    high: finiteOrNull(high * savings.length),
    shareOfBill: hasShare ? saving / Math.abs(bill) : null,
    outcome: 'unclear',
  };
  if ((verdict.low ?? 0) > noise) verdict.outcome = 'better';
  if ((verdict.high ?? 0) < -noise) verdict.outcome = 'worse';

  const keep = `Keep ${simple.habit}:`;
  if (verdict.low === null) {
    const summary = `${keep} a verdict needs cases from ${SHORTEST_SERIES} different times, and this file has ${savings.length}.`;
    return { verdict, summary };
  }
  if (savings.every((each) => Math.abs(each) <= noise / savings.length)) {
    return { verdict, summary: `${keep} whento would have come to the same total.` };
  }
  const base = bill > 0 ? 'bill' : isSelling ? 'proceeds' : 'profit';
  const result = `whento would have ${describeSaving(verdict, Math.abs(bill), base)}`;
  const summaries = {
    better: `Deploy it: ${result}, against ${simple.habit}.`,
    worse: `${keep} ${result}.`,
    unclear: `${keep} this file cannot tell the two apart. On it, ${result}.`,
  };
  return { verdict, summary: summaries[verdict.outcome] };
}

/** Cases that began together are not separate evidence, so they are added up. */
function sumByTime(times: Float64Array, amountOf: (at: number) => number): Float64Array {
  const sums = new Float64Array(times.length);
  let last = -1;
  times.forEach((time, at) => {
    if (time !== times[at - 1]) last++;
    sums[last]! += amountOf(at);
  });
  return sums.subarray(0, last + 1);
}

/** Such as "saved 11% of the bill (9 to 13%)". A loss and its interval are given as positive. */
function describeSaving(
  { saving, low, high, shareOfBill }: Verdict,
  size: number,
  base: string,
): string {
  const isGain = saving >= 0;
  const amounts = isGain ? [saving, low!, high!] : [-saving, -high!, -low!];
  if (shareOfBill === null) {
    const [middle, from, to] = amounts.map((amount) => figure(amount));
    return `${isGain ? 'gained' : 'lost'} ${middle} (${from} to ${to})`;
  }
  const [middle, from, to] = amounts.map((amount) => percentage((100 * amount) / size));
  const isAdded = isGain === (base !== 'bill');
  const change = isAdded ? `added ${middle}% to` : `${isGain ? 'saved' : 'lost'} ${middle}% of`;
  return `${change} the ${base} (${from} to ${to}%)`;
}

/** Two digits, so that a small end of an interval does not read as 0. */
function percentage(value: number): string {
  return Math.abs(value) >= 10
    ? value.toFixed(0)
    : value.toLocaleString('en', { maximumSignificantDigits: 2 });
}
