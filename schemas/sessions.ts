import Type, { type Static } from 'typebox';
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
  text,
  whole,
} from './builders.js';
import { afterId, id, nextId, pageLimit, promised, seed, time, warnings } from './common.js';
import { fill, final, learned, market, marketExample, quantity } from './search.js';

function seq(description: string): Type.TInteger {
  return whole(description, { format: 'int64', minimum: 0, maximum: Number.MAX_SAFE_INTEGER });
}

const status = choice('Only a final tick closes a session.', ['open', 'closed']);
const value = real('The money of all trades so far.');

const terms = {
  ...market,
  ...learned,
  quantity,
  lotSize: optional(
    positive('Trade whole lots of this size. The guarantee is then in expectation.'),
  ),
  seed: optional(seed('Seeds the rounding to lots. Default: random.')),
  onOutOfBounds: optional(
    choice(
      '`accept` (default): past the good bound trade all, past the bad one nothing, and ' +
        '`guaranteeHolds` turns false. `reject`: such a tick is a 400.',
      ['accept', 'reject'],
    ),
  ),
};

export const SessionRequest = request(
  'SessionRequest',
  'A quantity to sell or buy as prices arrive.',
  { id: optional(id('Your own id, which makes a retry harmless. Default: random.')), ...terms },
  { id: 'cargo-17', ...marketExample, quantity: 1000 },
);
export type SessionRequest = Static<typeof SessionRequest>;

export const Session = answer('Session', 'A session: its request, its policy and how far it is.', {
  id: text('Its id.'),
  ...terms,
  quantity: real('How much there is to trade.'),
  status,
  ...fill,
  value,
  bestPrice: orNull(real('The best price so far. Null before the first tick.')),
  lastSeq: seq('The `seq` of the last tick that took effect, or 0.'),
  guaranteeHolds: flag('False once a price has left the bounds.'),
  realizedRatio: orNull(
    real(
      'The ratio to trading all at the best price. Null while open, or unless both are positive.',
    ),
  ),
  ...promised,
  createdAt: time('When it was created.'),
  updatedAt: time('When it last changed.'),
});
export type Session = Static<typeof Session>;

export const Tick = request(
  'Tick',
  'A price.',
  {
    price: bounded('The price now.'),
    seq: optional(seq('A rising number that makes a retry harmless. Default `lastSeq` + 1.')),
    final,
  },
  { price: 72.4, seq: 17 },
);
export type Tick = Static<typeof Tick>;

export const TickAnswer = answer(
  'TickAnswer',
  'What a tick traded. Always trade up to the highest `filled` seen, and no trade is lost or doubled.',
  {
    seq: seq("The tick's number."),
    price: real("The tick's price."),
    amount: real("This tick's trade."),
    ...fill,
    value,
    status,
    inBounds: flag('Whether the price was within the bounds.'),
    replayed: flag('The `seq` was not new, so nothing changed.'),
    warnings: optional(warnings),
  },
);
export type TickAnswer = Static<typeof TickAnswer>;

export const TickBatchRequest = request(
  'TickBatchRequest',
  'Ticks that take effect together or not at all.',
  { ticks: list('In order.', ref(Tick), { maxItems: limits.ticksPerBatch }) },
  {
    ticks: [
      { price: 68, seq: 1 },
      { price: 72.4, seq: 2 },
    ],
  },
);

export const TickBatch = answer('TickBatch', 'The answers to a batch of ticks.', {
  results: list('In the order of the ticks.', ref(TickAnswer)),
});

const Trade = answer('Trade', 'A tick that traded.', {
  seq: seq("The tick's number."),
  price: real('The price.'),
  amount: real('The amount.'),
  at: time('When it was decided.'),
});

export const TradesQuery = Type.Object(
  {
    limit: pageLimit,
    after: optional(seq('Start after this `seq`: the `next` of the last page.')),
  },
  { additionalProperties: false },
);
export type TradesQuery = Static<typeof TradesQuery>;

export const TradePage = answer('TradePage', 'Trades by rising `seq`.', {
  trades: list('This page.', ref(Trade)),
  next: orNull(seq('Send as `after` for the next page. Null on the last.')),
});
export type TradePage = Static<typeof TradePage>;

export const SessionsQuery = Type.Object(
  {
    status: optional(choice('Only sessions in this state.', ['open', 'closed'])),
    limit: pageLimit,
    after: afterId,
  },
  { additionalProperties: false },
);
export type SessionsQuery = Static<typeof SessionsQuery>;

export const SessionPage = answer('SessionPage', 'Sessions in order of id.', {
  sessions: list('This page.', ref(Session)),
  next: nextId,
});
export type SessionPage = Static<typeof SessionPage>;
