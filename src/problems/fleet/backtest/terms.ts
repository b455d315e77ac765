/** The flags that become a fleet's request. A term may be a length of time, such as 1y. */
import { FleetDecisionRequest } from '../../../../schemas/index.js';
import { count, figure } from '../../../answers/wording.js';
import type { Period } from '../../../backtest/calendar.js';
import { option, type OptionValues } from '../../../backtest/options.js';
import { fieldChecker, requestOptions } from '../../../backtest/request-options.js';
import { records, termLength } from '../../../backtest/value-types.js';
import { fieldProblem } from '../../../errors.js';
import { DAY_MS } from '../../../table/time/dates.js';
import { stepText } from '../../../table/time/steps.js';
import type { Terms } from '../maths/terms.js';

export type SentTerms = Omit<FleetDecisionRequest, 'usage'>;

const text = { type: 'string' };

export const termFields = {
  ...requestOptions(FleetDecisionRequest, ['usage'], {
    owned: 'units held throughout, which no rule pays for',
    expiring: 'the parts of --owned that end, counted from the end of the file',
    changes: 'known changes in demand, counted from the end of the file',
    prediction: 'a forecast of growth for every review, in place of what is learned',
    maxLoss: "the most that each of whento's calendars may cost",
  }),
  term: option('how long a unit lasts: such as 1y or 365d, or a number of periods', termLength),
  offers: option(
    'ways to own, in place of --term, --buy-cost and --own-cost',
    records({ name: text, term: text, buyCost: {}, ownCost: {} }),
  ),
};

const checkFields = fieldChecker(FleetDecisionRequest);

/** The request's fields, with each term as a number of periods. */
export function toRequestFields(
  given: OptionValues<{ properties: typeof termFields }>,
  periodMs?: number,
): SentTerms {
  const { rentCost, term, offers } = given;
  if ((term ?? offers) === undefined) {
    throw fieldProblem('/term', 'Give how long a unit lasts with --term or --offers.');
  }
  if (rentCost === undefined) {
    throw fieldProblem('/rentCost', "Give a unit's rent for one period with --rent-cost.");
  }
  const fields: Record<string, unknown> = { rentCost, ...given };
  if (term !== undefined) fields['term'] = inPeriods(term, periodMs, '/term');
  if (offers !== undefined) {
    fields['offers'] = (offers as ({ term?: unknown } | null)[]).map((offer) => {
      const length = termLength.parse(String(offer?.term));
      return length ? { ...offer, term: inPeriods(length, periodMs, '/offers') } : offer;
    });
  }
  return checkFields(fields);
}

function inPeriods(term: Period, periodMs: number | undefined, pointer: string): number {
  if (typeof term === 'number') return term;
  if (periodMs === undefined) {
    throw fieldProblem(
      pointer,
      'The file has no dates, so give the term as a number of rows, or set --period.',
    );
  }
  const termMs = 1000 * term.seconds;
  if (termMs >= 0.95 * periodMs) return Math.round(termMs / periodMs);
  throw fieldProblem(
    pointer,
    `A term of ${stepText(termMs)} is shorter than one period of ${stepText(periodMs)}. Write months as 12mo.`,
  );
}

/** A term that was meant in days, on a file of hours, shows here. */
export function describeTerms(all: Terms[], periodMs?: number): string | undefined {
  if (periodMs === undefined) return undefined;
  const terms = new Set(all.flatMap(({ offers }) => offers.map(({ term }) => term)));
  const lengths = [...terms].map((term) => {
    const days = (term * periodMs) / DAY_MS;
    return `a term of ${count(term)} lasts ${figure(days)} ${days === 1 ? 'day' : 'days'}`;
  });
  return `A period is ${stepText(periodMs)}, so ${lengths.join(', and ')}.`;
}
