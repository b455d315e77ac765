/** What the books need of a way of learning. */
import type { Prediction } from '../../../../schemas/index.js';
import type { Knowledge } from '../../../core/learning/learner.js';
import type { Solver } from '../../../solve/solver.js';
import type { Adviser, KeptForecast } from '../history/forecasts.js';
import type { SolvedSkiRental } from '../maths/task.js';
import type { ReadSkiRental } from '../read.js';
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

export interface Method {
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
