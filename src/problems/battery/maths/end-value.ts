/** The default value of a unit of energy that is left after the last slot. */
import { sum } from '../../../core/numbers.js';
import { buyRate, sellRate, type Slot, type Storage } from './site.js';

/** Keeps the value just under a rate, so that using the energy wins over keeping it. */
const MARGIN = 0.99;

/**
 * It supposes that later slots will be like these, and is just under the higher of two values:
 *
 *   in trade:  min(cost to store it in the cheapest quarter of the slots,
 *                  what it sells for in the dearest quarter)
 *   on a load: what it saves in the cheapest quarter
 *
 * So on a flat tariff a unit is worth more than the surplus earns and less than the load costs, and
 * the battery stores the one and covers the other, however few slots it is shown.
 */
export function defaultEndValue(storage: Storage, slots: Slot[], hasLoad: boolean): number {
  const quarter = Math.ceil(slots.length / 4);
  const sorted = (rate: (slot: Slot) => number): Float64Array =>
    new Float64Array(slots.map((slot) => rate(slot))).sort();
  const cheapest = sum(sorted(buyRate).subarray(0, quarter)) / quarter;
  const dearest = sum(sorted(sellRate).subarray(-quarter)) / quarter;
  const delivered = (rate: number): number =>
    (rate - storage.wearCost) * storage.dischargeEfficiency;

  const canExport = storage.dischargeToGrid && slots.some(({ maxExport }) => maxExport > 0);
  const inTrade = canExport ? Math.min(cheapest / storage.chargeEfficiency, delivered(dearest)) : 0;
  if (!hasLoad) return MARGIN * Math.max(0, inTrade);
  // Where storing the surplus only just pays, the margin must not make it a loss.
  const onLoad = delivered(cheapest);
  const midway = (onLoad + Math.min(onLoad, dearest / storage.chargeEfficiency)) / 2;
  return Math.max(0, MARGIN * inTrade, MARGIN * onLoad, midway < onLoad ? midway : 0);
}
