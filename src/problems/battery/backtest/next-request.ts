/** Builds the request that deploys the tested rule, as of the end of the file. */
import type * as api from '../../../../schemas/index.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { recentPart } from '../maths/prices/history.js';
import { type Market, type MarketSlot, type Stay, insertBestPrice, withTarget } from './market.js';

type SlotsAndHistory = Pick<api.BatteryDecisionRequest, 'slots' | 'history'>;

const NO_STAY = 'No whole stay fits. Check that a row begins at --starts-at, and lower --ticks.';

/** With `--known`: plans the file's last window, whose prices have just been published. */
export function planLastWindow(market: Market, stay?: Stay): SlotsAndHistory {
  const window = market.windows(stay).at(-1);
  if (!window) throw fieldProblem('/startsAt', NO_STAY);
  const slots = window.map((slot) => ({ time: label(market, slot), ...insertBestPrice(slot) }));
  return { slots: withTarget(slots, stay) };
}

/**
 * Without `--known`: plans from the file's last price, which is taken as the current one. A car
 * cannot charge until its next stay begins.
 */
export function planFromNow(market: Market, stay?: Stay): SlotsAndHistory {
  const {
    priced,
    listed,
    history: { slotsPerDay },
  } = market;
  const ahead = market.slots.slice(priced - 1, priced - 1 + limits.batterySlots);
  const now = ahead[0]!;
  const window: MarketSlot[] | undefined = stay
    ? market.windows(stay, ahead)[0]
    : ahead.slice(0, 1 + Math.max(listed - priced, slotsPerDay));
  if (!window) throw fieldProblem('/startsAt', NO_STAY);
  const slots = ahead.slice(0, ahead.indexOf(window.at(-1)!) + 1).map((slot) => ({
    time: label(market, slot),
    ...(slot === now ? insertBestPrice(slot) : slot.foreseen),
    ...(slot.index < window[0]!.index && { maxCharge: 0, maxDischarge: 0 }),
  }));
  const { prices, forecasts } = recentPart(market.historyBefore(now));
  const withNulls = (values: Float64Array): (number | null)[] =>
    Array.from(values.subarray(-limits.batteryHistory), (each) =>
      Number.isNaN(each) ? null : each,
    );
  const history: api.PriceHistory = { prices: withNulls(prices), slotsPerDay };
  if (forecasts.some(Number.isFinite)) history.forecasts = withNulls(forecasts);
  return { slots: withTarget(slots, stay), history };
}

/** `clock.format` omits the time at midnight. This adds it, so that all labels have one format. */
function label({ clock }: Market, { start }: MarketSlot): string {
  return clock.format(start).padEnd(16, ' 00:00');
}
