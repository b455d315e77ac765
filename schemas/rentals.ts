/** The books of a rent-or-buy learner. */
import Type, { type Static } from 'typebox';
import { SavingSoFar, Verdict } from './backtests.js';
import {
  answer,
  choice,
  list,
  optional,
  orNull,
  query,
  real,
  ref,
  text,
  whole,
} from './builders.js';
import {
  afterId,
  id,
  IdParams,
  isoTime,
  nextId,
  pageLimit,
  time,
  unreadable,
  warnings,
} from './common.js';

const STATUSES = ['open', 'ended'] as const;

export const RentalParams = Type.Object({
  ...IdParams.properties,
  rentalId: id("The rental's id."),
});

export const RentalsQuery = query({
  status: optional(choice('Only these.', STATUSES)),
  dueFrom: optional(isoTime('Only those whose `buyAt` is this time or later. Write a + as %2B.')),
  dueTo: optional(isoTime('Only those whose `buyAt` is this time or earlier.')),
  limit: pageLimit,
  after: afterId,
});
export type RentalsQuery = Static<typeof RentalsQuery>;

const StoredRental = answer('StoredRental', 'A rental that the learner decided.', {
  id: text('Its id.'),
  status: choice('It is `open` until its outcome is sent, bought or not.', STATUSES),
  startedAt: time('When it began.'),
  buyDay: orNull(whole('The day that was served. Null for never.', { format: 'int64' })),
  buyAt: orNull(time('When that day begins.')),
  days: whole('Its length, or its days so far. A started day counts whole.', { format: 'int64' }),
  bill: real('What those days cost, if `buyDay` was followed.'),
});
export type StoredRental = Static<typeof StoredRental>;

export const RentalPage = answer('RentalPage', 'Rentals in order of id.', {
  rentals: list('This page.', ref(StoredRental)),
  unreadable,
  next: nextId,
});
export type RentalPage = Static<typeof RentalPage>;

const Coverage = answer('Coverage', 'How often the predictions held.', {
  forecasts: whole('How many can be judged yet.'),
  stated: real('Their mean confidence.'),
  seen: real('The share that held.'),
  low: real('The lower end of a 90% interval for `seen`.'),
  high: real('The upper end.'),
});
export type Coverage = Static<typeof Coverage>;

export const RentalReport = answer(
  'RentalReport',
  'The books of the last 20,000 rentals, given when one learner is read. Open rentals count by their days so far.',
  {
    rentals: whole('How many the learner decided. With none, there is no verdict.'),
    open: whole('How many of them are still out.'),
    bill: real('What they cost, if each `buyDay` was followed.'),
    hindsight: real('What they would have cost, had each length been known.'),
    verdict: optional(ref(Verdict)),
    summary: optional(text('The verdict in a sentence that says what to do.')),
    cumulative: optional(list('The saving over time, in at most 200 points.', ref(SavingSoFar))),
    coverage: optional(ref(Coverage)),
    warnings,
  },
);
export type RentalReport = Static<typeof RentalReport>;
