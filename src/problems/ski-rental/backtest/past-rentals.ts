/** What earlier rentals say at a given moment, as the two predictions that the backtest makes. */
import { bisectInteger, clamp } from '../../../core/numbers.js';
import type { Prediction } from '../../../core/prediction/forms.js';
import { sampleInterval } from '../../../core/prediction/intervals.js';
import { wholeDay } from '../../../core/prediction/scales.js';

/** A rental in billing days. The length of an abandoned one does not matter. */
export interface Rental {
  days: number;
  fate: 'ended' | 'open' | 'abandoned';
}

/** A rental on the replay's clock, which counts billing days. Its fate is known from `end` on. */
export interface DatedRental extends Rental {
  start: number;
  end: number;
  onEnd?(): void;
}

/** The part of a request that comes from the data. */
export interface Evidence {
  prediction: Prediction;
  abandonChance?: number;
}

/** How many past rentals count. In real data, older ones mislead more than they help. */
const MEMORY = 1000;
/** Where rentals start in quick succession, up to so many count, so that some are old enough to tell. */
const LONGEST_MEMORY = 20_000;
/** A prediction is renewed when one in so many of its rows has changed. */
const RENEWALS = 10;
/** A history needs a solve, so in a very long file it also waits for this share of all rows so far. */
const HISTORY_PATIENCE = 0.002;

/** The latest of a stream of items, and what was last made of them. */
class Recent<Item, Made> {
  private items: Item[] = [];
  /** How many of the items were there at the last renewal. */
  private settled = 0;
  private seen = 0;
  private changes = 0;
  private made?: Made;

  /** `keep` drops the items that no longer count. */
  constructor(
    private readonly keep: (items: Item[]) => Item[],
    private readonly patience = 0,
  ) {}

  add(item: Item): void {
    this.items.push(item);
    this.seen++;
    this.noteChange();
  }

  noteChange(): void {
    if (++this.changes < Math.max(this.items.length / RENEWALS, this.seen * this.patience)) return;
    this.items = this.keep(this.items);
    [this.settled, this.changes, this.made] = [this.items.length, 0, undefined];
  }

  /** Calls `make` only once after each renewal. */
  fitted(make: (items: Item[]) => Made): Made {
    return (this.made ??= make(this.items.slice(0, this.settled)));
  }
}

/** One group's past. */
export class PastRentals<Plan, Policy> {
  readonly lengths = new Recent<number, Plan>((days) => days.slice(-MEMORY));
  readonly rentals: Recent<DatedRental, Policy>;

  constructor(reach: number) {
    this.rentals = new Recent((rentals) => remembered(rentals, reach), HISTORY_PATIENCE);
  }

  byInterval(confidence: number, plan: (lower: number | null, upper: number | null) => Plan): Plan {
    return this.lengths.fitted((days) => {
      const { lower, upper } = sampleInterval(days, confidence).prediction;
      return plan(lower, upper);
    });
  }

  byHistory(now: number, fit: (evidence: Evidence) => Policy): Policy {
    const asKnown = (rental: DatedRental): Rental =>
      rental.end <= now ? rental : { days: wholeDay(now - rental.start), fate: 'open' };
    return this.rentals.fitted((rentals) => fit(gatherEvidence(rentals.map(asKnown))));
  }
}

/** Tells each group's past of a rental after it has started, and of its length once it has ended. */
export class Calendar<Past extends PastRentals<unknown, unknown>> {
  private now = -Infinity;
  /** The rentals that started just now. They say nothing to each other. */
  private readonly starting: [DatedRental, Past][] = [];
  /** The rentals that are out, with the next to end last. */
  private readonly out: [DatedRental, Past][] = [];

  /** Moves the clock on to the start of `rental`. */
  begin(rental: DatedRental, past: Past): void {
    if (rental.start > this.now) this.advance(rental.start);
    this.starting.push([rental, past]);
  }

  private advance(now: number): void {
    const { out } = this;
    this.now = now;
    while (out.length > 0 && out.at(-1)![0].end <= now) {
      const [rental, past] = out.pop()!;
      past.rentals.noteChange();
      close(rental, past);
    }
    for (const entry of this.starting.splice(0)) {
      const [rental, past] = entry;
      past.rentals.add(rental);
      if (rental.end <= now) close(rental, past);
      else {
        out.splice(
          bisectInteger(0, out.length - 1, (at) => out[at]![0].end <= rental.end),
          0,
          entry,
        );
      }
    }
  }
}

function close(rental: DatedRental, past: PastRentals<unknown, unknown>): void {
  if (rental.fate === 'ended') past.lengths.add(rental.days);
  rental.onEnd?.();
}

/** The latest rentals, going back at least `reach` billing days if there is room. */
export function remembered(rentals: DatedRental[], reach: number): DatedRental[] {
  const since = rentals.at(-1)!.start - reach;
  const young = rentals.length - 1 - rentals.findLastIndex(({ start }) => start <= since);
  return rentals.slice(-clamp(young, MEMORY, LONGEST_MEMORY));
}

export function gatherEvidence(rentals: readonly Rental[]): Evidence {
  const daysOf = (wanted: Rental['fate']): number[] =>
    rentals.filter(({ fate }) => fate === wanted).map(({ days }) => days);
  const [samples, stillOpen, abandoned] = [daysOf('ended'), daysOf('open'), daysOf('abandoned')];
  return {
    ...(abandoned.length > 0 && { abandonChance: abandoned.length / rentals.length }),
    prediction: { samples, ...(stillOpen.length > 0 && { stillOpen }) },
  };
}
