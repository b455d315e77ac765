/**
 * What a caller knows at a moment of the file. The replay plans from this, and `--request` prints
 * it, so the rule that is tested is the rule that is deployed.
 */
import type * as api from '../../../../schemas/index.js';
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { buildSite } from '../maths/build-site.js';
import { hasReadings } from '../maths/loads/history.js';
import type { Site } from '../maths/site.js';
import type { Connection, GivenDevice, SiteHistory, Situation } from '../maths/situation.js';
import type { Market, MarketSlot, Stay } from './market.js';

export interface BatteryTrial {
  market: Market;
  connection: Connection;
  /** Its level is a battery's as the replay begins, or a car's as each stay does. */
  device: GivenDevice;
  stay?: Stay;
  /** Whether a window's prices are published before it begins. */
  known: boolean;
  /** The length of every slot, if requests state it. Otherwise their limits are for one slot. */
  hours?: number;
  highs: ProgramSolver;
}

/** What a rule carries from one slot to the next. */
export interface Standing {
  level: number;
  peakSoFar: number;
}

const NO_STAY = 'No whole stay fits. Check that a row begins at --starts-at, and lower --ticks.';

const NONE = new Float64Array();
const NO_HISTORY = { prices: NONE, forecasts: NONE, loads: NONE, solar: NONE, slotsPerDay: 1 };

/** What is known as the first of `ahead` begins. They run to the end of its day or stay. */
export function situationAt(trial: BatteryTrial, ahead: MarketSlot[], now: Standing): Situation {
  const { market, known } = trial;
  const first = ahead[0]!;
  const { slotsPerDay } = market.history;
  const slots = ahead.map((slot): api.BatterySlot => {
    const { price, forecast, sellPrice, index } = slot;
    if (known || slot === first) return { forecast, price, sellPrice };
    const daysBack = Math.ceil((index - first.index) / slotsPerDay);
    const lastSeen = market.slots[index - daysBack * slotsPerDay] ?? first;
    return { forecast, sellPrice: lastSeen.sellPrice };
  });
  return describe(trial, slots, market.historyBefore(first), now);
}

/** The site with the prices and the loads that came. Only bills, limits and hindsight may use it. */
export function actualSite(trial: BatteryTrial, window: MarketSlot[], now: Standing): Site {
  const slots = window.map(({ price, sellPrice, load }) => ({ price, sellPrice, load }));
  return buildSite(describe(trial, slots, NO_HISTORY, now)).site;
}

function describe(
  { connection, device, stay, hours }: BatteryTrial,
  slots: api.BatterySlot[],
  history: SiteHistory,
  { level, peakSoFar }: Standing,
): Situation {
  if (hours !== undefined) for (const slot of slots) slot.hours = hours;
  if (stay) slots.at(-1)!.minLevel = stay.target;
  const devices = [{ ...device, level }];
  return { connection: { ...connection, peakSoFar }, devices, slots, history };
}

/**
 * The slots and the history of the request at the end of the file. With `--known` it plans the last
 * window, whose prices have just been published. Otherwise the last price is the present one, and a
 * car cannot charge until its next stay begins.
 */
export function lastRequest(
  trial: BatteryTrial,
): Pick<api.BatteryDecisionRequest, 'slots' | 'history'> {
  const { market, stay, known, device } = trial;
  const later = market.slots.slice(market.priced - 1, market.priced - 1 + limits.batterySlots);
  const window = known
    ? market.windows(stay).at(-1)
    : market.windows(stay, stay ? later : later.slice(1))[0];
  if (!window) throw fieldProblem('/startsAt', NO_STAY);
  const ahead = known ? window : later.slice(0, later.indexOf(window.at(-1)!) + 1);
  const situation = situationAt(trial, ahead, { level: device.level, peakSoFar: 0 });
  const slots = ahead.map((slot, at) => ({
    // `clock.format` omits the time at midnight. This adds it, so that all labels have one format.
    time: market.clock.format(slot.start).padEnd(16, ' 00:00'),
    ...situation.slots[at],
    ...(stay && slot.index < window[0]!.index && { maxCharge: 0, maxDischarge: 0 }),
  }));

  const { slotsPerDay, ...series } = situation.history;
  const needsPrices = !known || device.maxDischarge > 0;
  const lists = Object.entries(series)
    .filter(([name]) => needsPrices || name === 'loads' || name === 'solar')
    .filter(([, values]) => hasReadings(values))
    .map(([name, values]) => [name, withNulls(values)]);
  if (lists.length === 0) return { slots };
  return { slots, history: { ...Object.fromEntries(lists), slotsPerDay } };
}

function withNulls(values: Float64Array): (number | null)[] {
  const kept = values.subarray(-limits.batteryHistory);
  return Array.from(kept, (each) => (Number.isNaN(each) ? null : each));
}
