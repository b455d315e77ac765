/** What a session is: terms that only a revised prediction changes, and a small state that ticks replace. */
import type * as api from '../../../../schemas/index.js';
import type { SearchPlan } from '../learner.js';
import type { PolicyEarnings } from '../maths/menu.js';
import type { Order, Position } from '../maths/trading/order.js';

/** The request with its defaults filled in, so that a retry may spell them out or not. */
export type SessionSettings = Omit<api.SessionRequest, 'id'> & { quantity: number };

export interface SessionTerms {
  format: number;
  /** The settings at creation, with a digest in place of any paths. */
  settings: SessionSettings & { pathsDigest?: string };
  order: Order;
  promised: api.Promised;
  seed?: string;
  learner?: SearchPlan['learner'];
  /** The prediction that the plan now follows, without its paths. */
  revised?: { revision: number; prediction: api.Prediction };
  /** What else is listed of that revision. Format 2 did not keep it. */
  revisionNote?: Pick<api.Revision, 'at' | 'lastSeq' | 'pathsDigest'>;
  createdAt: number;
}

export function currentRevision({ revised, revisionNote }: SessionTerms): api.Revision | undefined {
  return revised && { ...revised, at: null, lastSeq: null, ...revisionNote };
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
  rehearsal?: PolicyEarnings;
  /** Why the session closed without teaching its learner. */
  lessonSkipped?: string;
}
