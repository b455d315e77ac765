/** The request that deploys what a backtest tested, as things stand at the end of its file. */
import type * as api from '../../../../schemas/index.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { recentPart } from '../maths/prices/history.js';
import { type Market, type MarketSlot, type Stay, withPrice, withTarget } from './market.js';

type Plan = Pick<api.BatteryDecisionRequest, 'slots' | 'history'>;

const NO_STAY = 'No whole stay fits. Check that a row begins at --starts-at, and lower --ticks.';

/** At known prices, the file's last window is the one whose prices were just published. */
export function planLastWindow(market: Market, stay?: Stay): Plan {
  const window = market.windows(stay).at(-1);
  if (!window) throw fieldProblem('/startsAt', NO_STAY);
  const slots = window.map((slot) => ({ time: label(market, slot), ...withPrice(slot) }));
  return { slots: withTarget(slots, stay) };
}

/** Otherwise the last price is the present one. A car cannot charge until its next stay begins. */
export function planFromNow(market: Market, stay?: Stay): Plan {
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
    ...(slot === now ? withPrice(slot) : slot.foreseen),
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

/** Midnight keeps its time of day, so that all labels look alike. */
function label({ clock }: Market, { start }: MarketSlot): string {
  return clock.format(start).padEnd(16, ' 00:00');
}
