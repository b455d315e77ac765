/**
 * Plans a site. Certain prices and loads are one program for all devices. With uncertain ones, the
 * devices are first planned on what is expected, and the dynamic program then plans one of them
 * again, with the others' schedules as load.
 */
import type { ProgramSolver } from '../../../core/optimise/linear-program.js';
import { batteryOf } from './battery.js';
import type { BuiltSite } from './build-site.js';
import { CostTable, type Models } from './dynamic-program.js';
import { RESOLUTIONS, UncertainLoads } from './loads/load-model.js';
import { play } from './play.js';
import { countErrors } from './prices/expected.js';
import { UncertainPrices } from './prices/price-model.js';
import { isBetter, SCORE_TOLERANCE, scoreOf } from './program/goals.js';
import { type Found, searchSchedule } from './program/search.js';
import { peakOf } from './site.js';
import { allPricesKnown } from './situation.js';

export interface Plan extends Found {
  /** Whether the schedule allows for errors in the prices or the loads. */
  isModelled: boolean;
  /** The costs of the controlled battery, or of the only device. Lazy, since a plan may not need them. */
  table(): CostTable;
}

export function modelErrors({
  situation,
  site,
  controlled,
  priceErrors,
  loads,
}: BuiltSite): Models {
  if (controlled < 0 && site.devices.length > 1) return {};
  const { seen, needed } = countErrors(priceErrors);
  const isPriceModelled = !allPricesKnown(situation) && seen >= needed;
  const prices = isPriceModelled ? new UncertainPrices(site.slots, priceErrors) : undefined;
  // A car draws what it is told to, so only a battery can respond to the load.
  if (!loads || controlled < 0) return { prices };
  const hasLimit =
    site.peakCost > 0 || site.slots.some((slot) => slot.highestLoad > slot.maxImport);
  const resolution = hasLimit ? RESOLUTIONS.withLimit : RESOLUTIONS.usual;
  return { prices, loads: new UncertainLoads(loads.errors, loads.forecasts, resolution, !prices) };
}

/** The dynamic program for the controlled battery or the only device, around a plan for the site. */
export function costTable(built: BuiltSite, models: Models, onExpected?: Found): CostTable {
  const { site, controlled } = built;
  const schedule = onExpected?.schedule;
  const peakLimit = schedule && peakOf(site, schedule);
  const battery = batteryOf(site, Math.max(0, controlled), schedule, peakLimit);
  return new CostTable(battery, models);
}

/** Whether the dynamic program needs a plan for the site: for other devices, or for the peak. */
export function needsSitePlan({ site, controlled, loads }: BuiltSite): boolean {
  return site.devices.length > 1 || (site.peakCost > 0 && (!loads || controlled < 0));
}

export function planSite(built: BuiltSite, highs: ProgramSolver, work?: number): Plan {
  const { site, controlled } = built;
  const models = modelErrors(built);
  if (!models.prices && !models.loads) {
    const found = searchSchedule(site, highs, work);
    let table: CostTable | undefined;
    return { ...found, isModelled: false, table: () => (table ??= costTable(built, {}, found)) };
  }

  let onExpected = needsSitePlan(built) ? searchSchedule(site, highs, work) : undefined;
  const table = costTable(built, models, onExpected);
  const wanted = (onExpected?.schedule ?? [[]]).with(Math.max(0, controlled), table.follow());
  let schedule = play(site, (index, at) => wanted[index]![at]!.amount);
  // The battery's floors do not see how other devices count on it, or in which slot a draw over the
  // limit does the least harm to a target. Then the plan on what is expected can be the safer one.
  const score = scoreOf(site, schedule);
  if (Math.min(score.over, score.short) > SCORE_TOLERANCE) {
    onExpected ??= searchSchedule(site, highs, work);
  }
  if (onExpected) {
    const expectedScore = scoreOf(site, onExpected.schedule);
    const isSafer = isBetter(expectedScore, score, ['over', 'short']);
    if (isSafer) schedule = onExpected.schedule;
  }
  const { solver = 'direct', solverFailure } = onExpected ?? {};
  return { schedule, gap: null, solver, solverFailure, isModelled: true, table: () => table };
}
