/** Runs a fleet task: chooses the count, and works out what it and other counts are worth. */
import { hash } from 'node:crypto';
import type { FleetCount } from '../../../../schemas/index.js';
import { bisectReal, clamp, sortedUnique, sum, withoutNoise } from '../../../core/numbers.js';
import type { Forecast, Range } from '../../../core/prediction/forecast.js';
import { RECORD_BYTES, type Task, type TaskKind } from '../../../core/task.js';
import { limits } from '../../../limits.js';
import { learnGrowth } from './growth.js';
import { Layers } from './layers.js';
import { bestLots, expectedRent, type Purchase, saving, unitsIn, usefulLots } from './purchase.js';

export interface FleetTask extends Task, Purchase {
  usage: Float64Array;
  /** The forecast of growth. If there is none, it is learned from `usage`. */
  forecast?: Forecast;
}

export interface SolvedFleet {
  chosen: FleetCount;
  curve: FleetCount[];
  ranges: Range[];
  breakEvenGrowth: number | null;
  utilization: number | null;
  /** The rent over the term if no units are added and demand stays the same. */
  rentBill: number;
  /** The best count if there were no `maxLoss`. */
  uncapped: number;
  /**
   * The probability that the forecast must cover for the first lot to pay. It is over 1 if the lot
   * would not pay even with a certain forecast.
   */
  neededChance: number;
}

export const fleetTasks: TaskKind<FleetTask, SolvedFleet> = {
  name: 'fleet',
  key: ({ usage, ...rest }) => hash('sha256', usage, 'base64') + JSON.stringify(rest),
  isHard: ({ usage, rates }) => usage.length * (1 + rates.length) > limits.usageInline,
  run,
  bytes: ({ curve, ranges }) => RECORD_BYTES * (2 * curve.length + ranges.length),
};

function run(task: FleetTask): SolvedFleet {
  const { usage, recent, term, owned, lotSize, unitCost } = task;
  const recentUsage = usage.subarray(-recent);
  const layers = new Layers(recentUsage, task);
  const forecast = task.forecast ?? learnGrowth(usage, recent, term);
  const { ranges, span } = forecast;
  const evaluate = (lots: number): FleetCount => {
    const buy = unitsIn(lots, task);
    return {
      buy,
      expected: expectedRent(layers, ranges, owned, buy) - buy * unitCost,
      ifRight: saving(layers, task, buy, span.lower),
      ifSame: saving(layers, task, buy, 1),
      worst: withoutNoise(saving(layers, task, buy, 0)),
    };
  };

  const lots = bestLots(layers, task, ranges);
  const chosen = evaluate(lots);
  const { buy } = chosen;
  const highestGrowth = Math.max(...ranges.map(({ lower }) => lower));
  const pays = (growth: number): boolean => saving(layers, task, buy, growth) >= 0;
  const busy = recentUsage.reduce((total, used) => total + clamp(used - owned, 0, buy), 0);
  const shown = curveLots(lots, usefulLots(layers, task, ranges));
  return {
    chosen,
    curve: shown.map(evaluate),
    ranges,
    breakEvenGrowth: buy > 0 ? bisectReal(0, highestGrowth, pays) : null,
    utilization: buy > 0 ? Math.min(1, busy / buy / recentUsage.length) : null,
    rentBill: layers.rent(owned, layers.peak, 1),
    uncapped: unitsIn(bestLots(layers, { ...task, maxLoss: Infinity }, ranges), task),
    neededChance: (lotSize * unitCost) / rentIfRight(layers, task, forecast),
  };
}

/**
 * The expected rent that the first lot saves, given that growth is not below the forecast's span.
 */
function rentIfRight(layers: Layers, task: FleetTask, { ranges, span }: Forecast): number {
  const stated = ranges.filter(({ lower }) => lower >= span.lower);
  const weight = sum(stated.map((range) => range.weight));
  const { owned, lotSize } = task;
  if (weight === 0) return layers.rent(owned, lotSize, span.lower);
  return expectedRent(layers, stated, owned, lotSize) / weight;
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
