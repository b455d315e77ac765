/** Plays a price history, window by window. A window is planned before any of its prices is read. */
import type * as api from '../../../../schemas/index.js';
import { percent } from '../../../answers/wording.js';
import type { NotedResults } from '../../../backtest/backtest.js';
import { compareRules } from '../../../backtest/compare.js';
import { Counts } from '../../../backtest/intervals.js';
import { limits } from '../../../limits.js';
import type { Observation } from '../../../table/history.js';
import type { Progress } from '../../../terminal.js';
import { inBounds, signed } from '../maths/market.js';
import { Ladders } from './ladders.js';
import { PastWindows } from './past-windows.js';
import { tradingRules, type WindowCase } from './rules.js';
import { averageInTurn, bestPrices, type TradingSettings } from './trading.js';
import { cutWindows, type Window } from './windows.js';

export function replayWindows(
  observations: readonly Observation[],
  settings: TradingSettings,
  onProgress: Progress,
): NotedResults {
  const { windows, leftOut } = cutWindows(observations, settings);
  const counts = new Counts();
  const trial = {
    own: settings.window <= limits.sessionTicks ? 'paths' : 'forecast',
    rules: tradingRules(settings),
    cases: planWindows(windows, settings, counts),
    count: windows.length,
    quantity: settings.quantity,
    isSelling: settings.side === 'sell',
  };
  const results = compareRules(trial, onProgress);
  const { boundsBroke, capsRaised, nonPositive } = counts;
  const notes = [
    leftOut > 0 &&
      `${leftOut} more were left out, for a missing row or forecast or a change of the clocks.`,
    capsRaised > 0 &&
      `In ${capsRaised} the bounds were too wide for the cap, so the lowest possible one stood in. Fix them with --min-price and --max-price.`,
  ].filter((note) => note !== false);
  const details = [
    counts.coverageNote(`${results.cases} windows`, settings.confidence),
    `Prices broke the ladders' bounds in ${boundsBroke} (${percent(boundsBroke / results.cases)}). No promise covers those.`,
    nonPositive > 0 &&
      `A price was at or below zero in ${nonPositive}. Those have no ratio, and count only in the shortfall.`,
  ].filter((note) => note !== false);
  return Object.assign(results, counts, { leftOut, notes, details });
}

/** The session that trades the window after the file's last by the `paths` rule. */
export function nextSession(
  observations: readonly Observation[],
  settings: TradingSettings,
): api.SessionRequest {
  const past = new PastWindows(settings);
  for (const each of cutWindows(observations, settings).windows) past.remember(each);
  return { ...past.plan().request, explain: settings.explain };
}

export function* planWindows(
  windows: readonly Window[],
  settings: TradingSettings,
  counts: Counts,
): Generator<WindowCase> {
  const ladders = new Ladders(settings);
  const past = settings.window <= limits.sessionTicks ? new PastWindows(settings) : undefined;
  for (const [at, window] of windows.entries()) {
    const { prices } = window;
    if (at > 0) {
      const ladder = ladders.plan(window.interval);
      const timed = past?.plan(window.forecasts);
      const best = bestPrices(prices, settings);
      const hasRatio = prices.every((price) => price > 0);
      yield {
        prices,
        ladder,
        timed,
        hasRatio,
        best: -signed(settings, averageInTurn(best, settings)),
      };

      const { lower, upper } = ladder.interval;
      const isCovered = (price: number): boolean =>
        price >= (lower ?? price) && price <= (upper ?? price);
      if ((lower ?? upper) !== null) counts.addInterval(best.every(isCovered));
      if (!prices.every((price) => inBounds(ladder.task.market, price))) counts.boundsBroke++;
      if (ladder.capRaised || timed?.capRaised) counts.capsRaised++;
      if (!hasRatio) counts.nonPositive++;
    }
    ladders.remember(window);
    past?.remember(window);
  }
}
