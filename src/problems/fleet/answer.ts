/** The fleet's answer: how many units to add, and what they are worth. */
import type * as api from '../../../schemas/index.js';
import { finiteOrNull, withoutNoise } from '../../core/numbers.js';
import type { Cached, Solver } from '../../solve/solver.js';
import { explainFleet } from './explain.js';
import { fleetTasks } from './maths/task.js';
import { readFleet } from './read.js';
import { listWarnings } from './warnings.js';

export async function decideFleet(
  solver: Solver,
  request: api.FleetDecisionRequest,
): Promise<Cached<api.FleetDecision>> {
  const { task, warnings } = readFleet(request);
  const { result: solved, hit } = await solver.solve(fleetTasks, task);
  const { buy, ...saving } = solved.chosen;
  const decision: api.FleetDecision = {
    buy,
    total: withoutNoise(task.owned + buy),
    saving,
    breakEvenGrowth: solved.breakEvenGrowth,
    utilization: solved.utilization,
    curve: solved.curve.map((each) => ({ ...each })),
    ranges: solved.ranges.map((range) => ({ ...range, upper: finiteOrNull(range.upper) })),
    warnings: [...warnings, ...listWarnings(task, solved)],
  };
  if (request.explain) decision.explanation = explainFleet(task, solved, request.labels);
  return { result: decision, hit };
}
