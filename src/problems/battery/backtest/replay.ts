/** Bills each rule for every day of a battery, or every stay of a car. */
import { count, exactly } from '../../../answers/wording.js';
import type { NotedResults } from '../../../backtest/backtest.js';
import { compareRules, type Score } from '../../../backtest/compare.js';
import { sum } from '../../../core/numbers.js';
import { fieldProblem } from '../../../errors.js';
import type { Progress } from '../../../terminal.js';
import { bill } from '../maths/battery.js';
import { recentPart } from '../maths/prices/history.js';
import type { Market, MarketSlot } from './market.js';
import { type BatteryTrial, listRules, planInHindsight, type Planner, pose } from './rules.js';

/** A window that lacks more than this share of its prices is left out. */
const MOST_MISSING = 0.1;

/** Scores the windows that begin at the instant `from`, or later. */
export function replayBattery(
  trial: BatteryTrial,
  from: number,
  onProgress: Progress,
): NotedResults {
  const { market, stay, known } = trial;
  const unit = stay ? 'stay' : 'day';
  const found = market.windows(stay).filter(([first]) => first!.start >= from);
  const windows = found.filter((window) => isPlayable(trial, window));
  if (windows.length === 0) {
    throw fieldProblem(
      stay ? '/startsAt' : '/known',
      `The file has no ${unit} to score. Each needs nearly all of its prices${stay ? ', a row at --starts-at' : ''}, and --known, --forecast or earlier rows.`,
    );
  }

  const billed = (plan: Planner): ((each: { window: MarketSlot[] }) => Score) => {
    let { level } = trial;
    return ({ window }) => {
      const steps = plan(window, level);
      if (!stay) level = steps.at(-1)!.level;
      return { cost: bill(pose(trial, window, level).problem, steps) };
    };
  };
  onProgress('Deciding', 0);
  const hindsight = billed(planInHindsight(trial, windows));
  const cases = windows.map((window) => ({
    window,
    time: window[0]!.start,
    best: hindsight({ window }).cost,
  }));
  const rules = listRules(trial).map((rule) => ({ ...rule, play: billed(rule.plan) }));
  const results = compareRules<(typeof cases)[number]>(
    { own: 'history', rules, cases, count: windows.length },
    onProgress,
  );

  const { load, sellPrice } = windows.at(-1)!.at(-1)!.foreseen;
  const missing = sum(windows.map((window) => countMissing(market, window)));
  const [lowered] = pose(trial, windows[0]!, trial.level).lowered;
  const notes = [
    'Totals are bills, so a profit is negative.',
    known && 'At known prices, any exact planner does as well as whento.',
    (load ?? sellPrice) !== undefined &&
      `Loads and selling prices were taken as known when each ${unit} began. If they were not, a plan would do less well.`,
    found.length > windows.length &&
      `Left out ${count(found.length - windows.length)} of ${count(found.length)} ${unit}s, for lack of prices, or of a forecast or earlier rows.`,
    missing > 0 && `The last price stood in for each missing one: ${count(missing)} in all.`,
    lowered && `Full power reaches only ${exactly(lowered.level)}, so that was the target.`,
  ].filter((note) => typeof note === 'string');
  const details = ['Energy left at the end counts for nothing.'];
  if (!stay) {
    details.push('Hindsight uses a grid of levels, so it can miss the best bill slightly.');
  }
  return { ...results, notes, details };
}

function isPlayable({ market, known }: BatteryTrial, window: MarketSlot[]): boolean {
  const isForeseen =
    known ||
    recentPart(market.historyBefore(window[0]!)).prices.some(Number.isFinite) ||
    window.every(({ foreseen }) => foreseen.forecast !== undefined);
  return isForeseen && countMissing(market, window) <= MOST_MISSING * window.length;
}

function countMissing({ history }: Market, window: MarketSlot[]): number {
  return window.filter(({ index }) => Number.isNaN(history.prices[index])).length;
}
