/** The settings and helpers that all trading rules share. */
import * as api from '../../../../schemas/index.js';
import type { IntervalSettings } from '../../../backtest/intervals.js';
import { attempt, Problem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { type Side, signed } from '../maths/market.js';
import { hindsightAverage } from '../maths/trading/guard.js';
import { countUnits, readSize } from '../maths/trading/order.js';
import type { WindowSettings } from './windows.js';

export interface TradingSettings
  extends WindowSettings, IntervalSettings, Partial<api.SessionRequest> {
  side: Side;
  /** How many past windows the `paths`, `usual-ticks` and `re-sort` rules learn from. */
  paths: number;
  halfLife: number;
}

/** The prices at which hindsight trades, best first. */
export function bestPrices(prices: readonly number[], settings: TradingSettings): number[] {
  return prices
    .toSorted((a, b) => signed(settings, b - a))
    .slice(0, countUnits(readSize(settings)));
}

/** The average price of trading as much as a tick allows at each price in turn. */
export function averageInTurn(prices: readonly number[], settings: TradingSettings): number {
  return hindsightAverage(prices, tickShare(settings), -Infinity);
}

/** The share of the quantity that one tick may trade. */
export function tickShare(settings: TradingSettings): number {
  const { quantity, maxPerTick } = readSize(settings);
  return maxPerTick / quantity;
}

/** Whether a session can take `paths` for windows of this size. */
export function hasSchedule(settings: TradingSettings): boolean {
  const cells = settings.window * countUnits(readSize(settings));
  return settings.window <= limits.sessionTicks && cells <= limits.scheduleCells;
}

/** The fields that the user gave and that every session of the backtest has. */
export function sessionTerms(settings: TradingSettings): Partial<api.SessionRequest> {
  const terms = Object.entries(settings).filter(([name]) => name in api.SessionRequest.properties);
  const ticks = settings.window <= limits.sessionTicks ? settings.window : undefined;
  return { ...Object.fromEntries(terms), ticks };
}

/**
 * Calls `plan`. The price bounds change with the history, so a cap can become infeasible. It then
 * retries with the lowest feasible cap, and sets `capRaised`.
 */
export function withReachableCaps<Result>(
  request: api.SessionRequest,
  plan: (request: api.SessionRequest) => Result,
): Result & { capRaised: boolean } {
  const planned = attempt(() => plan(request));
  if (!(planned instanceof Problem)) return { ...planned, capRaised: false };
  const field = planned.errors[0]?.pointer.slice(1) as 'maxRobustness' | 'maxShortfall';
  if (!(planned.lowestPossible! > request[field]!)) throw planned;
  const raised = { ...request, [field]: planned.lowestPossible };
  return { ...withReachableCaps(raised, plan), capRaised: true };
}

/**
 * Prefers the user's bounds to the estimates. If only one is given, the other is moved where needed
 * to keep minPrice below maxPrice.
 */
export function chooseBounds(
  { minPrice, maxPrice }: TradingSettings,
  lowest: number,
  highest: number,
): { minPrice: number; maxPrice: number } {
  const low =
    minPrice ??
    (maxPrice === undefined || lowest < maxPrice
      ? lowest
      : maxPrice - (Math.abs(maxPrice) || 1) / 2);
  return {
    minPrice: low,
    maxPrice: maxPrice ?? (highest > low ? highest : low + (Math.abs(low) || 1)),
  };
}
