/** Plays a price history, window by window. A window is planned before any of its prices is read. */
import type * as api from '../../../../schemas/index.js';
import { percent } from '../../../answers/wording.js';
import type { NotedResults } from '../../../backtest/backtest.js';
import { compareRules } from '../../../backtest/compare.js';
import { Counts } from '../../../backtest/intervals.js';
import { runTask } from '../../../core/task.js';
import { badInput } from '../../../errors.js';
import { limits } from '../../../limits.js';
import type { Progress } from '../../../terminal.js';
import { curveTasks } from '../maths/ladder/task.js';
import { inBounds, signed } from '../maths/market.js';
import { scheduleTasks } from '../maths/schedule/task.js';
import type { Order } from '../maths/trading/order.js';
import { readSearch } from '../read.js';
import { guardedOrder, scheduleTask } from '../sessions/plans.js';
import { readSettings } from '../sessions/settings.js';
import { Ladders } from './ladders.js';
import { PastWindows } from './past-windows.js';
import { tradingRules, type WindowCase } from './rules.js';
import {
  averageInTurn,
  bestPrices,
  hasSchedule,
  type TradingSettings,
  withReachableCaps,
} from './trading.js';
import type { Window, Windows } from './windows.js';

const NO_SCHEDULE = `A session takes paths for at most ${limits.sessionTicks} ticks, and ${limits.scheduleCells} ticks × full trades, so the verdict is on the ladder. To try paths, set a smaller --window or a larger --max-per-tick.`;

export function replayWindows(
  { windows, leftOut }: Windows,
  settings: TradingSettings,
  onProgress: Progress,
): NotedResults {
  const counts = new Counts();
  const trial = {
    own: hasSchedule(settings) ? 'paths' : 'forecast',
    rules: tradingRules(settings, windows[0]!.forecasts !== undefined),
    cases: planWindows(windows, settings, counts),
    count: windows.filter(({ isScored }) => isScored).length,
    quantity: settings.quantity,
    isSelling: settings.side === 'sell',
  };
  const results = compareRules(trial, onProgress);
  const { boundsBroke, capsRaised, nonPositive } = counts;
  const notes = [
    !hasSchedule(settings) && NO_SCHEDULE,
    capsRaised > 0 &&
      `In ${capsRaised} of the windows a rule could not keep the cap between its bounds, so the lowest possible cap stood in. Raise the cap, or narrow --min-price and --max-price.`,
  ].filter((note) => note !== false);
  const details = [
    counts.coverageNote(`${results.cases} windows`, settings.confidence),
    `Prices broke the ladders' bounds in ${boundsBroke} (${percent(boundsBroke / results.cases)}). No promise covers those.`,
    nonPositive > 0 &&
      `A price was at or below zero in ${nonPositive}. Those have no ratio, and count only in money.`,
  ].filter((note) => note !== false);
  return Object.assign(results, counts, { leftOut, notes, details });
}

/**
 * The request for a session that trades the window after the file's last. Throws if the service
 * would reject it.
 */
export function nextSession(
  { windows, next }: Windows,
  settings: TradingSettings,
): api.SessionRequest {
  const isScheduled = hasSchedule(settings);
  if (!next && (isScheduled ? windows[0]!.forecasts : settings.ownForecasts)) {
    throw badInput(
      `--request needs the next window's forecast. End the file with its ${settings.window} rows, each with a --forecast and no price.`,
    );
  }
  const ladders = new Ladders(settings);
  const past = new PastWindows(settings);
  for (const window of windows) (isScheduled ? past : ladders).remember(window);
  const request = isScheduled
    ? past.request(next?.forecasts)
    : ladders.request(settings.ownForecasts ? next!.interval : ladders.interval());
  readSettings(request);
  if (isScheduled) guardedOrder(request);
  else runTask(curveTasks, readSearch(request).task);
  return request;
}

export function* planWindows(
  windows: readonly Window[],
  settings: TradingSettings,
  counts: Counts,
): Generator<WindowCase> {
  const ladders = new Ladders(settings);
  const past = settings.window <= limits.sessionTicks ? new PastWindows(settings) : undefined;
  for (const [at, window] of windows.entries()) {
    const { prices, forecasts, time } = window;
    if (window.isScored) {
      const ladder = ladders.plan(window.interval);
      const timed = hasSchedule(settings)
        ? withReachableCaps(past!.request(forecasts), planSchedule)
        : undefined;
      const best = bestPrices(prices, settings);
      const hasRatio = prices.every((price) => price > 0);
      yield {
        best: -signed(settings, averageInTurn(best, settings)),
        time,
        prices,
        hasRatio,
        ladder,
        scheduled: timed?.order,
        expected: past?.expected(forecasts) ?? [],
        unaided: forecasts && past?.expected(),
        seed: settings.seed ?? String(at),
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

function planSchedule(request: api.SessionRequest): { order: Order } {
  const { order } = guardedOrder(request);
  const schedule = runTask(scheduleTasks, scheduleTask(order, request.prediction!, request.ticks!));
  return { order: { ...order, plan: { kind: 'schedule', schedule } } };
}
