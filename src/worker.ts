/** The entry of a solver thread. */
import { runTask, type TaskKind } from './core/task.js';
import { attempt, Problem } from './errors.js';
import { batteryTasks } from './problems/battery/maths/task.js';
import { fleetTasks } from './problems/fleet/maths/task.js';
import { curveTasks } from './problems/search/maths/ladder/task.js';
import { ladderTasks } from './problems/search/maths/orders/task.js';
import { scheduleTasks } from './problems/search/maths/schedule/task.js';
import { rentalTasks } from './problems/ski-rental/maths/task.js';
import { loadHighs } from './solve/highs.js';
import type { WorkerAnswer, WorkerRequest } from './solve/pool.js';

const KINDS: TaskKind[] = [
  rentalTasks,
  curveTasks,
  ladderTasks,
  scheduleTasks,
  fleetTasks,
  batteryTasks,
];

const highs = await loadHighs();

export default function solve({ name, task }: WorkerRequest): WorkerAnswer {
  const kind = KINDS.find((each) => each.name === name)!;
  const result = attempt(() => runTask(kind, task, highs));
  return result instanceof Problem ? { problem: result.toJSON() } : { result };
}
