/** Decides from the learner's own past rentals, and from a prediction as far as its advisers trust it. */
import { addToRecord } from '../../../core/learning/learner.js';
import type { Solver } from '../../../solve/solver.js';
import type { Sql } from '../../../store/database.js';
import { drawAdvice } from '../history/advisers.js';
import { ADVISERS, keepForecast } from '../history/forecasts.js';
import { lossAt } from '../maths/evaluate/evaluate.js';
import { buyOn, type DayPolicy } from '../maths/policy.js';
import { rentalTasks } from '../maths/task.js';
import { readSkiRental } from '../read.js';
import type { Choice, LearningMethod, Review, Round, Served } from './method.js';
import { type RentalLearner, termsOf } from './settings.js';
import { type Snapshot, Snapshots } from './snapshots.js';

/** A choice, with the policy of the prediction as it was stated. */
type Advised = Choice & { stated?: DayPolicy };

export class HistoryMethod implements LearningMethod {
  private readonly forDecisions: Snapshots;
  /**
   * Past rentals are scored on a snapshot that lags their import. Decisions have their own, so that
   * the first one after an import sees all of it.
   */
  private readonly forOutcomes: Snapshots;

  constructor(sql: Sql) {
    this.forDecisions = new Snapshots(sql);
    this.forOutcomes = new Snapshots(sql);
  }

  async choose(solver: Solver, learner: RentalLearner, round: Round): Promise<Choice> {
    return advise(solver, learner, await this.forDecisions.at(learner, round.startedAt), round);
  }

  /** The advisers learn from the stored rentals themselves, so this only updates the mean ratios. */
  async review(
    solver: Solver,
    learner: RentalLearner,
    round: Round,
    days: number,
    served?: Served,
  ): Promise<Review> {
    const snapshot = await this.forOutcomes.at(learner, round.startedAt, served !== undefined);
    const { task } = snapshot.noForecast;
    const worstCase = (await solver.solve(rentalTasks, task)).result.policy as DayPolicy;
    const { own, stated, forecast } = served
      ? policiesServed(served)
      : policiesOf(await advise(solver, learner, snapshot, round));
    const ratioOf = (policy: DayPolicy): number => lossAt(policy, task.prices, days).ratio;
    const ratios = {
      learner: ratioOf(own),
      optimalDrcr: ratioOf(stated ?? worstCase),
      worstCase: ratioOf(worstCase),
    };
    return { forecast, teach: (knowledge): void => addToRecord(knowledge, ratios) };
  }
}

async function advise(
  solver: Solver,
  { settings }: RentalLearner,
  { advisers }: Snapshot,
  { prediction, context, seed }: Round,
): Promise<Advised> {
  const stated = prediction && readSkiRental({ ...termsOf(settings), prediction });
  const forecast = stated && keepForecast(stated.task.forecast);
  if (!forecast) {
    const { result, hit } = await solver.solve(rentalTasks, advisers.history.task);
    return { read: advisers.history, solved: result, hit, basis: 'history' };
  }

  const reads = advisers.tasksFor(stated, forecast);
  const solves = [];
  // One at a time, so that a request holds at most one place in the solver's queue.
  for (const { task } of reads) solves.push(await solver.solve(rentalTasks, task));
  const policies = solves.map(({ result }) => result.policy as DayPolicy);
  const basis = advisers.leader(context);
  const chosen = ADVISERS.indexOf(basis);
  return {
    read: reads[chosen]!,
    solved: solves[chosen]!.result,
    hit: solves.every(({ hit }) => hit),
    basis,
    forecast: { ...forecast, context, advice: drawAdvice(policies, seed) },
    stated: policies.at(-1),
  };
}

type Scored = Pick<Advised, 'stated' | 'forecast'> & { own: DayPolicy };

function policiesOf({ solved, stated, forecast }: Advised): Scored {
  return { own: solved.policy as DayPolicy, stated, forecast };
}

function policiesServed({ buyDay, forecast }: Served): Scored {
  const stated = forecast && buyOn(forecast.advice!.at(-1) ?? Infinity);
  return { own: buyOn(buyDay ?? Infinity), stated, forecast };
}
