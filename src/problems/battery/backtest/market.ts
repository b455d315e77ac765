/**
 * A file's rows as evenly spaced slots, and the windows (days or stays) that are planned in turn.
 */
import type { BatterySlot } from '../../../../schemas/index.js';
import { groupBy } from '../../../core/lists.js';
import { badInput } from '../../../errors.js';
import { limits } from '../../../limits.js';
import type { History } from '../../../table/history.js';
import type { Clock } from '../../../table/time/clock.js';
import { DAY_MS } from '../../../table/time/dates.js';
import type { PriceHistory } from '../maths/prices/history.js';
import { evenSlots } from './slots.js';

/** A car's time at the charger. */
export interface Stay {
  /** The minute of the day at which it plugs in. */
  startsAt: number;
  ticks: number;
  target: number;
}

export interface MarketSlot {
  index: number;
  start: number;
  /** The slot's price, or the last one before it if it has none. */
  paid: number;
  /**
   * What is known before the slot begins. A missing load or selling price is copied from the same
   * slot of the day before.
   */
  foreseen: BatterySlot;
}

export class Market {
  /** The slots extend past the end of the file, so that `--request` can plan ahead. */
  readonly slots: MarketSlot[] = [];
  /** The number of slots up to and including the last one with a price. */
  readonly priced: number;
  /** The same up to the last row of the file, which may have only a forecast. */
  readonly listed: number;
  readonly history: PriceHistory;
  readonly clock: Clock;

  constructor(file: History) {
    const { stepMs, starts, rows } = evenSlots(file);
    const slotsPerDay = DAY_MS / stepMs;
    if (!Number.isInteger(slotsPerDay) || slotsPerDay < 2 || slotsPerDay > limits.slotsPerDay) {
      throw badInput(
        `A battery needs from 2 to ${limits.slotsPerDay} rows in each day, such as one an hour, but these rows are ${stepMs / 1000} s apart. Check the column of times.`,
      );
    }
    const prices = Float64Array.from(rows, (row) => row?.value ?? NaN);
    const forecasts = Float64Array.from(rows, (row) => row?.forecast ?? NaN);
    for (let index = 0; index < rows.length + limits.batterySlots; index++) {
      const row = rows[index];
      const last = this.slots.at(-1)!;
      const dayBefore = this.slots.at(-slotsPerDay)?.foreseen;
      this.slots.push({
        index,
        start: starts[index] ?? last.start + stepMs,
        paid: Number.isFinite(prices[index]) ? prices[index]! : last.paid,
        foreseen: {
          forecast: row?.forecast ?? undefined,
          sellPrice: row?.sellPrice ?? dayBefore?.sellPrice,
          load: row?.load ?? dayBefore?.load,
        },
      });
    }
    this.priced = prices.findLastIndex(Number.isFinite) + 1;
    this.listed = rows.length;
    this.history = { prices, forecasts, slotsPerDay };
    this.clock = file.clock;
  }

  historyBefore({ index }: MarketSlot): PriceHistory {
    const { prices, forecasts, slotsPerDay } = this.history;
    return {
      prices: prices.subarray(0, index),
      forecasts: forecasts.subarray(0, index),
      slotsPerDay,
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
}

export function insertBestPrice({ foreseen, paid }: MarketSlot): BatterySlot {
  return { ...foreseen, price: paid };
}

export function withTarget(slots: BatterySlot[], stay?: Stay): BatterySlot[] {
  return stay ? slots.with(-1, { ...slots.at(-1), minLevel: stay.target }) : slots;
}
