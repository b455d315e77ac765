/** Bills each rule for every day of a battery, or every stay of a car. */
import { count, counted, exactly } from '../../../answers/wording.js';
import type { NotedResults } from '../../../backtest/backtest.js';
import { compareRules, type Score } from '../../../backtest/compare.js';
import { groupBy } from '../../../core/lists.js';
import { sum } from '../../../core/numbers.js';
import { fieldProblem } from '../../../errors.js';
import { sentences } from '../../../table/remarks.js';
import type { Progress } from '../../../terminal.js';
import { hasReadings } from '../maths/loads/history.js';
import { unplanned } from '../maths/play.js';
import { bill, ENERGY_TOLERANCE, overdraws, peakOf } from '../maths/site.js';
import { hasLoadHistory } from '../maths/situation.js';
import type { Market, MarketSlot } from './market.js';
import { actualSite, type BatteryTrial } from './requests.js';
import { listRules, planInHindsight, type Planner } from './rules.js';

/** A window that lacks more than this share of its prices or loads is left out. */
const MOST_MISSING = 0.1;

/** Scores the windows that begin at the instant `from`, or later. */
export function replayBattery(
  trial: BatteryTrial,
  from: number,
  onProgress: Progress,
): NotedResults {
  const { market, stay, known } = trial;
  const unit = stay ? 'stay' : 'day';
  const found = market
    .windows(stay, market.slots.slice(0, market.billed))
    .filter(([first]) => first!.start >= from);
  const byPlayable = groupBy(found, (window) => isPlayable(trial, window));
  const windows = byPlayable.get(true) ?? [];
  const leftOut = byPlayable.get(false) ?? [];
  if (windows.length === 0) {
    throw fieldProblem(
      stay ? '/startsAt' : '/known',
      `The file has no ${unit} to score. Each needs nearly all of its prices${stay ? ', a row at --starts-at' : ''}, and --known, --forecast or earlier rows.${market.hasLoad ? ' A load needs earlier rows in any case.' : ''}`,
    );
  }

  const hindsight = new Account(trial, planInHindsight(trial, windows));
  const cases = windows.map((window, at) => {
    onProgress('Finding hindsight', at / windows.length);
    return { window, time: window[0]!.start, best: hindsight.play(window).cost };
  });
  const rules = listRules(trial).map((rule) => {
    const account = new Account(trial, rule.plan);
    const play = ({ window }: (typeof cases)[number]): Score => account.play(window);
    return { ...rule, account, play };
  });
  const usual = ['idle', 'self-use', 'at-once'];
  const results = compareRules(
    { own: 'history', usual, rules, cases, count: windows.length },
    onProgress,
  );

  const { slotsOver, staysShort } = rules[0]!.account;
  const missing = sum(windows.map((window) => countMissing(market.history.prices, window)));
  const reached = stay && reachedAtOnce(trial, windows[0]!);
  const notes = sentences([
    results.hindsightTotal < 0 && 'Totals are bills, and a bill below zero is a profit.',
    known && !market.hasLoad && 'At known prices, any exact planner does as well as whento.',
    market.hasLoad &&
      `No rule saw a load ahead.${trial.device.maxDischarge > 0 ? " The inverter followed the meter under whento's control." : ''}`,
    leftOut[0] &&
      `Left out ${count(leftOut.length)} of ${count(found.length)} ${unit}s, the first on ${market.clock.format(leftOut[0][0]!.start)}, for lack of prices or readings, or of a forecast or earlier rows.`,
    missing > 0 && `The last price stood in for each missing one: ${count(missing)} in all.`,
    staysShort > 0 &&
      !market.hasLoad &&
      `Full power reaches only ${exactly(reached!)}, so that was the target.`,
  ]);
  const findings = sentences([
    ...results.findings,
    slotsOver > 0 && `Under whento, ${counted(slotsOver, 'slot')} drew more than --max-import.`,
    staysShort > 0 &&
      market.hasLoad &&
      `Under whento, ${counted(staysShort, 'stay')} ended under the target.`,
  ]);
  const details = ['Energy left at the end counts for nothing.'];
  if (!stay) {
    const method =
      trial.connection.peakCost > 0 ? 'plans each month apart' : 'uses a grid of levels';
    details.push(`Hindsight ${method}, so it can miss the best bill slightly.`);
  }
  return { ...results, notes, findings, details };
}

/** Bills one rule, window by window. A rise of the month's peak is billed when it happens. */
class Account {
  slotsOver = 0;
  staysShort = 0;
  private level: number;
  private peakSoFar = 0;
  private month = '';

  constructor(
    private readonly trial: BatteryTrial,
    private readonly plan: Planner,
  ) {
    this.level = trial.device.level;
  }

  play(window: MarketSlot[]): Score {
    const { market, stay } = this.trial;
    const month = market.monthOf(window);
    if (month !== this.month) this.peakSoFar = 0;
    this.month = month;
    const start = { level: this.level, peakSoFar: this.peakSoFar };
    const steps = this.plan(window, start);
    const site = actualSite(this.trial, window, start);
    const tolerance = 10 * ENERGY_TOLERANCE * site.energyScale;
    const { level } = steps.at(-1)!;
    if (!stay) this.level = level;
    else if (level < stay.target - tolerance) this.staysShort++;
    if (site.peakCost > 0) this.peakSoFar = peakOf(site, [steps]);
    this.slotsOver += overdraws(site, [steps]).filter((excess) => excess > tolerance).length;
    return { cost: bill(site, [steps]) };
  }
}

function reachedAtOnce(trial: BatteryTrial, window: MarketSlot[]): number {
  const site = actualSite(trial, window, { level: trial.device.level, peakSoFar: 0 });
  return unplanned(site, () => true)[0]!.at(-1)!.level;
}

function isPlayable({ market, known }: BatteryTrial, window: MarketSlot[]): boolean {
  const history = market.historyBefore(window[0]!);
  const arePricesForeseen =
    known || hasReadings(history.prices) || window.every(({ forecast }) => forecast !== undefined);
  const isLoadForeseen = !market.hasLoad || hasLoadHistory({ history });
  const isPriced = countMissing(market.history.prices, window) <= MOST_MISSING * window.length;
  return arePricesForeseen && isLoadForeseen && isPriced && isMetered(market, window);
}

/** Solar output may have no readings at night, so any reading will do for a site that has no load. */
function isMetered({ hasLoad, history: { loads, solar } }: Market, window: MarketSlot[]): boolean {
  if (hasReadings(loads)) return countMissing(loads, window) <= MOST_MISSING * window.length;
  return !hasLoad || countMissing(solar, window) < window.length;
}

function countMissing(values: Float64Array, window: MarketSlot[]): number {
  return window.filter(({ index }) => Number.isNaN(values[index])).length;
}
