/** The fleet's answer: what to buy and when, and what that is worth. */
import type * as api from '../../../schemas/index.js';
import { finiteOrNull, withoutNoise } from '../../core/numbers.js';
import type { Cached, Solver } from '../../solve/solver.js';
import { describeBasis, explainFleet } from './explain.js';
import { fleetTasks } from './maths/task.js';
import { dueToday, ownedAfter, totalUnits } from './maths/terms.js';
import { readFleet } from './read.js';
import { listWarnings } from './warnings.js';

export async function decideFleet(
  solver: Solver,
  request: api.FleetDecisionRequest,
): Promise<Cached<api.FleetDecision>> {
  const { task, warnings } = readFleet(request);
  const { result: solved, hit } = await solver.solve(fleetTasks, task);
  const { purchases, saving, basis } = solved;
  const buy = totalUnits(dueToday(purchases));
  const decision: api.FleetDecision = {
    buy,
    total: withoutNoise(ownedAfter(task, 0) + buy),
    purchases: purchases.map(({ after, offer, units }) => ({ after, offer: offer.name, units })),
    saving: { ...saving },
    recent: basis.recent,
    pattern: { cycles: [...basis.cycles], level: basis.level, reason: describeBasis(task, basis) },
    breakEvenGrowth: solved.breakEvenGrowth,
    utilization: solved.utilization,
    curve: solved.curve.map((each) => ({ ...each })),
    ranges: solved.ranges.map((range) => ({ ...range, upper: finiteOrNull(range.upper) })),
    warnings: [...warnings, ...listWarnings(task, solved)],
  };
  if (request.explain) decision.explanation = explainFleet(task, solved, request.labels);
  return { result: decision, hit };
}
