/** Fitting a schedule, as a task for the cache and the workers. */
import { hash } from 'node:crypto';
import type { TaskKind } from '../../../../core/task.js';
import type { Market } from '../market.js';
import { fitSchedule, type Paths, type Schedule } from './schedule.js';

export interface ScheduleTask {
  market: Market;
  paths: Paths;
  units: number;
}

/** A fit of this size (prices × units) takes about 10 ms. A larger one goes to a worker. */
const QUICK_WORK = 1.5e6;

export const scheduleTasks: TaskKind<ScheduleTask, Schedule> = {
  name: 'schedule',
  key({ market: { side, minPrice, maxPrice }, paths, units }) {
    const digest = hash('sha256', paths.prices, 'base64');
    return `${side} ${minPrice} ${maxPrice} ${units} ${paths.count} ${paths.halfLife} ${digest}`;
  },
  isHard: ({ paths, units }) => paths.prices.length * (units + 2) > QUICK_WORK,
  run: ({ market, paths, units }) => fitSchedule(market, paths, units),
  bytes: (schedule) => schedule.byteLength,
};
