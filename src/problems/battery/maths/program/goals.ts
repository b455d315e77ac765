/** What a schedule minimises, in order. Each goal only breaks the ties of those before it. */
import { sum } from '../../../../core/numbers.js';
import {
  type Device,
  highestTarget,
  netCost,
  overdraws,
  type Schedule,
  shortfalls,
  type Site,
} from '../site.js';

/** The draw over `maxImport`, the lack at the targets, the charging that is at risk, and the cost. */
export const GOALS = ['over', 'short', 'risk', 'cost'] as const;
export type Goal = (typeof GOALS)[number];

/** In units of the site's energy scale, and for the cost of its price scale too. */
export type Score = Record<Goal, number>;

/** Scores that differ by less than this count as equal. */
export const SCORE_TOLERANCE = 1e-6;

/** Devices with targets, and the most that they can be sure to draw together in a later slot. */
export interface SafeCharge {
  at: number;
  devices: number[];
  most: number;
}

export function scoreOf(site: Site, schedule: Schedule): Score {
  const risks = listSafeCharges(site).map(({ at, devices, most }) => {
    const drawn = sum(devices.map((index) => Math.max(0, schedule[index]![at]!.amount)));
    return Math.max(0, drawn - most);
  });
  return {
    over: sum(overdraws(site, schedule)) / site.energyScale,
    short: sum(shortfalls(site, schedule).map(sum)) / site.energyScale,
    risk: sum(risks) / site.energyScale,
    cost: netCost(site, schedule) / site.energyScale / site.priceScale,
  };
}

/** Whether `score` wins at the first of the goals in which the two differ. */
export function isBetter(score: Score, other: Score, goals: readonly Goal[] = GOALS): boolean {
  const goal = goals.find((each) => Math.abs(score[each] - other[each]) > SCORE_TOLERANCE);
  return goal !== undefined && score[goal] < other[goal];
}

/**
 * Where the load is uncertain, a target should not rest on room at the connection, or on a surplus,
 * that a high load would take away. The first slot is exempt, since waiting cannot make it safer.
 */
export function listSafeCharges({ devices, slots }: Site): SafeCharge[] {
  if (slots.every(({ load, highestLoad }) => highestLoad <= load)) return [];
  const withTargets = (isIn: (device: Device) => boolean): number[] =>
    devices.flatMap((device, index) => (isIn(device) && highestTarget(device) > 0 ? [index] : []));
  const all = withTargets(() => true);
  const onSurplus = withTargets((device) => !device.chargeFromGrid);
  return slots
    .flatMap(({ maxImport, highestLoad }, at) => [
      { at, devices: all, most: Math.max(0, maxImport - highestLoad) },
      { at, devices: onSurplus, most: Math.max(0, -highestLoad) },
    ])
    .filter((each) => each.at > 0 && each.devices.length > 0 && each.most < Infinity);
}
