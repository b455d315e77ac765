/** What a session is: terms that only a revised prediction changes, and a small state that ticks replace. */
import type * as api from '../../../../schemas/index.js';
import type { PolicyEarnings } from '../maths/menu.js';
import type { BestOffers } from '../maths/trading/best-offers.js';
import type { Order, Position } from '../maths/trading/order.js';
import type { LearnerMenu } from '../policy.js';

type Defaulted =
  'side' | 'quantity' | 'objective' | 'solver' | 'onOutOfBounds' | 'advised' | 'sized' | 'explain';

export type SessionDefaults = Required<Pick<api.SessionRequest, Defaulted>>;

/** The request with its defaults filled in, so that they cannot change under a stored session. */
export type SessionSettings = Omit<api.SessionRequest, 'id'> & SessionDefaults;

export interface SessionTerms {
  /** The settings at creation, with a digest in place of any paths. */
  settings: SessionSettings & { pathsDigest?: string };
  /** The defaults at creation, which complete a retry of it too. */
  defaults: SessionDefaults;
  order: Order;
  /** `settings.deadline`, in milliseconds since 1970. */
  deadline?: number;
  /** Whether every tick needs a `seq`, and one past `ticks` is refused. */
  requiresSeq: boolean;
  promised: api.Promised;
  seed?: string;
  learner?: LearnerMenu;
  /** The revised prediction that the plan now follows, if there is one. */
  revision?: api.Revision;
  createdAt: number;
}

export interface State extends Position {
  status: 'open' | 'closed';
  /** −1 before the first tick, so that a feed may number from 0. */
  lastSeq: number;
  /** `firstSeq` and `lastPrice`, where they are stored, tell a retry from a `seq` that is used twice. */
  firstSeq?: number;
  lastPrice?: number;
  /** With a deadline: the time of the last tick. */
  lastTime?: number;
  /** Set once a sized session has had its final tick, and is trading what is left. */
  isFinishing?: boolean;
  /** With sizes: what hindsight would have traded. */
  bestOffers?: BestOffers;
  /** Whether every price so far was within the bounds. */
  guaranteeHolds: boolean;
  /** The terms' revision, so that a replica notices when its cached terms are out of date. */
  revision?: number;
  updatedAt: number;
  /** With a learner: what each of its policies would have earned on these prices. */
  policyEarnings?: PolicyEarnings;
  /** Why the session closed without teaching its learner. */
  lessonSkipped?: string;
}
