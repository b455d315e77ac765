import Type, { type Static } from 'typebox';
import { errorCodes } from '../src/errors.js';
import { limits } from '../src/limits.js';
import {
  answer,
  choice,
  flag,
  list,
  optional,
  orNull,
  positive,
  real,
  ref,
  request,
  share,
  text,
  whole,
} from './builders.js';
import { warningList } from './warnings.js';

export const ID_PATTERN = `^[A-Za-z0-9][A-Za-z0-9._:-]{0,${limits.idLength - 1}}$`;

export function id(description: string): Type.TString {
  return text(description, { pattern: ID_PATTERN });
}

export function seed(description: string): Type.TString {
  return text(description, { maxLength: limits.seedLength });
}

const ISO_8601 = String.raw`^\d{4}-?(0[1-9]|1[0-2])-?(0[1-9]|[12]\d|3[01])([T ]([01]\d|2[0-4])(:?[0-5]\d(:?[0-6]\d([.,]\d{1,12})?)?)?(Z|[+-]\d\d(:?\d\d)?)?)?$`;

/** A time that a client sends. */
export function isoTime(description: string): Type.TString {
  return text(description, { pattern: ISO_8601 });
}

export function time(description: string): Type.TString {
  return text(description, { format: 'date-time' });
}

export const IdParams = Type.Object({ id: id('The id given at creation.') });

export const DEFAULT_PAGE = 100;

export const pageLimit = optional(
  whole(`How many to return. Default ${DEFAULT_PAGE}.`, { minimum: 1, maximum: limits.pageSize }),
);

export const afterId = optional(id('Start after this id: the `next` of the last page.'));
export const nextId = orNull(text('Send as `after` for the next page. Null on the last.'));
export const unreadable = optional(
  list('Those on this page that cannot be read. Get one to learn why.', text('Its id.')),
);

export function cap(figure: string, options?: Type.TNumberOptions): Type.TOptional<Type.TNumber> {
  const onFailure = 'One that cannot be met gets a 422 with `lowestPossible`.';
  return optional(real(`A cap on \`${figure}\`. ${onFailure}`, options));
}

export const maxRobustness = cap('guarantee.robustness');

export const goal = {
  objective: optional(
    choice(
      'What to make lowest. `ratio` is the multiple of the best cost in hindsight. ' +
        '`shortfall` is the same gap in money, and gives the lowest total bill. ' +
        'Default: `shortfall` with `samples`, and otherwise `ratio`.',
      ['ratio', 'shortfall'],
    ),
  ),
  maxRobustness,
  maxShortfall: cap('shortfall.worst', { minimum: 0 }),
};

export const explain = optional(
  flag('Adds `explanation`: the answer in plain words, with the money.'),
);

function label(description: string): Type.TOptional<Type.TString> {
  return optional(text(description, { minLength: 1, maxLength: limits.labelLength }));
}

const Labels = request('Labels', 'Your own words for the sentences of `explanation`.', {
  period: label('One period or slot, such as `minute`.'),
  action: label('What to do, as a verb, such as `power down`.'),
  unit: label('One unit of what is traded, stored or owned, such as `kWh`.'),
  currency: label('A symbol or code for money, such as `€` or `EUR`.'),
});
export type Labels = Static<typeof Labels>;

export const labels = optional(ref(Labels));

export const summary = text('A few plain sentences. The wording may change.');

const RentRate = request('RentRate', 'A rate for several days, such as a week.', {
  days: whole('How many days it covers.', { minimum: 2, maximum: limits.rateDays }),
  cost: positive('The rent for all of them.'),
});
export type RentRate = Static<typeof RentRate>;

export const rentRates = optional(
  list('Longer rates. Any number of days costs the cheapest mix that covers them.', ref(RentRate), {
    maxItems: limits.priceListItems,
  }),
);

export const solverChoice = optional(
  choice('`auto` (default) uses an exact direct solver where there is one.', ['auto', 'highs']),
);

const solverUsed = choice('The solver that ran.', ['direct', 'highs']);

export const context = optional(
  list('Any other measures of uncertainty, for a learner.', share('A measure in [0, 1].'), {
    maxItems: limits.contextLength,
  }),
);

// Codes are plain strings, not enums, so that a new one does not break a generated client.
const Warning = answer('AnswerWarning', 'Something that was adjusted or is doubtful.', {
  code: text(`Stable. Later releases may add codes to these:\n\n${warningList}`),
  detail: text('What happened, in words.'),
});

export const warnings = list('Whatever was adjusted or is doubtful.', ref(Warning));

export const Guarantee = answer(
  'Guarantee',
  'Ratios to the best choice in hindsight, computed from the policy served. 1 is perfect and null ' +
    'is unbounded, or has no meaning, as when prices can be 0 or less. Where there is a draw they bound the expectation; a single draw can be worse.',
  {
    drcr: orNull(
      real('The worst expected ratio over every future that agrees with the prediction.'),
    ),
    consistency: orNull(
      real(
        'The worst ratio inside the widest interval, or between the outer quantiles or samples.',
      ),
    ),
    robustness: orNull(real('The worst ratio whatever happens, on average over any draw.')),
    withoutPrediction: orNull(real('The best ratio that any rule can promise with no forecast.')),
    worstDraw: optional(
      orNull(real('For rent or buy: the worst ratio of any single draw, whatever happens.')),
    ),
  },
);
export type Guarantee = Static<typeof Guarantee>;

export const Shortfall = answer(
  'Shortfall',
  'The guarantee in money: the gap to the best choice in hindsight, for the whole rental or for each ' +
    'unit traded. Null is unbounded. Where there is a draw, each is an average over it.',
  {
    expected: orNull(real('The most to expect, if the prediction is as reliable as it says.')),
    ifRight: orNull(real('The most inside the span that `consistency` is for.')),
    worst: orNull(real('The most whatever happens.')),
  },
);
export type Shortfall = Static<typeof Shortfall>;

const Range = answer('WeightedRange', 'A part of the prediction, as it was read.', {
  lower: real('The first day, or the lowest price.'),
  upper: orNull(real('The last day, or the highest price. Null for no bound.')),
  weight: real('Its share of the DRCR.'),
  ratio: orNull(real('The worst ratio inside it. Null for unbounded.')),
});

/** The fields that every answer with a policy has: its solver, its guarantees and any warnings. */
export const guaranteeFields = {
  solver: solverUsed,
  guarantee: ref(Guarantee),
  shortfall: ref(Shortfall),
  ranges: list(
    `How the prediction was read. The last range is everything. Samples are merged into at most ${limits.shownRanges}.`,
    ref(Range),
  ),
  warnings,
};
export type Promised = Static<Type.TObject<typeof guaranteeFields>>;

const FieldError = answer('FieldError', 'An error in one field.', {
  pointer: text('A JSON pointer to the field, such as `/prediction/lower`.'),
  detail: text('What is wrong with it, and how to fix it.'),
});

export const Problem = answer('Problem', 'An RFC 9457 problem.', {
  type: text('A URN for the code.'),
  title: text('A summary of the code.'),
  status: whole('The HTTP status.'),
  code: text(`Stable. Today one of: ${Object.keys(errorCodes).join(', ')}.`),
  detail: text('What is wrong, and how to fix it.'),
  errors: list('The fields that caused it, if any.', ref(FieldError)),
  lowestPossible: optional(
    orNull(real('On a 422: the lowest cap that succeeds. Null if the cap must be left out.')),
  ),
});

export const Health = answer('Health', 'The service is healthy.', { status: text('Always `ok`.') });
