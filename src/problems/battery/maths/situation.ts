/** What a caller knows: a request after it has been checked, with its defaults filled in. */
import type { BatterySlot } from '../../../../schemas/index.js';
import { sum } from '../../../core/numbers.js';
import { hasReadings, type LoadHistory } from './loads/history.js';
import { type PriceHistory, recentPart } from './prices/history.js';
import type { Storage } from './site.js';

/** The three limits are for one hour. */
export interface GivenDevice extends Storage {
  minCharge: number;
  maxCharge: number;
  maxDischarge: number;
  endValue?: number;
  firstSlot?: number;
  lastSlot?: number;
  targets?: { slot: number; level: number }[];
}

/** The limits and the peak are for one hour. */
export interface Connection {
  maxImport?: number;
  maxExport?: number;
  buyFee: number;
  sellPrice?: number;
  sellFee?: number;
  peakCost: number;
  peakSoFar: number;
}

export type SiteHistory = PriceHistory & LoadHistory;

/** A slot may lack both a price and a forecast only if the history holds a price. */
export interface Situation {
  connection: Connection;
  devices: GivenDevice[];
  slots: BatterySlot[];
  history: SiteHistory;
}

export function allPricesKnown({ slots }: Pick<Situation, 'slots'>): boolean {
  return slots.every(({ price }) => price !== undefined);
}

export function hasLoadHistory({ history }: Pick<Situation, 'history'>): boolean {
  return hasReadings(history.loads) || hasReadings(history.solar);
}

/** Whether the site uses or makes anything. If not, its devices only trade with the grid. */
export function usesOrMakes(situation: Situation): boolean {
  return (
    hasLoadHistory(situation) ||
    situation.slots.some(({ load, solar, solarUpper }) => load || solar || solarUpper)
  );
}

/** The length of the slots of the history, and of all but the first ahead. */
export function regularHours({ slots, history }: Situation): number {
  if (slots.length > 1) return slots[1]!.hours ?? 1;
  return slots[0]!.hours === undefined ? 1 : 24 / history.slotsPerDay;
}

/**
 * Whether the device is still there after the last slot, and has no `endValue` for the energy left
 * then.
 */
export function carriesOn({ maxDischarge, endValue, lastSlot }: GivenDevice): boolean {
  return maxDischarge > 0 && endValue === undefined && lastSlot === undefined;
}

/**
 * With a history, a battery is planned for one day more than the caller's slots. Returns that day.
 * What the history does not say of it is copied from the slots at the same time of day, or else is
 * their mean.
 */
export function dayBeyond(situation: Situation): BatterySlot[] {
  const { devices, slots, history } = situation;
  const hasPrices = hasReadings(recentPart(history).prices);
  if (!devices.some(carriesOn) || !(hasPrices || hasLoadHistory(situation))) return [];
  const { slotsPerDay } = history;
  const hours = regularHours(situation);
  // The first slot may be a part of one, and the thresholds need the later ones to be independent of it.
  const sources = slots.length > 1 ? slots.slice(1) : slots;
  const copier = (field: (slot: BatterySlot) => number | undefined): (number | undefined)[] => {
    const values = sources.map(field);
    const given = values.filter((value) => value !== undefined);
    const mean = given.length > 0 ? sum(given) / given.length : undefined;
    return Array.from({ length: slotsPerDay }, (_, at) => values.at(at - slotsPerDay) ?? mean);
  };
  const perSlot = (energy: number | undefined, slot: BatterySlot): number | undefined =>
    energy && (energy * hours) / (slot.hours ?? 1);
  const forecasts = hasPrices ? [] : copier(({ price, forecast }) => price ?? forecast);
  const loads = hasReadings(history.loads) ? [] : copier((slot) => perSlot(slot.load, slot));
  const solar = hasReadings(history.solar) ? [] : copier((slot) => perSlot(slot.solar, slot));
  return copier(({ sellPrice }) => sellPrice).map((sellPrice, at) => ({
    hours,
    forecast: forecasts[at],
    sellPrice,
    load: loads[at],
    solar: solar[at],
  }));
}
