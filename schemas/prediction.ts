import type Type from 'typebox';
import { limits } from '../src/limits.js';
import {
  answer,
  bounded,
  choice,
  list,
  optional,
  orNull,
  real,
  ref,
  request,
  share,
} from './builders.js';
import { warnings } from './common.js';

const interval = {
  lower: optional(orNull(real('The lower bound. Null or missing for none.'))),
  upper: optional(orNull(real('The upper bound. Null or missing for none.'))),
  confidence: optional(share('The chance that the truth is inside, such as 0.9.')),
  delta: optional(share('1 − confidence. Send exactly one of the two.')),
};

const Interval = request('Interval', 'One of several nested intervals.', interval);
export type Interval = Type.Static<typeof Interval>;

const Quantile = request('Quantile', 'A value that the truth stays under with a given chance.', {
  level: share('The chance, such as 0.1.'),
  value: real('The days or the price.'),
});
export type Quantile = Type.Static<typeof Quantile>;

const bands = { minItems: 1, maxItems: limits.bands };

function durations(description: string): Type.TOptional<Type.TArray<Type.TNumber>> {
  const days = real('Days. Fractions round up.', { minimum: 0 });
  return optional(list(description, days, { maxItems: limits.samples }));
}

export const Prediction = request(
  'Prediction',
  'A forecast of the total days of use, the highest price (selling) or the lowest (buying). Send one ' +
    'form: `lower`, `upper` and `confidence`; `point`, `margin` and `confidence`; `intervals`; `quantiles`; `samples`, for rent or buy; or `paths`, for a session. Days are rounded up to whole days, except by `continuous` and `meta`. Above 1e9 days a lower bound counts as 1e9, and an upper bound as none. An interval that is partly outside the price bounds is clipped, and one that is wholly outside is a 400.',
  {
    ...interval,
    point: optional(bounded('A point forecast.')),
    margin: optional(real('How far from `point` the truth may be. Default 0.', { minimum: 0 })),
    intervals: optional(list('Nested intervals, in any order.', ref(Interval), bands)),
    quantiles: optional(
      list(
        'Quantiles, in any order. No level may repeat. Quantiles that cross by under 1% of their spread are sorted, and others are refused. For percentiles of survival, send 1 − p as the `level`.',
        ref(Quantile),
        bands,
      ),
    ),
    samples: durations(
      'For rent or buy: how long similar rentals lasted. With n of them, `confidence` defaults to n / (n + 1).',
    ),
    paths: optional(
      list(
        `For a session with \`ticks\`: past windows or a model's samples, oldest first, with up to ${limits.pathPrices} prices in all. Never echoed.`,
        list('A price for each tick.', bounded('A price.')),
        { minItems: 1, maxItems: limits.historyRows },
      ),
    ),
    halfLife: optional(
      real(
        'With `paths`: the weight of a path halves for every this many newer paths. Default: equal weights.',
        { exclusiveMinimum: 0 },
      ),
    ),
    stillOpen: durations(
      'Similar rentals that have lasted at least this long, and have not ended.',
    ),
  },
);
export type Prediction = Type.Static<typeof Prediction>;

export const prediction = optional(ref(Prediction));

export const side = optional(choice('Default `sell`.', ['sell', 'buy']));

const coverage = real('The chance that the interval holds the truth, such as 0.9.', {
  exclusiveMinimum: 0,
  exclusiveMaximum: 1,
});

const PastForecast = request('PastForecast', 'A past point forecast and what came true.', {
  predicted: bounded('What the model said, without having been trained on this case.'),
  actual: bounded('What happened.'),
});

export const ConformalRequest = request(
  'ConformalRequest',
  "A point forecast, and the model's record.",
  {
    history: list('Past cases like this one.', ref(PastForecast), { maxItems: limits.historyRows }),
    point: bounded('The forecast to put an interval around.'),
    confidence: coverage,
  },
);

export const PathsRequest = request('PathsRequest', 'Sampled futures of a price.', {
  paths: list(
    'Independent samples, each over the whole time in which you will trade.',
    list('One path.', bounded('A price.'), { minItems: 1 }),
    { maxItems: limits.historyRows },
  ),
  side,
  confidence: coverage,
});

export const MadePrediction = answer('MadePrediction', 'A prediction, ready to send on.', {
  prediction: ref(Prediction),
  warnings,
});
