/** The request bodies that deploy whento's rule: a decision, a new learner, or its past rentals. */
import { ID_PATTERN } from '../../../../schemas/common.js';
import type { SkiRentalOutcome } from '../../../../schemas/index.js';
import type { MadePrediction } from '../../../core/prediction/intervals.js';
import { limits } from '../../../limits.js';
import { quote, rowError } from '../../../table/file-error.js';
import type { Observation } from '../../../table/history.js';
import { historyRequest } from '../history/past.js';
import type { DatedRental } from './past-rentals.js';
import type { Policies } from './policies.js';

interface BodyOptions {
  /** Without it, the body asks for one decision. */
  body?: 'learner' | 'outcomes';
  /** The milliseconds in a billing day, where the file tells. */
  dayMs?: number;
  /** Set if the file has a forecast for each rental. */
  forecastOf?: (observation: Observation) => MadePrediction['prediction'];
}

const VALID_ID = new RegExp(ID_PATTERN);

export function requestBody(
  policies: Policies,
  rentals: (DatedRental & { observation: Observation })[],
  { body, dayMs, forecastOf }: BodyOptions,
): object {
  if (body === 'learner') {
    const { solver: _solver, algorithm: _algorithm, ...terms } = policies.terms;
    return { ...terms, periodSeconds: dayMs && dayMs / 1000 };
  }
  if (body === 'outcomes') {
    const latest = rentals.slice(-limits.outcomesPerBatch);
    const ids = readIds(latest.map(({ observation }) => observation));
    const outcomes = latest.map(({ days, status, observation }, at): SkiRentalOutcome => ({
      id: ids[at],
      days,
      ...(status === 'open' && { stillOpen: true }),
      ...(forecastOf && { prediction: forecastOf(observation) }),
    }));
    return { outcomes };
  }
  const request = historyRequest(policies.terms, rentals);
  // Throws if the service would reject this request.
  policies.read(request);
  return request;
}

/** A learner would take a second rental with the same id for a retry, so that is refused here. */
function readIds(observations: Observation[]): string[] {
  const rowsById = new Map<string, number>();
  for (const { row, id = `row-${row}` } of observations) {
    if (!VALID_ID.test(id)) {
      const detail = `${quote(id)} cannot be an id, which has only letters, digits and the signs . _ : -`;
      throw rowError(row, `${detail}. Name another column, or leave out --id.`, '/id');
    }
    if (rowsById.has(id)) {
      const detail = `row ${rowsById.get(id)} has the id ${quote(id)} too. Each rental needs its own.`;
      throw rowError(row, detail, '/id');
    }
    rowsById.set(id, row);
  }
  return [...rowsById.keys()];
}
