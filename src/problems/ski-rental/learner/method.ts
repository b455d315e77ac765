/** The interface of the two ways of learning, and what a request to a rental learner works with. */
import type { Prediction } from '../../../../schemas/index.js';
import type { Knowledge } from '../../../core/learning/learner.js';
import type { Solver } from '../../../solve/solver.js';
import type { Sql } from '../../../store/database.js';
import type { Adviser, KeptForecast } from '../history/forecasts.js';
import type { SolvedSkiRental } from '../maths/task.js';
import type { ReadSkiRental } from '../read.js';
import type { RentalCommits } from './locked-learner.js';
import type { RentalLearner } from './settings.js';

/** What was known of a rental when it began. */
export interface Round {
  prediction?: Prediction;
  context?: number[];
  seed: string;
  startedAt: number;
}

export interface Choice {
  read: ReadSkiRental;
  solved: SolvedSkiRental;
  hit: boolean;
  basis?: Adviser;
  forecast?: KeptForecast;
}

/** What was stored with a rental's decision. */
export interface Served {
  buyDay: number | null;
  forecast?: KeptForecast;
}

export interface Review {
  forecast?: KeptForecast;
  teach(knowledge: Knowledge): void;
}

export interface LearningMethod {
  choose(solver: Solver, learner: RentalLearner, round: Round): Promise<Choice>;
  /** Works out what there is to learn from a rental that lasted `days`. */
  review(
    solver: Solver,
    learner: RentalLearner,
    round: Round,
    days: number,
    served?: Served,
  ): Promise<Review>;
}

export interface LearnerScope {
  /** As it was read at the start of the request, without a lock. */
  learner: RentalLearner;
  method: LearningMethod;
  solver: Solver;
  /** For reads. Every change goes through `commits`. */
  store: Sql;
  commits: RentalCommits;
}
