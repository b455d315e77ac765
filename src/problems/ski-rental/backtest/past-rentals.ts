/** What each group's earlier rentals say at a given moment, and the policies that follow from that. */
import TinyQueue from 'tinyqueue';
import { clamp } from '../../../core/numbers.js';
import { sampleInterval } from '../../../core/prediction/intervals.js';
import { wholeDay } from '../../../core/prediction/scales.js';
import type { IntervalPlan, Policies, Rental, ScoredPolicy } from './policies.js';

/** A rental on the replay's clock, which counts billing days. Its fate is known from `end` on. */
export interface DatedRental extends Rental {
  group: string;
  start: number;
  end: number;
  onEnd?(): void;
}

/** One group's past: the lengths that have ended, and the rentals that have begun. */
interface Past {
  lengths: Recent<number, IntervalPlan>;
  rentals: Recent<DatedRental, ScoredPolicy>;
}

/** How many past rentals count. In real data, older ones mislead more than they help. */
const MEMORY = 1000;
/** Where rentals start in quick succession, up to so many count, so that some are old enough to tell. */
const LONGEST_MEMORY = 20_000;
/** A prediction is renewed when one in so many of its rows has changed. */
const RENEWALS = 10;
/** A history needs a solve, so in a very long file it also waits for this share of all changes. */
const HISTORY_PATIENCE = 0.002;

/** The latest of a stream of items, and what was last made of them. */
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
    private readonly patience = 0,
  ) {}

  get fitted(): Made {
    return (this.made ??= this.make(this.items.slice(0, this.settled)));
  }

  add(item: Item): void {
    this.items.push(item);
    this.noteChange();
  }

  noteChange(): void {
    this.seen++;
    if (++this.changes < Math.max(this.items.length / RENEWALS, this.seen * this.patience)) return;
    this.items = this.keep(this.items);
    [this.settled, this.changes, this.made] = [this.items.length, 0, undefined];
  }
}

/** Tells each group's past of a rental after it has started, and of its length once it has ended. */
export class Calendar {
  private now = -Infinity;
  private readonly groups = new Map<string, Past>();
  /** The rentals that started just now. They say nothing to each other. */
  private readonly starting: DatedRental[] = [];
  /** The rentals that are out, with the next to end first. */
  private readonly out = new TinyQueue<DatedRental>(
    [],
    (a, b) => a.end - b.end || a.start - b.start,
  );

  constructor(
    private readonly policies: Policies,
    private readonly confidence: number,
    private readonly reach: number,
  ) {}

  /** Moves the clock on to the start of `rental`, and returns what its group knows by then. */
  begin(rental: DatedRental): Past {
    if (rental.start > this.now) this.advance(rental.start);
    this.starting.push(rental);
    if (!this.groups.has(rental.group)) this.groups.set(rental.group, this.newPast());
    return this.groups.get(rental.group)!;
  }

  private newPast(): Past {
    const { policies, confidence, reach } = this;
    const asKnown = (rental: DatedRental): Rental =>
      rental.end <= this.now ? rental : { days: wholeDay(this.now - rental.start), fate: 'open' };
    return {
      lengths: new Recent(
        (days) => days.slice(-MEMORY),
        (days) => policies.fromInterval(sampleInterval(days, confidence).prediction),
      ),
      rentals: new Recent(
        (rentals) => remembered(rentals, reach),
        (rentals) => policies.fromHistory(rentals.map(asKnown)),
        HISTORY_PATIENCE,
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
    if (rental.fate === 'ended') this.groups.get(rental.group)!.lengths.add(rental.days);
    rental.onEnd?.();
  }
}

/** The latest rentals, going back at least `reach` billing days if there is room. */
export function remembered(rentals: DatedRental[], reach: number): DatedRental[] {
  const since = rentals.at(-1)!.start - reach;
  const young = rentals.length - 1 - rentals.findLastIndex(({ start }) => start <= since);
  return rentals.slice(-clamp(young, MEMORY, LONGEST_MEMORY));
}
