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
  text,
  whole,
} from './builders.js';
import { explain, labels, rentRates, summary, warnings } from './common.js';
import { prediction } from './prediction.js';

function periods(description: string): Type.TInteger {
  return whole(description, { minimum: 1, maximum: limits.days });
}

function after(description: string): Type.TInteger {
  return whole(description, { minimum: 0, maximum: limits.days });
}

const term = periods('The periods for which a unit lasts, and is paid for.');
const buyCost = optional(nonNegative('Paid once for a unit, less its resale. Default 0.'));
const ownCost = optional(
  nonNegative('Paid for a unit in each period of the term, used or not. Default 0.'),
);

const FleetOffer = request('FleetOffer', 'One way to own a unit, such as a plan for a year.', {
  name: text('What the answer calls it.', { minLength: 1, maxLength: limits.labelLength }),
  term,
  buyCost,
  ownCost,
});
export type FleetOffer = Type.Static<typeof FleetOffer>;

const FleetExpiry = request('FleetExpiry', 'A part of `owned` that ends.', {
  units: nonNegative('How many units end.'),
  after: after('The periods for which they still serve.'),
});
export type FleetExpiry = Type.Static<typeof FleetExpiry>;

const FleetChange = request('FleetChange', 'A change in demand that is known to come.', {
  after: after('The periods that pass before it.'),
  growth: real('Demand from then on, as a multiple of the recent usage. 0.7 is a fall of 30%.', {
    minimum: 0,
    maximum: limits.growth,
  }),
});
export type FleetChange = Type.Static<typeof FleetChange>;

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
    term: optional(term),
    buyCost,
    ownCost,
    offers: optional(
      list('Ways to own, in place of `term`, `buyCost` and `ownCost`.', ref(FleetOffer), {
        minItems: 1,
        maxItems: limits.offers,
      }),
    ),
    rentCost: positive('What a unit that you lack costs for one period.'),
    rentRates,
    owned: optional(nonNegative('Units that you hold now. Default 0.')),
    expiring: optional(
      list('The parts of `owned` that end. The rest lasts to the horizon.', ref(FleetExpiry), {
        maxItems: limits.expiries,
      }),
    ),
    changes: optional(
      list(
        'Known changes in demand, in order of time. Predicted or learned growth multiplies them.',
        ref(FleetChange),
        { maxItems: limits.changes },
      ),
    ),
    lotSize: optional(positive('Every purchase is a multiple of this. Default 1.')),
    recent: optional(
      periods(
        "How many of the last periods stand for today's pattern. " +
          'Default: the whole cycles of the usage that are nearest to a twelfth of the longest term. With both `recent` and a `prediction`, the usage is taken as it was sent.',
      ),
    ),
    prediction,
    maxLoss: optional(
      nonNegative(
        'A cap on the price of the whole calendar up to the horizon. Later purchases may owe more beyond it.',
      ),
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
  ifSame: real("If demand keeps today's pattern, apart from `changes`."),
  worst: real("If demand vanishes, so that the whole price of today's purchases is lost."),
};

const FleetSaving = answer(
  'FleetSaving',
  'What the calendar saves up to the horizon, against buying nothing. A loss is negative.',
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

const FleetPurchase = answer('FleetPurchase', 'A purchase in the calendar.', {
  after: whole('The periods that pass before it. 0 is today.'),
  offer: orNull(text("The offer's name. Null if the request has no `offers`.")),
  units: real('The units to add.'),
});
export type FleetPurchase = Type.Static<typeof FleetPurchase>;

const FleetPattern = answer('FleetPattern', "How today's pattern of demand was found.", {
  cycles: list(
    'The cycles that were found, shortest first. None is sought with both `recent` and `prediction`.',
    whole('A length in periods.'),
  ),
  level: real("The pattern's mean as a share of the recent usage's. Below 1 after a fall."),
  reason: text('Why these periods and this level were used. The wording may change.'),
});

const FleetExplanation = answer('FleetExplanation', 'A purchase in plain words.', { summary });
export type FleetExplanation = Type.Static<typeof FleetExplanation>;

export const FleetDecision = answer('FleetDecision', 'How many units to buy or commit to.', {
  buy: real('The units to add today, of all offers together. Ties go to the fewest.'),
  total: real('`buy` plus `owned`, less any that expire after 0 periods.'),
  purchases: list(
    'The calendar up to the horizon, which is the longest term. Ask again before each later purchase. A unit costs `buyCost` / `term` + `ownCost` for each period that it is held before the horizon.',
    ref(FleetPurchase),
  ),
  saving: ref(FleetSaving),
  recent: whole("How many of the last periods were used for today's pattern."),
  pattern: ref(FleetPattern),
  breakEvenGrowth: orNull(
    real(
      'The purchase loses money only below this growth. Null if `buy` is 0, or `curve` is empty.',
    ),
  ),
  utilization: orNull(
    real('The share of the time that the added units are busy, at recent usage. Null as above.'),
  ),
  curve: list(
    `The savings of at most ${limits.fleetCounts} counts, rising from 0, with \`buy\` among them. ` +
      'Empty with several offers, `expiring` or `changes`.',
    ref(FleetCount),
  ),
  ranges: list(
    'How growth was read, over the whole horizon. The last range is everything.',
    ref(GrowthRange),
  ),
  warnings,
  explanation: optional(ref(FleetExplanation)),
});
export type FleetDecision = Type.Static<typeof FleetDecision>;
