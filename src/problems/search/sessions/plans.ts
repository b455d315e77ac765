/** Makes a session's plan and guard, and says what they promise. */
import type * as api from '../../../../schemas/index.js';
import { figuresBody, promisedBody } from '../../../answers/promised.js';
import { type Loss, NO_CAPS } from '../../../core/loss.js';
import { identifyForm } from '../../../core/prediction/forms.js';
import type { Warning } from '../../../errors.js';
import type { Solver } from '../../../solve/solver.js';
import { feasibleGoal } from '../maths/ladder/direct.js';
import { pathWarnings, readPaths } from '../maths/schedule/read-paths.js';
import { type ScheduleTask, scheduleTasks } from '../maths/schedule/task.js';
import { guardedFigures } from '../maths/trading/guard.js';
import {
  countUnits,
  highestLoss,
  type Order,
  type Plan,
  readSize,
} from '../maths/trading/order.js';
import type { SolvedPolicy } from '../policy.js';
import { readSearch, type SearchRequest } from '../read.js';
import type { SessionSettings, SessionTerms } from './record.js';
import { hasRatioFigures } from './settings.js';

/** How one caller's plans are solved. A curve may come from a learner. */
export interface Planner {
  solver: Solver;
  curveFor(request: SearchRequest): Promise<SolvedPolicy>;
}

export type Planned = Pick<SessionTerms, 'order' | 'promised' | 'learner'> & { hit: boolean };

export async function planSession(planner: Planner, settings: SessionSettings): Promise<Planned> {
  const { ticks, prediction, advised } = settings;
  if (!advised && identifyForm(prediction) !== 'paths') {
    const { read, solved, learner, hit } = await planner.curveFor(settings);
    const plan: Plan = { kind: 'curve', curve: solved.policy };
    const order = {
      market: read.task.market,
      ...readSize(settings),
      ticks,
      plan,
      isSized: settings.sized,
    };
    const promised = promisedBody(read, solved);
    if (settings.maxPerTick !== undefined && identifyForm(prediction)) {
      promised.warnings.push(severalPrices(order));
    }
    return { order, promised: clampGuarantee(settings, order, promised), learner, hit };
  }

  const { order, caps } = guardedOrder(settings);
  const promised = clampGuarantee(settings, order, worstCaseOnly(order, caps, []));
  if (advised) return { order, promised, hit: true };
  const task = scheduleTask(order, prediction!, ticks!);
  promised.warnings.push(...pathWarnings(task));
  const { result: schedule, hit } = await planner.solver.solve(scheduleTasks, task);
  return { order: { ...order, plan: { kind: 'schedule', schedule } }, promised, hit };
}

/** An order that follows advice under its guard, and the caps that were sent for it. */
export function guardedOrder(request: api.SessionRequest): { order: Order; caps: Loss } {
  const { task } = readSearch({ ...request, prediction: undefined });
  const { caps } = feasibleGoal(task);
  const { market } = task;
  const order: Order = {
    market,
    ...readSize(request),
    ticks: request.ticks,
    plan: { kind: 'advice' },
  };
  if ((request.maxRobustness ?? request.maxShortfall) !== undefined) order.guard = caps;
  return { order, caps: task.goal.caps };
}

export function scheduleTask(
  order: Order,
  prediction: api.Prediction,
  ticksLeft: number,
): ScheduleTask {
  const units = countUnits(order);
  const paths = readPaths(prediction, order.ticks!, ticksLeft, units);
  return { market: order.market, paths, units };
}

/** The figures of a plan that promises nothing itself, so that each is the guard's worst case. */
export function worstCaseOnly(order: Order, caps: Loss, warnings: Warning[]): api.Promised {
  const figures = guardedFigures(order.market, order.guard ? caps : NO_CAPS);
  const all = order.guard ? warnings : [...warnings, UNGUARDED];
  return figuresBody({ solver: 'direct', ...figures }, 1, all);
}

const UNGUARDED: Warning = {
  code: 'plan_unguarded',
  detail:
    'With no cap the plan is unguarded, and only the bounds limit what it can lose. Add maxShortfall for a proven worst case.',
};

function severalPrices(order: Order): Warning {
  return {
    code: 'interval_of_several_prices',
    detail: `With maxPerTick, an interval counts as right only if the best ${countUnits(order)} prices all lie inside it.`,
  };
}

/**
 * Lowers each figure to the most that any rule could lose by the deadline. With `maxPerTick` only
 * the figures in money hold, so the ratios become null. With sizes only the worst case holds.
 */
export function clampGuarantee(
  settings: SessionSettings,
  order: Order,
  promised: api.Promised,
): api.Promised {
  const highest = highestLoss(order);
  const ratio = (figure: number | null): number | null =>
    figure !== null && hasRatioFigures(settings) ? Math.min(figure, highest.ratio) : null;
  const money = (figure: number | null): number =>
    Math.min(settings.sized ? promised.shortfall.worst! : figure!, highest.shortfall);
  return {
    ...promised,
    guarantee: mapFigures(promised.guarantee, ratio),
    shortfall: mapFigures(promised.shortfall, money),
    ranges: promised.ranges.map((range) => ({ ...range, ratio: ratio(range.ratio) })),
  };
}

function mapFigures<Figures extends Record<string, number | null>>(
  figures: Figures,
  change: (figure: number | null) => number | null,
): Figures {
  const entries = Object.entries(figures).map(([name, figure]) => [name, change(figure)]);
  return Object.fromEntries(entries) as Figures;
}
