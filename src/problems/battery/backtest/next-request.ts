/** The request that deploys what a backtest tested, as things stand at the end of its file. */
import type * as api from '../../../../schemas/index.js';
import { badInput } from '../../../backtest/backtest.js';
import { limits } from '../../../limits.js';
import { recentPart } from '../maths/prices/history.js';
import { mapSlots, type Market, type Window } from './market.js';
import { type ReplaySettings, withTarget } from './planners.js';

type Plan = Pick<api.BatteryDecisionRequest, 'slots' | 'history'>;

/** At known prices, the file's last window is the one whose prices were just published. */
export function planLastWindow(market: Market, { stay }: ReplaySettings): Plan {
  const window = market.windows(stay).at(-1);
  if (!window) throw noStay();
  const slots = mapSlots(window, (at) => ({ ...labelled(market, at), price: market.paid[at] }));
  return { slots: withTarget(slots, stay) };
}

/** Otherwise the last price is the present one. A car cannot charge until its next stay begins. */
export function planFromNow(market: Market, { stay }: ReplaySettings): Plan {
  const now = market.priced - 1;
  const latest = now + limits.batterySlots;
  const next: Window | undefined = stay
    ? market.stays(stay, now, latest)[0]
    : { start: now, end: Math.min(latest, Math.max(market.listed, now + 1 + market.slotsPerDay)) };
  if (!next) throw noStay();
  const slots = mapSlots({ start: now, end: next.end }, (at) => ({
    ...labelled(market, at),
    ...(at === now && { price: market.paid[now] }),
    ...(at < next.start && { maxCharge: 0, maxDischarge: 0 }),
  }));
  const { prices, forecasts, slotsPerDay } = recentPart(market.historyBefore(now));
  const listed = (values: Float64Array): (number | null)[] =>
    Array.from(values.subarray(-limits.batteryHistory), (each) =>
      Number.isNaN(each) ? null : each,
    );
  const history: api.PriceHistory = { prices: listed(prices), slotsPerDay };
  if (forecasts.some(Number.isFinite)) history.forecasts = listed(forecasts);
  return { slots: withTarget(slots, stay), history };
}

function labelled(market: Market, at: number): api.BatterySlot {
  return { time: market.clock.format(market.startOf(at)), ...market.foreseen(at) };
}

function noStay(): Error {
  return badInput('No whole stay fits. Check that a row begins at --starts-at, and lower --ticks.');
}
