/** A file's rows as a market: a figure for every slot, cut into the windows that are planned one by one. */
import { badInput } from '../../../backtest/backtest.js';
import { limits } from '../../../limits.js';
import type { History } from '../../../table/history.js';
import { evenSlots } from '../../../table/slots.js';
import type { Clock } from '../../../table/time/clock.js';
import type { GivenSlot } from '../maths/pose.js';
import type { PriceHistory } from '../maths/prices/history.js';

/** A car's time at the charger. */
export interface Stay {
  /** The minute of the day at which it plugs in. */
  startsAt: number;
  ticks: number;
  target: number;
}

/** The slots from `start` up to, but not including, `end`. */
export interface Window {
  start: number;
  end: number;
}

const DAY_MS = 86_400_000;

export class Market {
  readonly slotsPerDay: number;
  /** The slots up to the last one that has a price, and up to the last that has a row. */
  readonly priced: number;
  readonly listed: number;
  /** Each column runs on past the file, and has NaN for a missing value. */
  private readonly prices: Float64Array;
  private readonly forecasts: Float64Array;
  private readonly loads: Float64Array;
  private readonly sellPrices: Float64Array;
  /** The prices that are paid: a missing one is the last before it. */
  readonly paid: Float64Array;
  private readonly starts: number[];
  private readonly stepMs: number;
  readonly clock: Clock;

  constructor(history: History) {
    const { stepMs, starts, rows } = evenSlots(history);
    const slotsPerDay = DAY_MS / stepMs;
    if (!Number.isInteger(slotsPerDay) || slotsPerDay < 2 || slotsPerDay > limits.slotsPerDay) {
      throw badInput(
        `A battery needs from 2 to ${limits.slotsPerDay} rows in each day, such as one an hour, but these rows are ${stepMs / 1000} s apart. Check the column of times.`,
      );
    }
    const column = (name: 'value' | 'forecast' | 'load' | 'sellPrice'): Float64Array =>
      new Float64Array(rows.length + 2 * limits.batterySlots).map(
        (_, at) => rows[at]?.[name] ?? NaN,
      );
    [this.slotsPerDay, this.starts, this.stepMs] = [slotsPerDay, starts, stepMs];
    this.clock = history.clock;
    this.prices = column('value');
    this.paid = fillGaps(column('value'), 1);
    this.forecasts = column('forecast');
    this.loads = fillGaps(column('load'), slotsPerDay);
    this.sellPrices = fillGaps(column('sellPrice'), slotsPerDay);
    this.priced = this.prices.findLastIndex((price) => !Number.isNaN(price)) + 1;
    this.listed = rows.length;
  }

  startOf(at: number): number {
    return this.starts[at] ?? this.starts.at(-1)! + (at + 1 - this.listed) * this.stepMs;
  }

  /** All that is known of a slot ahead of time, which is all but its price. */
  foreseen(at: number): GivenSlot {
    const given = (value: number): number | undefined => (Number.isNaN(value) ? undefined : value);
    return {
      forecast: given(this.forecasts[at]!),
      sellPrice: given(this.sellPrices[at]!),
      load: given(this.loads[at]!),
    };
  }

  historyBefore(end: number): PriceHistory {
    const { prices, forecasts, slotsPerDay } = this;
    return { prices: prices.subarray(0, end), forecasts: forecasts.subarray(0, end), slotsPerDay };
  }

  countMissing({ start, end }: Window): number {
    return this.prices.subarray(start, end).filter(Number.isNaN).length;
  }

  /** A car's stays, or else the local days, whatever their length. */
  windows(stay?: Stay): Window[] {
    if (stay) return this.stays(stay, 0, this.priced);
    const days: Window[] = [];
    for (let at = 0, today = NaN; at < this.priced; at++) {
      const day = this.clock.day(this.startOf(at));
      if (day === today) days.at(-1)!.end++;
      else days.push({ start: at, end: at + 1 });
      today = day;
    }
    return days;
  }

  /** The stays that begin from slot `from` and end by slot `to`. They do not overlap. */
  stays({ startsAt, ticks }: Stay, from: number, to: number): Window[] {
    const stays: Window[] = [];
    for (let at = from, lastDay = NaN; at + ticks <= to; at++) {
      const start = this.startOf(at);
      // In autumn the clock shows one hour twice, and the car plugs in once.
      if (this.clock.minuteOfDay(start) !== startsAt || this.clock.day(start) === lastDay) continue;
      stays.push({ start: at, end: at + ticks });
      lastDay = this.clock.day(start);
      at += ticks - 1;
    }
    return stays;
  }
}

/** Gives each missing value the one `lag` slots before it. */
function fillGaps(values: Float64Array, lag: number): Float64Array {
  for (let at = lag; at < values.length; at++) {
    if (Number.isNaN(values[at])) values[at] = values[at - lag]!;
  }
  return values;
}

export function mapSlots<Result>({ start, end }: Window, each: (at: number) => Result): Result[] {
  return Array.from({ length: end - start }, (_, offset) => each(start + offset));
}
