/**
 * A site's slots, and the windows (days or stays) that are planned in turn.
 */
import { groupBy } from '../../../core/lists.js';
import { withoutNoise } from '../../../core/numbers.js';
import { limits } from '../../../limits.js';
import type { Clock } from '../../../table/time/clock.js';
import { DAY_MS } from '../../../table/time/dates.js';
import { hasReadings, LOAD_HISTORY_DAYS } from '../maths/loads/history.js';
import { recentPart } from '../maths/prices/history.js';
import type { SiteHistory } from '../maths/situation.js';
import type { SiteSlots } from './site-slots.js';

/** A car's time at the charger. */
export interface Stay {
  /** The minute of the day at which it plugs in. */
  startsAt: number;
  ticks: number;
  target: number;
}

/** What happened in a slot. */
export interface MarketSlot {
  index: number;
  start: number;
  /** The slot's price with its tax, or the last one before it if it has none. */
  price: number;
  forecast?: number;
  sellPrice?: number;
  /** Use less solar output. A missing reading is copied from the day before. */
  load?: number;
}

export interface Tariff {
  /** The share that is added to each price. */
  buyTax?: number;
  /** If set, export earns the price before tax, less this. */
  untaxedSellFee?: number;
}

export class Market {
  /** The slots extend past the end of the file, so that `--request` can plan ahead. */
  readonly slots: MarketSlot[] = [];
  /** The number of slots up to and including the last one with a price. */
  readonly priced: number;
  /** The number of slots that can be billed: those that also lie before the meter's last reading. */
  readonly billed: number;
  readonly history: SiteHistory;
  readonly hasLoad: boolean;
  readonly clock: Clock;

  constructor(site: SiteSlots, { buyTax = 0, untaxedSellFee }: Tariff = {}) {
    const { stepMs, starts, values } = site;
    const { load: loads, solar, sellPrice: sellPrices } = values;
    const slotsPerDay = DAY_MS / stepMs;
    const taxed = (price: number): number => (buyTax ? withoutNoise(price * (1 + buyTax)) : price);
    const prices = values.column.map(taxed);
    const forecasts = values.forecast.map(taxed);
    this.history = { prices, forecasts, loads, solar, slotsPerDay };
    this.hasLoad = hasReadings(loads) || hasReadings(solar);
    this.priced = prices.findLastIndex(Number.isFinite) + 1;
    const metered = Math.max(
      ...[loads, solar].map((each) => each.findLastIndex(Number.isFinite) + 1),
    );
    this.billed = Math.min(this.priced, metered || Infinity);
    this.clock = site.clock;

    const uses = fillFromDayBefore(loads, slotsPerDay);
    const outputs = fillFromDayBefore(solar, slotsPerDay);
    const firstPrice = prices.find(Number.isFinite)!;
    const firstSellPrice = sellPrices.find(Number.isFinite);
    for (let index = 0; index < starts.length + limits.batterySlots; index++) {
      const last = this.slots.at(-1);
      const price = Number.isFinite(prices[index]) ? prices[index]! : (last?.price ?? firstPrice);
      const earlier = (this.slots.at(-slotsPerDay) ?? last)?.sellPrice ?? firstSellPrice;
      this.slots.push({
        index,
        start: starts[index] ?? last!.start + stepMs,
        price,
        forecast: Number.isFinite(forecasts[index]) ? forecasts[index] : undefined,
        sellPrice:
          untaxedSellFee === undefined
            ? Number.isFinite(sellPrices[index])
              ? sellPrices[index]
              : earlier
            : withoutNoise(price / (1 + buyTax) - untaxedSellFee),
        load: this.hasLoad ? (uses[index] ?? 0) - (outputs[index] ?? 0) : undefined,
      });
    }
  }

  /** As much of the history before a slot as a plan uses. */
  historyBefore({ index }: MarketSlot): SiteHistory {
    const { prices, forecasts, loads, solar, slotsPerDay } = this.history;
    const from = Math.max(0, index - LOAD_HISTORY_DAYS * slotsPerDay);
    return {
      ...recentPart({
        prices: prices.subarray(0, index),
        forecasts: forecasts.subarray(0, index),
        slotsPerDay,
      }),
      loads: loads.subarray(from, index),
      solar: solar.subarray(from, index),
    };
  }

  /** For a car, its stays, which never overlap. For a battery, the local calendar days. */
  windows(stay?: Stay, slots = this.slots.slice(0, this.priced)): MarketSlot[][] {
    const days = [...groupBy(slots, ({ start }) => this.clock.day(start)).values()];
    if (!stay) return days;
    const stays: MarketSlot[][] = [];
    for (const day of days) {
      const first = day.find(({ start }) => this.clock.minuteOfDay(start) === stay.startsAt)?.index;
      if (first === undefined || first + stay.ticks - 1 > slots.at(-1)!.index) continue;
      const isFree = first > (stays.at(-1)?.at(-1)!.index ?? -1);
      if (isFree) stays.push(this.slots.slice(first, first + stay.ticks));
    }
    return stays;
  }

  /** The calendar month in which a window begins, such as 2024-01. */
  monthOf([first]: MarketSlot[]): string {
    return this.clock.format(first!.start).slice(0, 7);
  }
}

function fillFromDayBefore(values: Float64Array, slotsPerDay: number): Float64Array {
  const filled = values.slice();
  for (const [at, value] of values.entries()) {
    if (Number.isNaN(value)) filled[at] = filled[at - slotsPerDay] ?? 0;
  }
  return filled;
}
