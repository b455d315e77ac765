import type { Solver } from '../../../solve/solver.js';
import type { Sql } from '../../../store/database.js';
import type { RentalCommits } from './locked-learner.js';
import type { Method } from './method.js';
import type { RentalLearner } from './settings.js';

/** What one request to a rental learner works with. */
export interface Books {
  /** As it was read at the start of the request, without a lock. */
  learner: RentalLearner;
  method: Method;
  solver: Solver;
  /** For reads. Every change goes through `commits`. */
  store: Sql;
  commits: RentalCommits;
}
