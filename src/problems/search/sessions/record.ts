/** What a session is: terms that only a revised prediction changes, and a small state that ticks replace. */
import type * as api from '../../../../schemas/index.js';
import type { PolicyEarnings } from '../maths/menu.js';
import type { Order, Position } from '../maths/trading/order.js';
import type { LearnerMenu } from '../policy.js';

type Defaulted =
  'side' | 'quantity' | 'objective' | 'solver' | 'onOutOfBounds' | 'advised' | 'explain';

/** The request with its defaults filled in, so that they cannot change under a stored session. */
export type SessionSettings = Omit<api.SessionRequest, 'id'> &
  Required<Pick<api.SessionRequest, Defaulted>>;

export interface SessionTerms {
  /** The settings at creation, with a digest in place of any paths. */
  settings: SessionSettings & { pathsDigest?: string };
  order: Order;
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
