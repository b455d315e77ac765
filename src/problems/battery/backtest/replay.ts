/** Bills each rule for every day of a battery, or every stay of a car. */
import { count, exactly } from '../../../answers/wording.js';
import { badInput, type NotedResults } from '../../../backtest/backtest.js';
import { type Case, compareRules, type Rule, type Trial } from '../../../backtest/compare.js';
import { sum } from '../../../core/numbers.js';
import type { ProgrammeSolver } from '../../../core/optimise/linear-programme.js';
import type { Progress } from '../../../terminal.js';
import { bill } from '../maths/battery.js';
import { recentPart } from '../maths/prices/history.js';
import { mapSlots, type Market, type Window } from './market.js';
import { type Planner, Planners, type ReplaySettings } from './planners.js';

/** A window that lacks more than this share of its prices is left out. */
const MOST_MISSING = 0.1;

/** Scores the windows that begin at the instant `from`, or later. */
export function replayBattery(
  market: Market,
  settings: ReplaySettings & { from: number },
  highs: ProgrammeSolver,
  onProgress: Progress,
): NotedResults {
  const { stay, known, from } = settings;
  const found = market.windows(stay).filter(({ start }) => market.startOf(start) >= from);
  const windows = found.filter((window) => isPlayable(market, window, known));
  if (windows.length === 0) {
    const [unit, start] = stay ? ['stay', ', a row at --starts-at'] : ['day', ''];
    throw badInput(
      `The file has no ${unit} to score. Each needs nearly all of its prices${start}, and --known, --forecast or earlier rows.`,
    );
  }

  const planners = new Planners(market, settings, highs);
  const ruleFor = (name: string, plan: Planner, habit?: string): Rule<Window> => {
    let { level } = settings;
    const play = (window: Window): { cost: number } => {
      const steps = plan(window, level);
      if (!stay) level = steps.at(-1)!.level;
      return { cost: bill(planners.poseKnown([window], level).problem, steps) };
    };
    return { name, habit, play };
  };
  const rules = [
    ruleFor('history', planners.whento()),
    stay
      ? ruleFor('at-once', planners.unplanned(), 'charging at once')
      : ruleFor('idle', planners.unplanned(), 'leaving it idle'),
  ];
  // With known prices, replanning is whento's own rule.
  if (!known) rules.push(ruleFor('replan', planners.replan(), 'replanning on the forecast'));

  onProgress('Deciding', 0);
  const hindsight = ruleFor('hindsight', planners.hindsight(windows));
  function* cases(): Iterable<Window & Case> {
    for (const window of windows) {
      yield { ...window, time: market.startOf(window.start), best: hindsight.play(window).cost };
    }
  }
  const trial: Trial<Window & Case> = {
    own: 'history',
    rules,
    cases: cases(),
    count: windows.length,
  };
  const notes = listAssumptions(market, settings, windows, found.length);
  const [lowered] = planners.poseKnown(windows.slice(0, 1), settings.level).lowered;
  if (lowered) {
    notes.push(`Full power reaches only ${exactly(lowered.level)}, so that was the target.`);
  }
  const details = [
    'Energy left at the end counts for nothing.',
    ...(stay
      ? []
      : ['Hindsight is planned on a grid of levels, so it can miss the best bill slightly.']),
  ];
  return { ...compareRules(trial, onProgress), notes, details };
}

function isPlayable(market: Market, window: Window, known: boolean): boolean {
  const isForeseen =
    known ||
    recentPart(market.historyBefore(window.start)).prices.some(Number.isFinite) ||
    mapSlots(window, (at) => market.foreseen(at).forecast).every(Number.isFinite);
  const hasFirstPrice = !Number.isNaN(market.paid[window.start]);
  const mostMissing = MOST_MISSING * (window.end - window.start);
  return isForeseen && hasFirstPrice && market.countMissing(window) <= mostMissing;
}

function listAssumptions(
  market: Market,
  { stay, known }: ReplaySettings,
  windows: Window[],
  found: number,
): string[] {
  const unit = stay ? 'stay' : 'day';
  const { load, sellPrice } = market.foreseen(market.priced - 1);
  const missing = sum(windows.map((window) => market.countMissing(window)));
  return [
    'Totals are bills, so a profit is negative.',
    known && 'At known prices, any exact planner does as well as whento.',
    (load ?? sellPrice) !== undefined &&
      `Loads and selling prices were taken as known when each ${unit} began. If they were not, a plan would do less well.`,
    found > windows.length &&
      `Left out ${count(found - windows.length)} of ${count(found)} ${unit}s, for lack of prices, or of a forecast or earlier rows.`,
    missing > 0 && `The last price stood in for each missing one: ${count(missing)} in all.`,
  ].filter((note) => note !== false);
}
