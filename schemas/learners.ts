import type { Static, TObject } from 'typebox';
import { limits } from '../src/limits.js';
import {
  answer,
  bounded,
  choice,
  flag,
  list,
  optional,
  orNull,
  query,
  real,
  ref,
  request,
  text,
  whole,
} from './builders.js';
import {
  afterId,
  context,
  explain,
  goal,
  id,
  isoTime,
  labels,
  maxRobustness,
  nextId,
  pageLimit,
  time,
  unreadable,
} from './common.js';
import { prediction, side } from './prediction.js';
import { bounds } from './search.js';
import { RentalReport } from './rentals.js';
import { drawSeed, maxDrawRatio, oneTier } from './ski-rental.js';

const tuning = {
  method: optional(
    choice("Default `adaptive`. The others adapt the paper's OL-Dynamic and OL-Static.", [
      'adaptive',
      'epsilon-net',
      'static',
    ]),
  ),
  maxRobustness,
  stepSize: optional(
    real("For the paper's methods: the gradient step. Default 0.5 / (withoutPrediction − 1).", {
      exclusiveMinimum: 0,
      maximum: 1e9,
    }),
  ),
  proofStep: optional(flag("For the paper's methods: use the much smaller step of its proofs.")),
  netRadius: optional(
    real(
      "For `epsilon-net`: the net's ε. Default: rounds^(−1/3) for rentals, and rounds^(−1/5) for prices.",
      {
        minimum: 0,
      },
    ),
  ),
  rounds: optional(
    whole("For the paper's methods: how many outcomes to tune for. Default 3000.", {
      minimum: 1,
      maximum: limits.learnerRounds,
    }),
  ),
};

const ownId = optional(id('Your own id, which makes a retry harmless. Default: random.'));

const rentalSettings = {
  ...oneTier,
  objective: optional(
    choice(
      "`shortfall` gives the lowest total bill, and is the default. `ratio` gives the lowest mean multiple of hindsight's, and is all that the paper's methods take.",
      ['ratio', 'shortfall'],
    ),
  ),
  maxShortfall: goal.maxShortfall,
  maxDrawRatio,
  periodSeconds: optional(
    real('The length of one billing day. Default 86400.', { minimum: 0.001, maximum: 1e9 }),
  ),
  maxDays: optional(
    whole("For the paper's methods: the longest rental to plan for. Longer ones are accepted.", {
      minimum: 1,
      maximum: limits.days,
    }),
  ),
  ...tuning,
};

export const SkiRentalLearnerRequest = request(
  'SkiRentalLearnerRequest',
  'A learner for rentals with the same costs.',
  { id: ownId, ...rentalSettings },
);
export type SkiRentalLearnerRequest = Static<typeof SkiRentalLearnerRequest>;

export const SearchLearnerRequest = request(
  'SearchLearnerRequest',
  'A learner for selling or buying, at any price level.',
  { id: ownId, side, ...tuning },
);
export type SearchLearnerRequest = Static<typeof SearchLearnerRequest>;

const Baselines = answer('Baselines', 'The mean ratios of the fixed rules on the same outcomes.', {
  optimalDrcr: orNull(
    real('The policy with the best guarantee for each prediction, as it was stated.'),
  ),
  worstCase: orNull(real('The best policy with no forecast.')),
});

const record = {
  id: text('Its id.'),
  outcomes: whole('How many outcomes it has learned from.', { format: 'int64' }),
  meanRatio: orNull(real('Its mean ratio, each taken before it saw the outcome.')),
  baselines: ref(Baselines),
  createdAt: time('When it was created.'),
};
export type LearnerRecord = Static<TObject<typeof record>>;

export const SkiRentalLearner = answer('SkiRentalLearner', "A learner's settings and record.", {
  ...record,
  ...rentalSettings,
  usesHistory: flag(
    "Whether past rentals decide new ones. False for the paper's methods, and for learners from before 2.0.0, which learn only what forecasts are worth.",
  ),
  report: optional(ref(RentalReport)),
});

export const SearchLearner = answer('SearchLearner', "A learner's settings and record.", {
  ...record,
  side,
  ...tuning,
});

export const LearnersQuery = query({ limit: pageLimit, after: afterId });
export type LearnersQuery = Static<typeof LearnersQuery>;

export const SkiRentalLearnerPage = answer('SkiRentalLearnerPage', 'Learners in order of id.', {
  learners: list('This page.', ref(SkiRentalLearner)),
  unreadable,
  next: nextId,
});

export const SearchLearnerPage = answer('SearchLearnerPage', 'Learners in order of id.', {
  learners: list('This page.', ref(SearchLearner)),
  unreadable,
  next: nextId,
});

export const LearnedDecisionRequest = request(
  'LearnedDecisionRequest',
  'A rental to decide. Without an `id` nothing is stored, and the same seed may give another day after new outcomes.',
  {
    id: optional(
      id("The rental's id. The rental is stored under it, and it is the default `seed`."),
    ),
    startedAt: optional(
      isoTime('When it began, with an offset. At most a day ahead. Default: now.'),
    ),
    prediction,
    context,
    seed: drawSeed,
    explain,
    labels,
  },
);
export type LearnedDecisionRequest = Static<typeof LearnedDecisionRequest>;

const outcome = { id: optional(id('An outcome with an id counts once.')), prediction, context };
const batch = { maxItems: limits.outcomesPerBatch };

const SkiRentalOutcome = request(
  'SkiRentalOutcome',
  'A finished rental. One that the learner decided has its forecast stored already.',
  {
    ...outcome,
    days: optional(
      real('How long it was needed in all, bought or not. Fractions round up.', { minimum: 0 }),
    ),
    endedAt: optional(
      isoTime('In place of `days`, for a rental that the learner decided: when it ended.'),
    ),
    stillOpen: optional(
      flag(
        'For a rental from before the learner: it is still out after `days`. It needs an `id`, and keeps that age until you send its `days` again under the same id.',
      ),
    ),
  },
);
export type SkiRentalOutcome = Static<typeof SkiRentalOutcome>;

export const SkiRentalOutcomesRequest = request(
  'SkiRentalOutcomesRequest',
  'Outcomes to learn from.',
  { outcomes: list('Oldest first.', ref(SkiRentalOutcome), batch) },
);

const SearchOutcome = request('SearchOutcome', 'A finished price path, and its forecast.', {
  ...outcome,
  ...bounds,
  prices: list('Every price, in order and within the bounds.', bounded('A price.'), {
    minItems: 1,
  }),
});
export type SearchOutcome = Static<typeof SearchOutcome>;

export const SearchOutcomesRequest = request('SearchOutcomesRequest', 'Outcomes to learn from.', {
  outcomes: list('Oldest first.', ref(SearchOutcome), batch),
});

export const OutcomeCounts = answer(
  'OutcomeCounts',
  'How many outcomes were accepted, and how many were duplicates.',
  {
    accepted: whole('How many were learned from.'),
    duplicates: whole('How many had an id that was already counted.'),
  },
);
export type OutcomeCounts = Static<typeof OutcomeCounts>;
