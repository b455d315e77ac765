import Type, { type Static } from 'typebox';
import { limits } from '../src/limits.js';
import {
  answer,
  bounded,
  choice,
  flag,
  list,
  nonNegative,
  optional,
  orNull,
  positive,
  query,
  real,
  ref,
  request,
  text,
  whole,
} from './builders.js';
import {
  afterId,
  id,
  isoTime,
  nextId,
  pageLimit,
  guaranteeFields,
  seed,
  time,
  unreadable,
  warnings,
} from './common.js';
import { Prediction } from './prediction.js';
import {
  fill,
  final,
  learnerFields,
  market,
  onOutOfBounds,
  quantity,
  searchExplanation,
} from './search.js';

function seq(description: string): Type.TInteger {
  return whole(description, { format: 'int64', minimum: 0, maximum: Number.MAX_SAFE_INTEGER });
}

const status = choice(
  'A final tick closes a session. A `sized` one stays open until nothing is left.',
  ['open', 'closed'],
);
const value = real('The total value of all trades so far.');

const terms = {
  ...market,
  ...learnerFields,
  quantity,
  ticks: optional(
    whole(
      'The deadline: `seq` runs from 1 to this, a gap is a missed tick, and the last one is final. A higher `seq` is a 409, unless it is `final`, which closes the session without trading.',
      {
        minimum: 1,
        maximum: limits.sessionTicks,
      },
    ),
  ),
  deadline: optional(
    isoTime(
      'In place of `ticks`: an instant with its offset. The first tick at or after it is final. A tick whose `time` is past it, and over an hour after both the previous tick and the present, is taken as mistyped. It gets a 409 unless it is `final`.',
    ),
  ),
  sized: optional(
    flag(
      'Every tick has a `size`, which no amount exceeds. Needs the shortfall objective, and takes no `ticks`, paths, advice, caps, learner or revision. What the plan wanted beyond a size waits for the next good price. From the final tick on, each tick trades all that its size allows. It promises only `shortfall.worst`, against a hindsight that has the same sizes, stops at the final tick, and counts what it could not trade at the worst bound.',
    ),
  ),
  maxPerTick: optional(
    positive(
      'No trade is larger. Needs `ticks`, enough of them, and the shortfall objective. The session starts trading in time to finish, and hindsight has the same limit. Quantiles are refused with it.',
    ),
  ),
  advised: optional(
    flag(
      "The plan is your own: each tick's `advice`. Needs a cap, which a guard keeps. It takes no `lotSize`, because the advice could know how the lots are rounded.",
    ),
  ),
  lotSize: optional(
    positive(
      'Trade whole lots of this size. The guarantee is then in expectation. `maxPerTick` must be whole lots, and a `size` is rounded down to them.',
    ),
  ),
  seed: optional(seed('Seeds the rounding to lots. Default: random.')),
  onOutOfBounds: onOutOfBounds(
    '`confirm` (default): it trades only if the tick before it was so too. `accept`: it trades all that it may. ' +
      'Under both, a price that is worse than both bounds trades only what the deadline forces, and either turns `guaranteeHolds` false.',
  ),
};

export const SessionRequest = request(
  'SessionRequest',
  'A quantity to sell or buy as prices arrive.',
  { id: optional(id('Your own id, which makes a retry harmless. Default: random.')), ...terms },
);
export type SessionRequest = Static<typeof SessionRequest>;

export const Session = answer('Session', 'A session: its request, its policy and its progress.', {
  id: text('Its id.'),
  ...terms,
  quantity: real('How much there is to trade.'),
  status,
  ...fill,
  value,
  bestPrice: orNull(real('The best price so far. Null before the first tick.')),
  lastSeq: seq('The `seq` of the last tick that took effect, or 0.'),
  guaranteeHolds: flag('False once a price has left the bounds, or if it closed with some left.'),
  revision: optional(seq('The number of the last revised prediction, if there is one.')),
  realizedRatio: orNull(
    real(
      'The ratio to trading all at the best price. Null while open, or unless both are positive.',
    ),
  ),
  realizedShortfall: orNull(
    real(
      'The gap to hindsight, for each unit. Null while open, or if any remains. In a `sized` session it is exact while hindsight uses at most 256 different prices, and merges the nearest ones beyond that.',
    ),
  ),
  ...guaranteeFields,
  explanation: searchExplanation,
  createdAt: time('When it was created.'),
  updatedAt: time('When it last changed.'),
});
export type Session = Static<typeof Session>;

export const RevisionRequest = request('RevisionRequest', 'A new prediction for an open session.', {
  prediction: ref(Prediction),
  revision: optional(
    seq(
      'A rising number that makes a late retry harmless. The present one with another prediction is a 409. Default: the last one + 1.',
    ),
  ),
});
export type RevisionRequest = Static<typeof RevisionRequest>;

const Revision = answer('Revision', 'A revised prediction that a session followed.', {
  revision: seq('Its number.'),
  at: orNull(time('When it took effect. Null if a release before 1.1.0 stored it.')),
  lastSeq: orNull(seq("The session's `lastSeq` then: later ticks follow it. Null if `at` is.")),
  prediction: ref(Prediction),
  pathsDigest: optional(
    text('In place of `paths`: the SHA-256 of their prices as little-endian doubles, in base64.'),
  ),
});
export type Revision = Static<typeof Revision>;

export const RevisionsQuery = query({
  limit: pageLimit,
  after: optional(seq('Start after this `revision`: the `next` of the last page.')),
});
export type RevisionsQuery = Static<typeof RevisionsQuery>;

export const RevisionPage = answer('RevisionPage', 'Revisions by rising number.', {
  revisions: list('This page.', ref(Revision)),
  next: orNull(seq('Send as `after` for the next page. Null on the last.')),
});
export type RevisionPage = Static<typeof RevisionPage>;

const ownTime = optional(
  isoTime(
    'Your own time of the price, kept with the trade. With a `deadline` it needs its offset, and defaults to the arrival.',
  ),
);

export const Tick = request('Tick', 'A price.', {
  price: bounded('The price now.'),
  seq: optional(
    seq(
      'A rising number that makes a retry harmless. Required with `ticks`, `deadline`, `advised` or `sized`. Otherwise the default is `lastSeq` + 1.',
    ),
  ),
  size: optional(nonNegative('For a `sized` session: the most that can be traded at this price.')),
  final,
  advice: optional(
    real('For an `advised` session: the amount that you want. Default 0.', { minimum: 0 }),
  ),
  time: ownTime,
});
export type Tick = Static<typeof Tick>;

export const TickAnswer = answer(
  'TickAnswer',
  'What a tick traded. Whenever `filled` is above what you have booked, book the rise in both `filled` and `value`. No trade is then lost, doubled or mispriced.',
  {
    seq: seq("The tick's number."),
    price: real("The tick's price."),
    amount: real(
      "This tick's trade. None is below a billionth of the quantity. Without lots or a limit, the amounts of a ladder add up to `quantity` exactly.",
    ),
    ...fill,
    value,
    status,
    inBounds: flag('Whether the price was within the bounds.'),
    replayed: flag('The `seq` was not new, so nothing changed.'),
    guarded: optional(
      flag(
        "Under a guard: whether the amount differs from the plan's. A replay has it only if the tick traded.",
      ),
    ),
    warnings: optional(warnings),
  },
);
export type TickAnswer = Static<typeof TickAnswer>;

export const TickBatchRequest = request(
  'TickBatchRequest',
  'Ticks that take effect together or not at all.',
  { ticks: list('In order.', ref(Tick), { maxItems: limits.ticksPerBatch }) },
);

export const TickBatch = answer('TickBatch', 'The answers to a batch of ticks.', {
  results: list('In the order of the ticks.', ref(TickAnswer)),
});

const Trade = answer('Trade', 'A tick that traded.', {
  seq: seq("The tick's number."),
  price: real('The price.'),
  amount: real('The amount.'),
  at: time('When it was decided.'),
  time: ownTime,
});

export const TradesQuery = query({
  limit: pageLimit,
  after: optional(seq('Start after this `seq`: the `next` of the last page.')),
});
export type TradesQuery = Static<typeof TradesQuery>;

export const TradePage = answer('TradePage', 'Trades by rising `seq`.', {
  trades: list('This page.', ref(Trade)),
  next: orNull(seq('Send as `after` for the next page. Null on the last.')),
});
export type TradePage = Static<typeof TradePage>;

export const SessionsQuery = query({
  status: optional(choice('Only sessions in this state.', ['open', 'closed'])),
  limit: pageLimit,
  after: afterId,
});
export type SessionsQuery = Static<typeof SessionsQuery>;

export const SessionPage = answer('SessionPage', 'Sessions in order of id.', {
  sessions: list('This page.', ref(Session)),
  unreadable,
  next: nextId,
});
export type SessionPage = Static<typeof SessionPage>;
