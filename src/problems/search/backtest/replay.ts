/** Plays a price history, window by window. A window is planned before any of its prices is read. */
import type * as api from '../../../../schemas/index.js';
import { type Case, type Results, type Score, summarise } from '../../../backtest/scores.js';
import { sum } from '../../../core/numbers.js';
import { limits } from '../../../limits.js';
import type { Observation } from '../../../table/history.js';
import { ratioOf, signed } from '../maths/market.js';
import { assertLimit } from '../sessions/settings.js';
import { LadderRules } from './ladder-rules.js';
import { TimedRules } from './timed-rules.js';
import { averageInTurn, limitOf, type Play, type SearchSettings } from './trading.js';
import { cutWindows, type Window } from './windows.js';

export interface SearchResults extends Results {
  /** Windows with a missing row or forecast. */
  leftOut: number;
}

export function backtestSearch(
  observations: readonly Observation[],
  settings: SearchSettings,
  onProgress?: (share: number) => void,
): SearchResults {
  const { side, quantity } = checked(settings);
  const { windows, leftOut } = cutWindows(observations, settings);
  const onCase = (done: number): void => onProgress?.(done / windows.length);
  return { ...summarise(playWindows(windows, settings), { side, quantity, onCase }), leftOut };
}

export function* playWindows(
  windows: readonly Window[],
  settings: SearchSettings,
): Generator<Case> {
  const ladders = new LadderRules(settings);
  // No session has a longer deadline.
  const timed = settings.window <= limits.sessionTicks ? new TimedRules(settings) : undefined;
  for (const [at, window] of windows.entries()) {
    if (at > 0) {
      const { plays, capRaised, ...outcome } = ladders.play(window);
      const byTime = timed?.play(window);
      const all = { ...plays, ...untimedPlays(window, settings), ...byTime?.plays };
      yield {
        ...scored(all, window, settings),
        ...outcome,
        capRaised: capRaised || byTime?.capRaised,
      };
    }
    ladders.remember(window);
    timed?.remember(window);
  }
}

/** The session that trades the window after the file's last by the `paths` rule. */
export function nextSession(
  observations: readonly Observation[],
  settings: SearchSettings,
): api.SessionRequest {
  const timed = new TimedRules(checked(settings));
  for (const each of cutWindows(observations, settings).windows) timed.remember(each);
  return timed.request().request;
}

/** What a session would refuse is refused here. */
function checked(settings: SearchSettings): SearchSettings {
  assertLimit({ ...settings, quantity: settings.quantity ?? 1, ticks: settings.window });
  return settings;
}

function untimedPlays({ prices }: Window, settings: SearchSettings): Record<string, Play> {
  return {
    evenly: { average: sum(prices) / prices.length },
    'at-once': { average: averageInTurn(prices, limitOf(settings)) },
    'at-the-end': { average: averageInTurn(prices.toReversed(), limitOf(settings)) },
  };
}

function scored(
  plays: Record<string, Play>,
  { prices }: Window,
  settings: SearchSettings,
): Pick<Case, 'scores' | 'best'> {
  const best = averageInTurn(
    prices.toSorted((a, b) => signed(settings, b - a)),
    limitOf(settings),
  );
  const isPositive = prices.every((price) => price > 0);
  const scores: Record<string, Score> = {};
  for (const [rule, { average, promise = null }] of Object.entries(plays)) {
    const ratio = isPositive ? ratioOf(settings, best, average) : null;
    scores[rule] = { ratio, shortfall: signed(settings, best - average), promise };
  }
  return { scores, best };
}
