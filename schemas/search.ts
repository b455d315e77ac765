import type { Static, TOptional, TUnsafe } from 'typebox';
import { limits } from '../src/limits.js';
import {
  answer,
  bounded,
  choice,
  flag,
  list,
  optional,
  orNull,
  positive,
  real,
  ref,
  request,
  whole,
} from './builders.js';
import {
  context,
  explain,
  Guarantee,
  goal,
  id,
  labels,
  guaranteeFields,
  Shortfall,
  solverChoice,
  summary,
} from './common.js';
import { prediction, side } from './prediction.js';

export const bounds = {
  minPrice: positive('No price will be lower. Above 0.'),
  maxPrice: positive(`No price will be higher. At most ${limits.priceSpread} times \`minPrice\`.`),
};

export const market = {
  minPrice: bounded(
    'No price will be lower. It must be above 0, unless the objective is `shortfall`.',
  ),
  maxPrice: bounded(
    `No price will be higher. For a ratio, at most ${limits.priceSpread} times \`minPrice\`.`,
  ),
  side,
  prediction,
  ...goal,
  solver: solverChoice,
  explain,
  labels,
  epsilon: optional(
    real(
      "With `solver: highs`, the relative step of the paper's price grid. Default: a grid within 0.1% of the optimum.",
      {
        exclusiveMinimum: 0,
        maximum: 1,
      },
    ),
  ),
};

export const learnerFields = {
  learnerId: optional(id('A search learner to take the policy from.')),
  context,
};

export const quantity = optional(positive('How much there is to trade. Default 1.'));
export const final = optional(
  flag('This is the last price: trade all that remains. Default false.'),
);

export function onOutOfBounds(rules: string): TOptional<TUnsafe<'confirm' | 'accept' | 'reject'>> {
  const description = `What a price does that is better than both bounds. ${rules} \`reject\`: any price outside the bounds is a 400.`;
  return optional(choice(description, ['confirm', 'accept', 'reject']));
}

const SearchExplanation = answer('SearchExplanation', 'An answer in plain words.', { summary });
export type SearchExplanation = Static<typeof SearchExplanation>;

export const searchExplanation = optional(ref(SearchExplanation));

export const SearchPolicyRequest = request('SearchPolicyRequest', 'A market to plan for.', {
  ...market,
  ...learnerFields,
  priceStep: optional(
    positive("The market's smallest step in price. Rungs then sit on multiples of it."),
  ),
  steps: optional(
    whole('The most rungs that the ladder may have. Default 50.', {
      minimum: 1,
      maximum: limits.ladderSteps,
    }),
  ),
});
export type SearchPolicyRequest = Static<typeof SearchPolicyRequest>;

const Rung = answer('Rung', 'One limit order.', {
  price: real('The limit price.'),
  fraction: real('The share to have traded in all, once this price is reached.'),
});

const PriceRatio = answer('PriceRatio', 'How the policy performs against one best price.', {
  price: real('The best price of the path.'),
  ratio: orNull(real('The worst ratio on any such path. Null where prices can be 0 or less.')),
  shortfall: real('The worst shortfall on any such path, for each unit.'),
});

export const SearchPolicy = answer('SearchPolicy', 'A whole trading policy.', {
  ladder: list('In the order that improving prices reach them.', ref(Rung)),
  ladderGuarantee: ref(Guarantee),
  ladderShortfall: ref(Shortfall),
  curve: list(`At most ${limits.curvePoints} points, by rising price.`, ref(PriceRatio)),
  ...guaranteeFields,
  explanation: searchExplanation,
});
export type SearchPolicy = Static<typeof SearchPolicy>;

export const SearchDecisionRequest = request(
  'SearchDecisionRequest',
  'One price, for a caller who keeps its own state. Without `value` and `bestPrice`, the figures assume the same request throughout. With them, each answer replaces the earlier guarantees, and only a cap holds from call to call.',
  {
    ...market,
    quantity,
    filled: optional(real('How much has been traded so far. Default 0.', { minimum: 0 })),
    value: optional(
      real(
        'With `bestPrice`: the total value of those trades. The answer then starts from your real position, and the prediction is of the best price still to come, this one included.',
      ),
    ),
    bestPrice: optional(bounded('With `value`: the best price before this one.')),
    price: bounded('The price now.'),
    final,
    onOutOfBounds: onOutOfBounds(
      '`confirm` (default): it is a 400, since no earlier tick can confirm it. `accept`: it trades all that is left.',
    ),
  },
);
export type SearchDecisionRequest = Static<typeof SearchDecisionRequest>;

export const fill = {
  filled: real('The total traded so far.'),
  remaining: real('What is left to trade.'),
};

export const SearchDecision = answer('SearchDecision', 'How much to trade now.', {
  amount: real('The amount to trade at this price.'),
  ...fill,
  ...guaranteeFields,
  explanation: searchExplanation,
});
export type SearchDecision = Static<typeof SearchDecision>;
