/** One sale, in order: it is created, gets a batch of two ticks and then a third, and is revised. */
import { searchGuarantees, SearchPolicyRequest } from './search.js';

const time = '2026-03-02T09:30:00.000Z';

export const SessionRequest = { id: 'cargo-17', ...SearchPolicyRequest, quantity: 1000 };

export const Session = {
  ...SessionRequest,
  side: 'sell',
  onOutOfBounds: 'confirm',
  status: 'open',
  filled: 0,
  remaining: 1000,
  value: 0,
  bestPrice: null,
  lastSeq: 0,
  guaranteeHolds: true,
  realizedRatio: null,
  realizedShortfall: null,
  ...searchGuarantees,
  createdAt: time,
  updatedAt: time,
};

export const SessionPage = { sessions: [Session], next: null };

export const TickBatchRequest = {
  ticks: [
    { price: 68, seq: 1 },
    { price: 72.4, seq: 2 },
  ],
};

const accepted = { status: 'open', inBounds: true, replayed: false };

export const TickBatch = {
  results: [
    { seq: 1, price: 68, amount: 0, filled: 0, remaining: 1000, value: 0, ...accepted },
    {
      seq: 2,
      price: 72.4,
      amount: 615.55,
      filled: 615.55,
      remaining: 384.45,
      value: 44_566,
      ...accepted,
    },
  ],
};

export const Tick = { price: 76, seq: 3 };

export const TickAnswer = {
  seq: 3,
  price: 76,
  amount: 128.39,
  filled: 743.93,
  remaining: 256.07,
  value: 54_323,
  ...accepted,
};

export const TradePage = {
  trades: [
    { seq: 2, price: 72.4, amount: 615.55, at: time },
    { seq: 3, price: 76, amount: 128.39, at: time },
  ],
  next: null,
};

export const RevisionRequest = {
  prediction: { lower: 80, upper: 90, confidence: 0.8 },
  revision: 1,
};

export const RevisionPage = {
  revisions: [{ ...RevisionRequest, at: time, lastSeq: 3 }],
  next: null,
};
