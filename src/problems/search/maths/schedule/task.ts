/** Fitting a schedule, as a task for the cache and the workers. */
import { hash } from 'node:crypto';
import { NO_CAPS } from '../../../../core/loss.js';
import type { Solved } from '../../../../core/task.js';
import type { Market } from '../market.js';
import { guardedFigures } from '../trading/guard.js';
import { fitSchedule, type Paths, type Schedule } from './schedule.js';

export interface ScheduleTask {
  kind: 'schedule';
  solver: 'direct';
  market: Market;
  paths: Paths;
  units: number;
}

/** This many prices times units take about ten milliseconds. */
const QUICK_WORK = 1.5e6;

export function scheduleKey({ market, paths, units }: ScheduleTask): string {
  const { side, minPrice, maxPrice } = market;
  return `paths ${side} ${minPrice} ${maxPrice} ${units} ${paths.count} ${paths.halfLife} ${digestOf(paths)}`;
}

function digestOf({ prices }: Paths): string {
  return hash('sha256', prices, 'base64');
}

export function isHardSchedule({ paths, units }: ScheduleTask): boolean {
  return paths.prices.length * (units + 2) > QUICK_WORK;
}

/** Without a guard, only the bounds limit what a schedule can lose. */
export function runSchedule({ market, paths, units }: ScheduleTask): Solved<Schedule> {
  return {
    policy: fitSchedule(market, paths, units),
    solver: 'direct',
    ...guardedFigures(market, NO_CAPS),
  };
}
