/** A revised prediction: the task that gives its plan, and the terms that follow that plan. */
import type * as api from '../../../../schemas/index.js';
import { type Loss, NO_CAPS, readGoal } from '../../../core/loss.js';
import { identifyForm } from '../../../core/prediction/forms.js';
import { fieldRefusal, type Warning } from '../../../errors.js';
import { FORMAT } from '../../../store/migrations.js';
import type { Curve } from '../maths/ladder/curve.js';
import type { SearchTask } from '../maths/ladder/task.js';
import { normalisePosition, signed } from '../maths/market.js';
import type { Schedule } from '../maths/schedule/schedule.js';
import type { ScheduleTask } from '../maths/schedule/task.js';
import { countUnits } from '../maths/trading/order.js';
import { unroundedOf } from '../maths/trading/trade.js';
import { readSearch, refuse } from '../read.js';
import { scheduleTask, worstCaseOnly } from './plans.js';
import type { SessionTerms, State } from './record.js';
import { assertPrediction, withoutPaths } from './settings.js';

export interface Revision {
  task: SearchTask | ScheduleTask;
  warnings: Warning[];
}

/** Whether it is a retry, or has been overtaken by a later one. */
export function isStale({ revised }: SessionTerms, { revision }: api.RevisionRequest): boolean {
  return revision !== undefined && revised !== undefined && revision <= revised.revision;
}

export function assertRevisable(
  { settings, revised }: SessionTerms,
  { status }: State,
  request: api.RevisionRequest,
): void {
  if (settings.advised) {
    refuse('prediction', 'An advised session follows its advice, and takes no prediction.');
  }
  assertPrediction(settings, request.prediction);
  if (request.revision === undefined && revised?.revision === Number.MAX_SAFE_INTEGER) {
    throw fieldRefusal(
      '/revision',
      `No revision is left after ${revised.revision}.`,
      'seq_conflict',
    );
  }
  if (status === 'open') return;
  throw fieldRefusal(
    '/prediction',
    'The session is closed, so it has no plan left to revise.',
    'session_closed',
  );
}

/** A curve depends on the position. A schedule does not, and stays right for any later tick. */
export function readRevision(
  terms: SessionTerms,
  state: State,
  { prediction }: api.RevisionRequest,
): Revision {
  const { order, settings } = terms;
  if (identifyForm(prediction) === 'paths') {
    return {
      task: scheduleTask(order, prediction, order.ticks! - Math.max(0, state.lastSeq)),
      warnings: [],
    };
  }
  const { market, quantity, maxPerTick } = order;
  const { task, warnings } = readSearch({ ...market, objective: settings.objective, prediction });
  const { filled, value } = unroundedOf(order, state);
  // Under a limit, a price improves on hindsight once it beats the last of those that hindsight uses.
  const toBeat = state.bestPrices?.[countUnits(order) - 1];
  const best =
    maxPerTick === undefined
      ? state.bestPrice
      : toBeat === undefined
        ? null
        : signed(market, toBeat);
  const goal = {
    ...task.goal,
    caps: maxPerTick === undefined ? (guardOf(terms) ?? NO_CAPS) : NO_CAPS,
  };
  return {
    task: { ...task, goal, start: normalisePosition(market, quantity, filled, value, best) },
    warnings,
  };
}

export function revisedTerms(
  terms: SessionTerms,
  request: api.RevisionRequest,
  plan: Curve | Schedule,
  warnings: Warning[],
): SessionTerms {
  const { curve: _curve, schedule: _schedule, ...rest } = terms.order;
  const order = {
    ...rest,
    guard: guardOf(terms),
    ...(plan instanceof Float32Array ? { schedule: plan } : { curve: plan }),
  };
  const given = terms.promised.warnings as Warning[];
  const lasting = given.filter(({ code }) => code === 'guarantee_in_expectation');
  const revision = request.revision ?? (terms.revised?.revision ?? 0) + 1;
  return {
    ...terms,
    format: FORMAT,
    order,
    promised: worstCaseOnly(order, capsOf(terms), [...warnings, ...lasting]),
    revised: { revision, prediction: withoutPaths(request.prediction) },
  };
}

/** The caps that were sent, and in its objective the worst case that the session was born with. */
function capsOf({ settings, promised }: SessionTerms): Loss {
  const { objective, caps } = readGoal(settings);
  const worst = objective === 'ratio' ? promised.guarantee.robustness : promised.shortfall.worst;
  return { ...caps, [objective]: Math.min(caps[objective], worst ?? Infinity) };
}

/** A curve that a session was born with needed no guard. Any other plan already has the one it needs. */
function guardOf(terms: SessionTerms): Loss | undefined {
  return terms.order.curve && !terms.revised ? capsOf(terms) : terms.order.guard;
}
