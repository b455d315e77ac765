import type Type from 'typebox';
import { limits } from '../src/limits.js';
import {
  answer,
  list,
  nonNegative,
  optional,
  orNull,
  positive,
  real,
  ref,
  request,
  whole,
} from './builders.js';
import { explain, labels, rentRates, summary, warnings } from './common.js';
import { prediction } from './prediction.js';

function periods(description: string): Type.TInteger {
  return whole(description, { minimum: 1, maximum: limits.days });
}

export const FleetDecisionRequest = request(
  'FleetDecisionRequest',
  'A history of use, and the prices of owning and of renting. A `prediction` is of growth: demand ' +
    'during the term as a multiple of the recent usage. Left out, it is learned from `usage`.',
  {
    usage: list(
      'The units needed in each period, owned ones included, oldest first.',
      nonNegative('The units needed.'),
      { minItems: 1, maxItems: limits.usagePeriods },
    ),
    term: periods('The periods for which a unit lasts, and is paid for.'),
    buyCost: optional(nonNegative('Paid once for a unit, less its resale. Default 0.')),
    ownCost: optional(
      nonNegative('Paid for a unit in each period of the term, used or not. Default 0.'),
    ),
    rentCost: positive('What a unit that you lack costs for one period.'),
    rentRates,
    owned: optional(nonNegative('Units that you hold now, taken to last the term. Default 0.')),
    lotSize: optional(positive('`buy` is a multiple of this. Default 1.')),
    recent: optional(
      periods(
        "How many of the last periods stand for today's pattern. With seasons, send a whole cycle. " +
          'Default: a twelfth of the term, rounded up.',
      ),
    ),
    prediction,
    maxLoss: optional(
      nonNegative('The most that this purchase alone may lose, if demand vanishes tomorrow.'),
    ),
    explain,
    labels,
  },
);
export type FleetDecisionRequest = Type.Static<typeof FleetDecisionRequest>;

const saving = {
  expected: real(
    'The lowest mean over every future that agrees with the prediction. With none, an estimate.',
  ),
  ifRight: real(
    'The least inside the widest interval, the outer quantiles, or all the growth that was learned.',
  ),
  ifSame: real('If demand stays as it has recently been.'),
  worst: real('If demand vanishes, so that the whole price is lost.'),
};

const FleetSaving = answer(
  'FleetSaving',
  'What a purchase saves over the term, against adding no units. A loss is negative.',
  saving,
);
export type FleetSaving = Type.Static<typeof FleetSaving>;

const FleetCount = answer('FleetCount', 'A count to add, with its saving.', {
  buy: real('The units added.'),
  ...saving,
});

export type FleetCount = Type.Static<typeof FleetCount>;

const GrowthRange = answer('GrowthRange', 'A range of growth, as it was read or learned.', {
  lower: real('The lowest growth in it, at which its saving is counted.'),
  upper: orNull(real('The highest. Null for no bound.')),
  weight: real('Its share of `saving.expected`.'),
});

const FleetExplanation = answer('FleetExplanation', 'A purchase in plain words.', { summary });
export type FleetExplanation = Type.Static<typeof FleetExplanation>;

export const FleetDecision = answer('FleetDecision', 'How many units to buy or commit to.', {
  buy: real('The units to add now. Ties go to the fewest.'),
  total: real('`buy` plus `owned`.'),
  saving: ref(FleetSaving),
  breakEvenGrowth: orNull(
    real('The purchase loses money only below this growth. Null if `buy` is 0.'),
  ),
  utilization: orNull(
    real('The share of the time that the added units are busy, at recent usage. Null if none.'),
  ),
  curve: list(
    `The savings of at most ${limits.fleetCounts} counts, rising from 0, with \`buy\` among them.`,
    ref(FleetCount),
  ),
  ranges: list('How growth was read. The last range is everything.', ref(GrowthRange)),
  warnings,
  explanation: optional(ref(FleetExplanation)),
});
export type FleetDecision = Type.Static<typeof FleetDecision>;
