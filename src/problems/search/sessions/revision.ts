/** A revised prediction: the task that gives its plan, and the terms that follow that plan. */
import { isDeepStrictEqual } from 'node:util';
import type * as api from '../../../../schemas/index.js';
import { type Loss, NO_CAPS, readGoal } from '../../../core/loss.js';
import { identifyForm } from '../../../core/prediction/forms.js';
import { runIfQuick } from '../../../core/task.js';
import { fieldProblem, refuseOption, type Warning } from '../../../errors.js';
import type { Solver } from '../../../solve/solver.js';
import { isSameRequest } from '../../../store/identity.js';
import { curveTasks, type SearchTask } from '../maths/ladder/task.js';
import { signed } from '../maths/market.js';
import { pathWarnings } from '../maths/schedule/read-paths.js';
import { type ScheduleTask, scheduleTasks } from '../maths/schedule/task.js';
import { breakableCaps, countUnits, hindsightPrices, type Plan } from '../maths/trading/order.js';
import { readSearch } from '../read.js';
import { scheduleTask, clampGuarantee, worstCaseOnly } from './plans.js';
import type { SessionTerms, State } from './record.js';
import {
  ADVISED_TAKES_NONE,
  assertPrediction,
  digestPaths,
  hasRatioFigures,
  withoutPaths,
} from './settings.js';

export type RevisionTask = { warnings: Warning[] } & (
  { kind: 'curve'; task: SearchTask } | { kind: 'schedule'; task: ScheduleTask }
);

/**
 * Whether a revision is a retry, or has been overtaken by a later one. Throws if it has the number
 * of the present one but another prediction, which would otherwise be dropped unnoticed.
 */
export function isStale(
  { revision: current }: SessionTerms,
  { revision = Infinity, prediction }: api.RevisionRequest,
): boolean {
  if (!current || revision > current.revision) return false;
  if (revision < current.revision || isSamePrediction(current, prediction)) return true;
  const detail = `Revision ${revision} already took effect with another prediction. Give this one a higher revision.`;
  throw fieldProblem('/revision', detail, 'seq_conflict');
}

function isSamePrediction(
  { prediction, pathsDigest, at }: api.Revision,
  sent: api.Prediction,
): boolean {
  // A revision that was stored with no time has no digest of its paths either.
  const hasSamePaths = at === null || pathsDigest === (sent.paths && digestPaths(sent.paths));
  return hasSamePaths && isSameRequest(prediction, withoutPaths(sent));
}

export function assertRevisable(
  { settings, revision: current }: SessionTerms,
  { status }: State,
  request: api.RevisionRequest,
): void {
  if (settings.advised) refuseOption('prediction', ADVISED_TAKES_NONE);
  if (settings.sized) {
    const detail =
      'A sized session keeps its first ladder, because its worst case is proven only for one. Create a new session for what remains.';
    refuseOption('prediction', detail);
  }
  assertPrediction(settings, request.prediction);
  if (request.revision === undefined && current?.revision === Number.MAX_SAFE_INTEGER) {
    throw fieldProblem(
      '/revision',
      `No revision is left after ${current.revision}.`,
      'seq_conflict',
    );
  }
  if (status === 'open') return;
  throw fieldProblem(
    '/prediction',
    'The session is closed, so it has no plan left to revise.',
    'session_closed',
  );
}

export function readRevision(
  terms: SessionTerms,
  state: State,
  { prediction }: api.RevisionRequest,
): RevisionTask {
  if (identifyForm(prediction) !== 'paths') return readCurveRevision(terms, state, prediction);
  const ticksLeft = terms.order.ticks! - Math.max(0, state.lastSeq);
  const task = scheduleTask(terms.order, prediction, ticksLeft);
  return { kind: 'schedule', task, warnings: pathWarnings(task) };
}

export async function solveRevision(solver: Solver, { kind, task }: RevisionTask): Promise<Plan> {
  return kind === 'schedule'
    ? { kind, schedule: (await solver.solve(scheduleTasks, task)).result }
    : { kind, curve: (await solver.solve(curveTasks, task)).result.policy };
}

/**
 * The plan for a session that may have traded since `plan` was solved, or nothing if that would take
 * long. A curve depends on the position. A schedule does not, and stays right for any later tick.
 */
export function refreshPlan(
  plan: Plan,
  solved: RevisionTask,
  { terms, state }: { terms: SessionTerms; state: State },
  prediction: api.Prediction,
): Plan | undefined {
  if (solved.kind === 'schedule') return plan;
  const { task } = readCurveRevision(terms, state, prediction);
  if (isDeepStrictEqual(task, solved.task)) return plan;
  const curve = runIfQuick(curveTasks, task)?.policy;
  return curve && { kind: 'curve', curve };
}

function readCurveRevision(
  terms: SessionTerms,
  state: State,
  prediction: api.Prediction,
): RevisionTask & { kind: 'curve' } {
  const { order, settings } = terms;
  const { market, quantity } = order;

  const { filled, value } = state.unrounded ?? state;
  // A price improves on hindsight once it beats the last of the prices that hindsight uses.
  const toBeat = hindsightPrices(market, state)[countUnits(order) - 1];
  const bestPrice = toBeat === undefined ? null : signed(market, toBeat);
  const { task, warnings } = readSearch(
    { ...market, objective: settings.objective, prediction },
    { quantity, filled, value, bestPrice },
  );
  // A curve knows nothing of a limit on each tick, so under one only the guard can keep the caps.
  const caps = (hasRatioFigures(settings) && guardAfterRevision(terms)) || NO_CAPS;
  return { kind: 'curve', task: { ...task, goal: { ...task.goal, caps } }, warnings };
}

export function revisedTerms(
  { terms, state, now }: { terms: SessionTerms; state: State; now: number },
  { prediction, revision = (terms.revision?.revision ?? 0) + 1 }: api.RevisionRequest,
  plan: Plan,
  warnings: Warning[],
): SessionTerms & { revision: api.Revision } {
  const order = { ...terms.order, guard: guardAfterRevision(terms), plan };
  const given = terms.promised.warnings as Warning[];
  const lasting = given.filter(({ code }) => code === 'guarantee_in_expectation');
  return {
    ...terms,
    order,
    promised: clampGuarantee(
      terms.settings,
      order,
      worstCaseOnly(order, promisedCaps(terms), [...warnings, ...lasting]),
    ),
    revision: {
      revision,
      at: new Date(now).toISOString(),
      lastSeq: Math.max(state.lastSeq, 0),
      prediction: withoutPaths(prediction),
      pathsDigest: prediction.paths && digestPaths(prediction.paths),
    },
  };
}

/** The caps that were sent, tightened in the objective to the worst case that was first promised. */
function promisedCaps({ settings, order, promised }: SessionTerms): Loss {
  const { objective, caps } = readGoal(settings);
  const worst = objective === 'ratio' ? promised.guarantee.robustness : promised.shortfall.worst;
  return breakableCaps(order, {
    ...caps,
    [objective]: Math.min(caps[objective], worst ?? Infinity),
  });
}

/** A session's first curve keeps the caps with no guard. Any other plan already has its guard. */
function guardAfterRevision(terms: SessionTerms): Loss | undefined {
  return terms.order.plan.kind === 'curve' && !terms.revision
    ? promisedCaps(terms)
    : terms.order.guard;
}
