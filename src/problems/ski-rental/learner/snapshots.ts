/**
 * Keeps each learner's advisers in memory, so that a decision is a look-up however long the history
 * is. They are renewed by the rule of the backtest, which therefore measures what a learner does.
 */
import { LRUCache } from 'lru-cache';
import { limits } from '../../../limits.js';
import type { Sql } from '../../../store/database.js';
import { Advisers } from '../history/advisers.js';
import type { KnownRental } from '../history/forecasts.js';
import {
  lastBreakEven,
  MIN_CHANGED_SHARE,
  reachOf,
  remembered,
  RENEWALS,
} from '../history/past.js';
import { type ReadSkiRental, readSkiRental } from '../read.js';
import { periodsBetween, rentalAt } from './rental.js';
import { latestRentals } from './rows.js';
import { type RentalLearner, termsOf } from './settings.js';

export interface Snapshot extends Pick<RentalLearner, 'changes' | 'removals'> {
  advisers: Advisers;
  /** The task with no forecast and no history. */
  noForecast: ReadSkiRental;
  /** The time at which the ages of open rentals were taken. */
  takenAt: number;
  rentals: number;
  open: number;
}

/** A snapshot's tasks take about as much memory as this many rentals. */
const OVERHEAD_RENTALS = 50;

export class Snapshots {
  private readonly cache: LRUCache<string, Snapshot, { learner: RentalLearner; now: number }>;

  constructor(sql: Sql) {
    this.cache = new LRUCache({
      maxSize: limits.cachedRentals,
      sizeCalculation: ({ rentals }): number => rentals + OVERHEAD_RENTALS,
      ignoreFetchAbort: true,
      fetchMethod: (_uid, _stale, { context }): Promise<Snapshot> =>
        takeSnapshot(sql, context.learner, context.now),
    });
  }

  /** Requests that find the snapshot stale together share one renewal. */
  at(learner: RentalLearner, now: number, mayBeStale = false): Promise<Snapshot> {
    const kept = this.cache.peek(learner.uid);
    const forceRefresh = kept && !mayBeStale && isStale(kept, learner, now);
    return this.cache.forceFetch(learner.uid, { forceRefresh, context: { learner, now } });
  }
}

/**
 * An open rental changes by ageing, so it counts as a change over the course of a break-even. Even
 * a few matter once their ages are out by the whole reach, as after a backdated decision.
 */
function isStale(snapshot: Snapshot, learner: RentalLearner, now: number): boolean {
  const { prices } = snapshot.noForecast.task;
  const elapsed = Math.abs(periodsBetween(learner.settings, snapshot.takenAt, now));
  if (learner.removals > snapshot.removals) return true;
  if (snapshot.open > 0 && elapsed > Math.max(1, reachOf(prices))) return true;
  const aged = snapshot.open * Math.min(1, elapsed / Math.max(1, lastBreakEven(prices)));
  const changes = learner.changes - snapshot.changes + aged;
  return changes >= Math.max(1, snapshot.rentals / RENEWALS, learner.changes * MIN_CHANGED_SHARE);
}

async function takeSnapshot(sql: Sql, learner: RentalLearner, now: number): Promise<Snapshot> {
  const { uid, settings, changes, removals } = learner;
  const terms = termsOf(settings);
  const noForecast = readSkiRental(terms);
  const reach = reachOf(noForecast.task.prices);
  const isBeyondReach = ({ days, age = days }: KnownRental): boolean => age >= reach;
  const rows = await latestRentals(sql, uid, (row) => isBeyondReach(rentalAt(settings, row, now)));
  const known = remembered(
    rows.map((row) => rentalAt(settings, row, now)),
    isBeyondReach,
  );
  const started = known.filter(({ days }) => days > 0);
  const advisers = new Advisers(terms, started);
  const open = known.filter(({ status }) => status === 'open').length;
  return { advisers, noForecast, changes, removals, takenAt: now, rentals: known.length, open };
}
