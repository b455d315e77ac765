/** Plays every rule on every case, and sums up how each did. */
import TinyQueue from 'tinyqueue';
import type { SavingSoFar } from '../../schemas/index.js';
import { finiteOrNull, sum } from '../core/numbers.js';
import { badInput } from '../errors.js';
import type { Progress } from '../terminal.js';
import { type Bills, describeAgainst, judge, type Judgement, type Wording } from './verdict.js';

/** One rental, one window of prices, or one stretch of time. */
export interface Case {
  /** The bill of the best choice in hindsight. */
  best: number;
  /** When the case began, in milliseconds since 1970. */
  time?: number;
  /** Set only with `--group`. */
  group?: string;
}

export interface Score {
  /** The rule's bill. Money that is earned counts as negative. */
  cost: number;
  /** The ratio to hindsight, where there is one. */
  ratio?: number | null;
  /** The guaranteed ratio (DRCR), for a rule that has one. */
  promise?: number | null;
  /** What the rule bought in this case, where a purchase also changes the bills of later cases. */
  bought?: number;
}

export interface Rule<C> {
  name: string;
  /**
   * Set only on a simple rule, which is a baseline that people follow without whento. It completes
   * the verdict "Keep …", as in "renting".
   */
  baselineDescription?: string;
  /** Called once for each case, in order, so a rule may keep state. */
  play(each: C): Score;
}

export interface Trial<C> extends Wording {
  rules: Rule<C>[];
  /** The name of whento's rule, which the verdict is about. */
  own: string;
  /** The simple rules that many callers follow today. The saving against them is reported too. */
  usual?: string[];
  /** In order of time. */
  cases: Iterable<C>;
  /** An upper bound on the number of cases, for sizing arrays. */
  count: number;
  /** Scores are for one unit, and totals are for this many. */
  quantity?: number;
}

export interface RuleFigures {
  rule: string;
  /** The rule's `baselineDescription`, or null. The name is part of the released JSON. */
  habit: string | null;
  meanRatio: number | null;
  p95Ratio: number | null;
  worstRatio: number | null;
  promise: number | null;
  meanShortfall: number | null;
  /** All that the rule paid or earned. Null if that is infinite. */
  total: number | null;
  /** How much better the total is than the best simple rule's. */
  saving: number | null;
}

export interface Results extends Judgement {
  cases: number;
  hindsightTotal: number;
  bestSimpleRule: string;
  rules: RuleFigures[];
  cumulative: SavingSoFar[];
  /** What else the replay found, in whole sentences. */
  findings: string[];
  groups?: ({ name: string } & Judgement)[];
}

const CUMULATIVE_POINTS = 200;
const NO_RATIOS = { meanRatio: null, p95Ratio: null, worstRatio: null, promise: null };

export function compareRules<C extends Case>(trial: Trial<C>, onProgress: Progress): Results {
  const { count, quantity = 1, isSelling } = trial;
  const tallies = trial.rules.map((rule) => new Tally(rule, trial));
  const times = new Float64Array(count);
  const groups = new Map<string, number[]>();
  let cases = 0;
  let best = 0;
  for (const each of trial.cases) {
    const { time = NaN, group } = each;
    for (const tally of tallies) tally.play(each, cases);
    if (group !== undefined) {
      if (!groups.has(group)) groups.set(group, []);
      groups.get(group)!.push(cases);
    }
    times[cases] = time;
    cases++;
    best += each.best;
    onProgress('Deciding', cases / count);
  }
  if (cases === 0) {
    throw badInput('No row is left to score. Use a longer file, or leave fewer rows out.');
  }

  const own = tallies.find(({ rule }) => rule.name === trial.own)!;
  const simpleRules = tallies.filter(({ rule }) => rule.baselineDescription);
  const judgeOn = (rivals: Bills[], pick: (all: Float64Array) => Float64Array): Judgement => {
    const picked = (bills: Bills): Bills => ({
      ...bills,
      costs: pick(bills.costs),
      bought: bills.bought && pick(bills.bought),
    });
    return judge(picked(own.bills), rivals.map(picked), pick(times), trial);
  };
  const simpleBills = simpleRules.map(({ bills }) => bills);
  const groupVerdicts = Array.from(groups, ([name, members]) => ({
    name,
    ...judgeOn(simpleBills, (all) => Float64Array.from(members, (at) => all[at]!)),
  }));
  const chosen = groupVerdicts.map(({ verdict }) =>
    simpleBills.find(({ name }) => name === verdict.against)!,
  );
  const byGroup = new Set(chosen).size > 1 ? [combineBills([...groups.values()], chosen)] : [];

  const rivals = [...simpleBills, ...byGroup];
  const judgement = judgeOn(rivals, (all) => all.subarray(0, cases));
  const rival = rivals.find(({ name }) => name === judgement.verdict.against)!;
  const shortfallOf = ({ costs }: Bills): number => sum(costs) / quantity - best;
  const scale = isSelling ? -quantity : quantity;
  const moneyFigures = (
    shortfall: number,
  ): Pick<RuleFigures, 'meanShortfall' | 'total' | 'saving'> => ({
    meanShortfall: finiteOrNull(shortfall / cases),
    total: finiteOrNull((best + shortfall) * scale),
    saving: finiteOrNull((rivalShortfall - shortfall) * quantity),
  });
  const rivalShortfall =
    simpleRules.find(({ bills }) => bills === rival)?.shortfall ?? shortfallOf(rival);
  return {
    ...judgement,
    cases,
    hindsightTotal: best * scale,
    bestSimpleRule: rival.name,
    rules: [
      ...tallies.map((tally) => ({
        ...describeRule(tally.rule),
        ...tally.ratioFigures(),
        ...moneyFigures(tally.shortfall),
      })),
      ...byGroup.map((bills) => ({
        ...describeRule(bills),
        ...NO_RATIOS,
        ...moneyFigures(shortfallOf(bills)),
      })),
    ],
    cumulative: accumulate(rival.costs, own.bills.costs, times.subarray(0, cases)),
    findings: simpleBills
      .filter((bills) => bills !== rival && trial.usual?.includes(bills.name))
      .flatMap((bills) => describeAgainst(own.bills, bills, times.subarray(0, cases)) ?? []),
    ...(groups.size > 0 && { groups: groupVerdicts }),
  };
}

/** The rival of a grouped backtest: anyone who can tell the groups apart can give each its own rule. */
function combineBills(groups: number[][], chosen: Bills[]): Bills {
  const costs = new Float64Array(chosen[0]!.costs.length);
  const bought = chosen[0]!.bought?.slice();
  groups.forEach((members, group) => {
    for (const at of members) {
      costs[at] = chosen[group]!.costs[at]!;
      if (bought) bought[at] = chosen[group]!.bought![at]!;
    }
  });
  return {
    name: 'best-by-group',
    baselineDescription: "using each group's best simple rule",
    costs,
    bought,
  };
}

function describeRule({
  name,
  baselineDescription,
}: Omit<Bills, 'costs'>): Pick<RuleFigures, 'rule' | 'habit'> {
  return { rule: name, habit: baselineDescription ?? null };
}

/** The running total of the saving, sampled at up to `CUMULATIVE_POINTS` evenly spaced cases. */
function accumulate(simple: Float64Array, own: Float64Array, times: Float64Array): SavingSoFar[] {
  const points: SavingSoFar[] = [];
  let saving = 0;
  times.forEach((time, at) => {
    saving += simple[at]! - own[at]!;
    if ((at + 1) * CUMULATIVE_POINTS < (points.length + 1) * times.length) return;
    points.push({ cases: at + 1, time: new Date(time).toJSON(), saving });
  });
  return points;
}

/** One rule's scores. */
class Tally<C extends Case> {
  shortfall = 0;
  /**
   * The bill for each case. Kept only for the rules that the verdict compares: whento's and the
   * simple ones.
   */
  readonly bills: Bills;
  private readonly sums = { ratios: 0, promises: 0, count: 0 };
  /** A min-heap of the highest 5% of the ratios, from which the 95th percentile is read. */
  private readonly highest = new TinyQueue<number>();

  constructor(
    readonly rule: Rule<C>,
    private readonly trial: Trial<C>,
  ) {
    const { name, baselineDescription } = rule;
    const isCompared = baselineDescription !== undefined || name === trial.own;
    const costs = new Float64Array(isCompared ? trial.count : 0);
    this.bills = { name, baselineDescription, costs };
  }

  play(each: C, at: number): void {
    const { cost, ratio = null, promise, bought } = this.rule.play(each);
    this.shortfall += cost - each.best;
    const { costs } = this.bills;
    if (costs.length > 0) costs[at] = cost * (this.trial.quantity ?? 1);
    if (bought !== undefined) (this.bills.bought ??= new Float64Array(costs.length))[at] = bought;
    if (ratio === null) return;
    const { sums, highest } = this;
    sums.count++;
    sums.ratios += ratio;
    sums.promises += promise ?? NaN;
    if (highest.length > this.trial.count / 20 && ratio > highest.peek()!) highest.pop();
    if (highest.length <= this.trial.count / 20) highest.push(ratio);
  }

  ratioFigures(): Pick<RuleFigures, 'meanRatio' | 'p95Ratio' | 'worstRatio' | 'promise'> {
    const { ratios, promises, count } = this.sums;
    const descending = this.highest.data.toSorted((a, b) => b - a);
    return {
      meanRatio: finiteOrNull(ratios / count),
      p95Ratio: descending[Math.floor(count / 20)] ?? null,
      worstRatio: descending[0] ?? null,
      promise: finiteOrNull(promises / count),
    };
  }
}
