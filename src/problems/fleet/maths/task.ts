/** Runs a fleet task: plans the calendar, and works out what it is worth. */
import { hash } from 'node:crypto';
import type { FleetCount, FleetSaving } from '../../../../schemas/index.js';
import { bisectReal, clamp, sortedUnique, sum, withoutNoise } from '../../../core/numbers.js';
import type { Forecast, Range } from '../../../core/prediction/forecast.js';
import { RECORD_BYTES, type TaskKind } from '../../../core/task.js';
import { limits } from '../../../limits.js';
import { type Calendar, planCalendar } from './calendar.js';
import type { Basis } from './pattern.js';
import {
  certain,
  type Growth,
  listPurchases,
  priceOf,
  type Program,
  rentSaved,
  savingOf,
  usefulLots,
} from './program.js';
import { dueToday, horizonOf, isPlain, priceUntil, type Purchase, type Terms } from './terms.js';

export interface FleetTask extends Terms {
  usage: Float64Array;
  /** The forecast of growth. If there is none, it is learned from `usage`. */
  forecast?: Forecast;
}

/** The figures that have a meaning only if the calendar is a single count. */
interface CountFigures {
  curve: FleetCount[];
  breakEvenGrowth: number | null;
  utilization: number | null;
}

export interface SolvedFleet extends CountFigures {
  purchases: Purchase[];
  saving: FleetSaving;
  basis: Basis;
  /** The mean of today's pattern. */
  meanDemand: number;
  ranges: Range[];
  /** The rent up to the horizon if nothing is bought, and demand changes only as is known. */
  rentBill: number;
  /** The best calendar if there were no `maxLoss`. It is absent if that costs no more. */
  uncapped?: Purchase[];
  /**
   * The probability that the forecast must cover for any lot to pay. It is over 1 if none would pay
   * even with a certain forecast, and infinite if something is worth buying already.
   */
  neededChance: number;
}

export const fleetTasks: TaskKind<FleetTask, SolvedFleet> = {
  name: 'fleet',
  key: ({ usage, ...rest }) => hash('sha256', usage, 'base64') + JSON.stringify(rest),
  isHard: (task) =>
    !isPlain(task) || task.usage.length * (1 + task.rates.length) > limits.usageInline,
  run,
  bytes: ({ curve, ranges, purchases, uncapped = [] }) =>
    RECORD_BYTES * (2 * curve.length + ranges.length + purchases.length + uncapped.length),
};

const NO_COUNT: CountFigures = { curve: [], breakEvenGrowth: null, utilization: null };

function run(task: FleetTask): SolvedFleet {
  const calendar = planCalendar(task.usage, task, task.forecast);
  const { program, lots, uncapped } = calendar;
  const { demand, ...basis } = calendar.pattern;
  const forecast = calendar.outlook(0, horizonOf(task));
  const rents = program.stretches.map((stretch) =>
    rentSaved(stretch, 0, stretch.layers.peak * stretch.change, certain(1)),
  );
  return {
    purchases: listPurchases(program, lots),
    saving: valueLots(program, lots, forecast),
    basis,
    meanDemand: sum(demand) / demand.length,
    ranges: forecast.ranges,
    rentBill: sum(rents),
    uncapped: lots === uncapped ? undefined : listPurchases(program, uncapped),
    neededChance: priceOf(program, uncapped) > 0 ? Infinity : neededChance(program, forecast),
    ...(isPlain(task) ? describeCount(calendar, forecast) : NO_COUNT),
  };
}

function valueLots(program: Program, lots: number[], { span }: Forecast): FleetSaving {
  return {
    expected: savingOf(program, lots),
    ifRight: savingOf(program, lots, certain(span.lower)),
    ifSame: savingOf(program, lots, certain(1)),
    worst: withoutNoise(0 - priceUntil(dueToday(listPurchases(program, lots)))),
  };
}

function describeCount({ program, pattern, lots }: Calendar, forecast: Forecast): CountFigures {
  const unitsIn = (count: number): number => withoutNoise(count * program.lotSize);
  // These figures take hundreds of savings, so they skip the calendar's lists.
  const stretch = program.stretches[0]!;
  const { price } = program.candidates[0]!;
  const curve = curveLots(lots[0]!, usefulLots(program)).map((count) => {
    const units = unitsIn(count);
    const savingAt = (growth: Growth): number =>
      rentSaved(stretch, 0, units, growth) - count * price;
    return {
      buy: units,
      expected: savingAt(stretch.growth),
      ifRight: savingAt(certain(forecast.span.lower)),
      ifSame: savingAt(certain(1)),
      worst: withoutNoise(0 - count * price),
    };
  });
  const buy = unitsIn(lots[0]!);
  if (buy === 0) return { ...NO_COUNT, curve };

  const { owned } = stretch;
  const highestGrowth = Math.max(...forecast.ranges.map(({ lower }) => lower));
  const pays = (growth: number): boolean =>
    rentSaved(stretch, 0, buy, certain(growth)) >= lots[0]! * price;
  const busy = pattern.demand.reduce((total, used) => total + clamp(used - owned, 0, buy), 0);
  return {
    curve,
    breakEvenGrowth: bisectReal(0, highestGrowth, pays),
    utilization: Math.min(1, busy / buy / pattern.demand.length),
  };
}

/** The least ratio of a first lot's price to the rent that it saves if growth is not below the span. */
function neededChance({ stretches, candidates, lotSize }: Program, { span }: Forecast): number {
  const rents = stretches.map((stretch) => {
    const stated = stretch.growth.filter(({ lower }) => lower >= span.lower);
    const weight = sum(stated.map((range) => range.weight));
    return weight > 0
      ? rentSaved(stretch, 0, lotSize, stated) / weight
      : rentSaved(stretch, 0, lotSize, certain(span.lower));
  });
  return Math.min(...candidates.map(({ from, to, price }) => price / sum(rents.slice(from, to))));
}

/**
 * The counts of lots that the answer's curve shows: even steps from 0 to the last useful lot, and
 * the chosen count with its neighbours.
 */
function curveLots(chosen: number, useful: number): number[] {
  const near = [Math.max(0, chosen - 1), chosen, chosen + 1];
  const steps = limits.fleetCounts - near.length - 1;
  const even = Array.from({ length: steps + 1 }, (_, step) => Math.round((useful * step) / steps));
  return sortedUnique([...even, ...near]);
}
