/**
 * Turns what a caller knows into a site that can be planned. It fills in the expected prices and
 * loads, each slot's limits, and the value of the energy left at the end.
 */
import type { BatterySlot } from '../../../../schemas/index.js';
import { highestOf } from '../../../core/lists.js';
import { defaultEndValue } from './end-value.js';
import { LoadErrors } from './loads/load-errors.js';
import { forecastLoads, type LoadForecast } from './loads/load-model.js';
import { likelyPeak } from './peak.js';
import { expectPrices } from './prices/expected.js';
import { type PriceHistory, quantile, sortedNumbers } from './prices/history.js';
import {
  canDischarge,
  type Device,
  type DeviceSlot,
  ENERGY_TOLERANCE,
  type Site,
  type Slot,
} from './site.js';
import {
  carriesOn,
  type Connection,
  dayBeyond,
  type GivenDevice,
  hasLoadHistory,
  regularHours,
  type Situation,
  usesOrMakes,
} from './situation.js';

export interface BuiltSite {
  situation: Situation;
  /** Its slots are the caller's, and then any of the day beyond them. */
  site: Site;
  /** The first device that can discharge, or −1. */
  controlled: number;
  /** The history's prices with what each was expected to be. */
  priceErrors: PriceHistory;
  /** Only with a history of loads or of solar output. */
  loads?: { errors: LoadErrors; forecasts: LoadForecast[] };
}

export function buildSite(situation: Situation): BuiltSite {
  const { history } = situation;
  const connection = withSellPrice(situation);
  const given = [...situation.slots, ...dayBeyond(situation)];
  const { forecasts, errors: priceErrors } = expectPrices(given, history);
  const loads = hasLoadHistory(situation) ? expectLoads(situation, given) : undefined;
  const slots = given.map((slot, at) =>
    buildSlot(connection, slot, forecasts[at]!, loads?.forecasts[at]),
  );
  const shown = situation.slots.length;
  const limited = situation.devices.map((device) => {
    const built = { ...device, slots: limitSlots(device, given, shown), endValue: 0 };
    // A device that cannot discharge is only a draw, which a battery that may not export can supply.
    return { ...built, dischargeToGrid: device.dischargeToGrid || !canDischarge(built) };
  });
  const devices = withEndValues(situation, limited, slots);
  // The extra day's loads are only estimates, so covering them must not take priority over the
  // caller's targets.
  for (const slot of slots.slice(shown)) slot.maxImport = Math.max(slot.maxImport, slot.load);

  const controlled = devices.findIndex(canDischarge);
  const { peakCost } = connection;
  let { peakSoFar } = connection;
  if (loads && peakCost > 0) {
    const battery = situation.devices[controlled] ?? { ...situation.devices[0]!, maxDischarge: 0 };
    const hours = regularHours(situation);
    const likely = likelyPeak(battery, loads.errors.past, history.slotsPerDay, hours);
    peakSoFar = Math.max(peakSoFar, likely);
  }
  const energyScale = highestOf(devices.map(largestMove));
  const priceScale = typicalPrice(slots, devices);
  const site = { slots, devices, peakCost, peakSoFar, energyScale, priceScale };
  return { situation, site, controlled, priceErrors, loads };
}

/** The site as it would be built if the first slot had another price. */
export function atFirstPrice({ situation, site }: BuiltSite, price: number): Site {
  const slots = site.slots.with(0, { ...site.slots[0]!, price });
  return { ...site, slots, devices: withEndValues(situation, site.devices, slots) };
}

/** A home that expects no export need not price it. A surplus that comes anyway earns nothing. */
function withSellPrice(situation: Situation): Connection {
  const { connection } = situation;
  const isPriced = (connection.sellPrice ?? connection.sellFee) !== undefined;
  return isPriced || !usesOrMakes(situation) ? connection : { ...connection, sellPrice: 0 };
}

function expectLoads(situation: Situation, slots: BatterySlot[]): BuiltSite['loads'] {
  const errors = new LoadErrors(situation.history);
  const firstShare = (slots[0]!.hours ?? 1) / regularHours(situation);
  return { errors, forecasts: forecastLoads(errors, slots, firstShare) };
}

function buildSlot(
  { buyFee, sellPrice, sellFee = 0, maxImport = Infinity, maxExport = Infinity }: Connection,
  given: BatterySlot,
  forecast: number,
  loadForecast?: LoadForecast,
): Slot {
  const { hours = 1 } = given;
  const load = loadForecast?.expected ?? (given.load ?? 0) - (given.solar ?? 0);
  return {
    hours,
    price: given.price ?? forecast,
    isKnown: given.price !== undefined,
    forecast,
    buyFee,
    sellPrice: given.sellPrice ?? sellPrice,
    sellFee,
    load,
    highestLoad: loadForecast?.highest ?? load,
    maxImport: maxImport * hours,
    maxExport: maxExport * hours,
  };
}

function limitSlots(device: GivenDevice, slots: BatterySlot[], shown: number): DeviceSlot[] {
  const { firstSlot = 0, lastSlot = carriesOn(device) ? Infinity : shown - 1 } = device;
  const limits = slots.map((slot, at) => {
    const hours = at < firstSlot || at > lastSlot ? 0 : (slot.hours ?? 1);
    const minCharge = device.minCharge * hours;
    const { maxCharge = device.maxCharge * hours } = slot;
    return {
      minCharge,
      // Rounding can leave a slot's own limit, which should equal the minimum, just under it.
      maxCharge:
        maxCharge < minCharge * (1 - ENERGY_TOLERANCE) ? 0 : Math.max(maxCharge, minCharge),
      maxDischarge: slot.maxDischarge ?? device.maxDischarge * hours,
      target: slot.minLevel ?? 0,
    };
  });
  for (const { slot, level } of device.targets ?? []) limits[slot]!.target = level;
  return limits;
}

function withEndValues(situation: Situation, devices: Device[], slots: Slot[]): Device[] {
  const hasLoad =
    devices.length > 1 ||
    situation.slots.some(({ load, solar }) => (load ?? solar) !== undefined) ||
    hasLoadHistory(situation);
  return devices.map((device, index) => {
    const { endValue = canDischarge(device) ? defaultEndValue(device, slots, hasLoad) : 0 } =
      situation.devices[index]!;
    return { ...device, endValue };
  });
}

function largestMove({ capacity, slots }: Device): number {
  const largest = highestOf(slots.map((slot) => Math.max(slot.maxCharge, slot.maxDischarge)));
  return Math.min(capacity, largest || Infinity);
}

/**
 * The price scale: the median absolute price. It is raised if necessary so that no price, fee or
 * cost is more than 10⁴ times the scale.
 */
function typicalPrice(slots: Slot[], devices: Device[]): number {
  const sizes = sortedNumbers(Float64Array.from(slots, ({ price }) => Math.abs(price)));
  const rates = [
    sizes.at(-1)!,
    ...devices.flatMap(({ wearCost, endValue }) => [wearCost, endValue]),
    ...slots.flatMap(({ buyFee, sellPrice, sellFee }) => [buyFee, sellPrice ?? sellFee]),
  ];
  const largest = highestOf(rates.map(Math.abs));
  return Math.max(quantile(sizes, 0.5), largest / 1e4) || 1;
}
