/** Tracks what is known of each group's earlier rentals as time passes, and fits policies to it. */
import TinyQueue from 'tinyqueue';
import { sampleInterval } from '../../../core/prediction/intervals.js';
import { wholeDay } from '../../../core/prediction/scales.js';
import { Advisers } from '../history/advisers.js';
import type { KnownRental } from '../history/forecasts.js';
import { MEMORY, MIN_CHANGED_SHARE, remembered, RENEWALS } from '../history/past.js';
import type { IntervalPlan, Policies } from './policies.js';

/** A rental whose start and end are in billing days. Its outcome is known only from `end` on. */
export interface DatedRental extends KnownRental {
  group: string;
  start: number;
  end: number;
}

/** One group's past: the lengths that have ended, and the rentals that have begun. */
interface Past {
  lengths: Recent<number, IntervalPlan>;
  rentals: Recent<DatedRental, Advisers>;
}

/**
 * The most recent items of a stream, with a cached fit that is renewed once enough have changed.
 */
class Recent<Item, Made> {
  private items: Item[] = [];
  /** How many of the items were there at the last renewal. */
  private settled = 0;
  /** The changes in all, and those since the last renewal. */
  private seen = 0;
  private changes = 0;
  private made?: Made;

  /** `keep` drops the items that no longer count. `make` is called at most once after each renewal. */
  constructor(
    private readonly keep: (items: Item[]) => Item[],
    private readonly make: (items: Item[]) => Made,
    private readonly minChangedShare = 0,
  ) {}

  get fitted(): Made {
    this.made ??= this.make(this.items.slice(0, this.settled));
    return this.made;
  }

  add(item: Item): void {
    this.items.push(item);
    this.noteChange();
  }

  noteChange(): void {
    this.seen++;
    this.changes++;
    if (this.changes < Math.max(this.items.length / RENEWALS, this.seen * this.minChangedShare)) {
      return;
    }
    this.items = this.keep(this.items);
    this.settled = this.items.length;
    this.changes = 0;
    this.made = undefined;
  }
}

/**
 * Advances time, so that no decision sees the future: a group's history learns of a rental after it
 * starts, and of its length only once it ends.
 */
export class Calendar {
  private now = -Infinity;
  private readonly groups = new Map<string, Past>();
  /** The rentals that start at `now`. They are held back, so that none is in another's history. */
  private readonly starting: DatedRental[] = [];
  /** The rentals that are out, with the next to end first. */
  private readonly out = new TinyQueue<DatedRental>(
    [],
    (a, b) => a.end - b.end || a.start - b.start,
  );

  constructor(
    private readonly policies: Map<string, Policies>,
    private readonly confidence: number,
    private readonly reachOf: (policies: Policies) => number,
  ) {}

  /** Moves the clock on to the start of `rental`, and returns what its group knows by then. */
  begin(rental: DatedRental): Past {
    if (rental.start > this.now) this.advance(rental.start);
    this.starting.push(rental);
    if (!this.groups.has(rental.group)) this.groups.set(rental.group, this.newPast(rental.group));
    return this.groups.get(rental.group)!;
  }

  private newPast(group: string): Past {
    const { confidence } = this;
    const policies = this.policies.get(group)!;
    const reach = this.reachOf(policies);
    const asKnown = ({ days, status, start, end, forecast }: DatedRental): KnownRental => {
      const age = this.now - start;
      return end <= this.now
        ? { days, status, age, forecast }
        : { days: wholeDay(age), status: 'open', age, forecast };
    };
    return {
      lengths: new Recent(
        (days) => days.slice(-MEMORY),
        (days) => policies.fromInterval(sampleInterval(days, confidence).prediction),
      ),
      rentals: new Recent(
        (rentals) => rememberedByStart(rentals, reach),
        (rentals) => new Advisers(policies.terms, rentals.map(asKnown)),
        MIN_CHANGED_SHARE,
      ),
    };
  }

  private advance(now: number): void {
    const { out, groups } = this;
    this.now = now;
    while (out.length > 0 && out.peek()!.end <= now) {
      groups.get(out.peek()!.group)!.rentals.noteChange();
      this.close(out.pop()!);
    }
    for (const rental of this.starting.splice(0)) {
      groups.get(rental.group)!.rentals.add(rental);
      if (rental.end <= now) this.close(rental);
      else out.push(rental);
    }
  }

  private close(rental: DatedRental): void {
    if (rental.status === 'ended') this.groups.get(rental.group)!.lengths.add(rental.days);
  }
}

/** The rentals that count as history, where `reach` is in billing days before the last one's start. */
export function rememberedByStart<Item extends DatedRental>(
  rentals: Item[],
  reach: number,
): Item[] {
  const since = rentals.at(-1)!.start - reach;
  return remembered(rentals, ({ start }) => start <= since);
}
