import Type, { type Static } from 'typebox';
import { limits } from '../src/limits.js';
import {
  answer,
  choice,
  list,
  nonNegative,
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
import {
  cap,
  explain,
  goal,
  labels,
  Problem,
  guaranteeFields,
  rentRates,
  seed,
  solverChoice,
  summary,
  time,
} from './common.js';
import { prediction } from './prediction.js';

const costs = {
  buyCost: positive(`The price of buying. At most ${limits.breakEven} times \`rentCost\`.`),
  rentCost: optional(positive('The rent for one day, or any other billing period. Default 1.')),
};

export const drawSeed = optional(
  seed(
    "Any text, such as the rental's id. The same request and seed give the same day. Default: random.",
  ),
);

const ownCost = optional(nonNegative('The cost of a day once bought. Default 0.'));

const Tier = request('Tier', 'A state that costs more to enter, and less by the day.', {
  name: text('What answers call it.', { minLength: 1, maxLength: limits.idLength }),
  buyCost: positive(
    'The whole price of entering it. Moving on from a lower tier costs the difference.',
  ),
  ownCost,
});
export type Tier = Static<typeof Tier>;

const rentCredit = optional(
  share('The share of the rent paid that comes off the price. Default 0.'),
);

/** A price list with no tiers. */
export const oneTier = { ...costs, rentRates, rentCredit, ownCost };

export const maxDrawRatio = cap('guarantee.worstDraw');

const priceList = {
  buyCost: optional(
    positive(
      `The price of buying, unless there are \`tiers\`. At most ${limits.breakEven} times \`rentCost\`.`,
    ),
  ),
  rentCost: costs.rentCost,
  rentRates,
  rentCredit,
  ownCost,
  tiers: optional(
    list(
      'In place of `buyCost` and `ownCost`. Each costs more to enter, and less per day, than the one before. Several tiers cannot be combined with `deterministic`, `maxDrawRatio` or `rentCredit`, and `daysRented` then means that no tier has been entered yet.',
      ref(Tier),
      { minItems: 1, maxItems: limits.priceListItems },
    ),
  ),
};

const rental = {
  ...priceList,
  prediction,
  algorithm: optional(
    choice(
      'Default `randomized`, which has the best guarantee. `deterministic` has no draw. `continuous` finds the best single moment where time is not billed in whole periods, and takes only a plain price and one interval or point. The others are the baselines of the paper.',
      ['randomized', 'deterministic', 'continuous', 'meta', 'worst-case', 'follow-prediction'],
    ),
  ),
  daysRented: optional(
    whole(
      'Days already rented. Default 0. The prediction is of the total, and must be made knowing that ' +
        "the rental has lasted this long: an older forecast's confidence no longer holds. A guarantee " +
        'covers one decision followed to the end: asking again every day voids it, even with the same seed.',
      { minimum: 0, maximum: limits.days },
    ),
  ),
  ...goal,
  maxDrawRatio,
  abandonChance: optional(
    share(
      'For keeping something alive: the chance that it is never needed again, so that the rent is ' +
        'wasted and the price never paid. Needs the shortfall objective and a plain price. Only `shortfall.expected` includes it. If the first period is free, count this chance and the samples among the cases that outlast it.',
    ),
  ),
  solver: solverChoice,
  explain,
  labels,
};

export const SkiRentalPolicyRequest = request(
  'SkiRentalPolicyRequest',
  'A rent-or-buy problem.',
  rental,
);
export type SkiRentalPolicyRequest = Static<typeof SkiRentalPolicyRequest>;

export const SkiRentalDecisionRequest = request(
  'SkiRentalDecisionRequest',
  'A rent-or-buy problem, and a seed for the draw.',
  { ...rental, seed: drawSeed },
);
export type SkiRentalDecisionRequest = Static<typeof SkiRentalDecisionRequest>;

const algorithm = text("The algorithm that ran, or a learner's method.");

const RuleCost = answer('RuleCost', 'What a rule costs on the samples.', {
  rule: text('`whento`, `always-rent`, `buy-at-once`, `break-even` or `hindsight`.'),
  expectedCost: real(
    'Its mean cost, with abandoned cases. Open rentals that outlast every sample count up to the longest.',
  ),
});

const unbounded = 'Null if open rentals or too few samples leave it unbounded.';

const SampleSaving = answer('SampleSaving', 'The saving for each rental on the best simple rule.', {
  against: text('The simple rule that is cheapest in `costs`.'),
  mean: real("That rule's cost less whento's."),
  low: orNull(real(`The lower end of a 90% interval. ${unbounded}`)),
  high: orNull(real(`The upper end. ${unbounded}`)),
});

const SkiRentalExplanation = answer(
  'SkiRentalExplanation',
  'A rent-or-buy answer in plain words.',
  {
    summary,
    breakEvenDay: orNull(
      whole(
        'The shortest rental for which buying costs no more than renting. Null if there is none.',
      ),
    ),
    costs: optional(
      list(
        'With `samples`: this policy beside each simple rule whose cost is bounded.',
        ref(RuleCost),
      ),
    ),
    saving: optional(ref(SampleSaving)),
  },
);
export type SkiRentalExplanation = Static<typeof SkiRentalExplanation>;

const explanation = optional(ref(SkiRentalExplanation));

const Switch = answer('TierSwitch', 'A move to a tier.', {
  tier: text('Its name.'),
  day: whole('Move on this day if it is still needed.', { format: 'int64' }),
});

export const SkiRentalDecision = answer('SkiRentalDecision', 'When to stop renting and buy.', {
  buyDay: orNull(
    whole('Buy on this day if it is still needed. Null for never.', { format: 'int64' }),
  ),
  buyAfter: orNull(real('Rent for this many days first. Null for ever.')),
  switches: optional(
    list('With `tiers`: every move, in order. `buyDay` is the first.', ref(Switch)),
  ),
  algorithm,
  seed: text(
    'The seed of the draw. Send it again to get the same day. The draw is the first 53 bits of SHA-256(`seed`) over 2^53, put through the inverse of the distribution of buy days.',
  ),
  startedAt: optional(time('From a learner, with `id` or `startedAt`: when the rental began.')),
  buyAt: optional(orNull(time('With `startedAt`: when `buyDay` begins. Null for never.'))),
  basis: optional(
    text(
      'From a learner, what the day and its figures rest on: `history`, `similar-forecasts`, `close-forecasts` or `prediction`.',
    ),
  ),
  ...guaranteeFields,
  explanation,
});
export type SkiRentalDecision = Static<typeof SkiRentalDecision>;

const BuyDay = answer('BuyDay', 'A day on which the policy may buy.', {
  day: whole('The day.', { format: 'int64' }),
  probability: real('Its probability.'),
  tier: optional(text('With `tiers`: the one that is entered.')),
  buyAfter: optional(real('The exact time, for a rule in real time.')),
});

const HorizonRatio = answer('HorizonRatio', 'How the policy performs on one horizon.', {
  days: real('The total days of use.'),
  ratio: orNull(real('The expected cost over the best in hindsight.')),
});

export const SkiRentalPolicy = answer('SkiRentalPolicy', 'A whole rent-or-buy policy.', {
  algorithm,
  distribution: list(
    'The days with positive probability. What is missing from 1, for each tier, is the chance of never.',
    ref(BuyDay),
  ),
  buyAfter: optional(orNull(real('For a rule in real time: when to buy. Null for never.'))),
  curve: list(`At most ${limits.curvePoints} points, kinks included.`, ref(HorizonRatio)),
  ...guaranteeFields,
  explanation,
});
export type SkiRentalPolicy = Static<typeof SkiRentalPolicy>;

const batch = { maxItems: limits.decisionsPerBatch };

export const SkiRentalBatchRequest = request(
  'SkiRentalBatchRequest',
  'Several decisions at once.',
  {
    requests: list('One bad request does not fail the rest.', ref(SkiRentalDecisionRequest), batch),
  },
);

/** The batch without its items, which are checked one by one. */
export const SkiRentalBatchEnvelope = Type.Object(
  { requests: Type.Array(Type.Unknown(), batch) },
  { additionalProperties: false },
);

const SkiRentalResult = answer('SkiRentalResult', 'Exactly one of a decision and an error.', {
  decision: optional(ref(SkiRentalDecision)),
  error: optional(ref(Problem)),
});

export const SkiRentalBatch = answer('SkiRentalBatch', 'The answers to a batch.', {
  results: list('In the order of the requests.', ref(SkiRentalResult)),
});
export type SkiRentalBatch = Static<typeof SkiRentalBatch>;
