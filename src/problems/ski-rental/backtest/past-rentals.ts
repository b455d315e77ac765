/** What a group's earlier rows say, as the two predictions that the backtest makes from them. */
import type { Prediction } from '../../../core/prediction/forms.js';
import { sampleInterval } from '../../../core/prediction/intervals.js';

/** A row of the file in billing days. An abandoned one has no length that matters. */
export interface Rental {
  days: number;
  fate: 'ended' | 'open' | 'abandoned';
}

/** How many past rentals count. In real data, older ones mislead more than they help. */
const MEMORY = 1000;
/** A prediction is renewed when one in so many of its rows is new. */
const RENEWALS = 10;
/** A history needs a solve, so in a very long file it also waits for this share of all rows so far. */
const HISTORY_PATIENCE = 0.002;

/** The latest of a stream of items, and what was last made of them. */
class Recent<Item, Made> {
  private items: Item[] = [];
  private seen = 0;
  private unread = 0;
  private made?: Made;

  constructor(private readonly patience = 0) {}

  get latest(): Item[] {
    return this.items.slice(-MEMORY);
  }

  add(item: Item): void {
    this.items.push(item);
    const due = Math.max(this.items.length / RENEWALS, ++this.seen * this.patience);
    if (++this.unread >= due) [this.items, this.unread, this.made] = [this.latest, 0, undefined];
  }

  /** Calls `make` only once after each renewal. */
  fitted(make: (items: Item[]) => Made): Made {
    return (this.made ??= make(this.items.slice(0, this.items.length - this.unread)));
  }
}

export class PastRentals<Plan, Policy> {
  private readonly ended = new Recent<number, Plan>();
  private readonly all = new Recent<Rental, Policy>(HISTORY_PATIENCE);

  add(rental: Rental): void {
    if (rental.fate === 'ended') this.ended.add(rental.days);
    this.all.add(rental);
  }

  byInterval(confidence: number, plan: (lower: number | null, upper: number | null) => Plan): Plan {
    return this.ended.fitted((days) => {
      const { lower, upper } = sampleInterval(days, confidence).prediction;
      return plan(lower, upper);
    });
  }

  byHistory(fit: (history: History) => Policy): Policy {
    return this.all.fitted((rentals) => fit(historyOf(rentals)));
  }

  /** The history as it stands, for the next rental. */
  get history(): History {
    return historyOf(this.all.latest);
  }
}

/** The part of a request that comes from the data. */
export interface History {
  prediction: Prediction;
  abandonChance?: number;
}

export function historyOf(rentals: readonly Rental[]): History {
  const daysOf = (wanted: Rental['fate']): number[] =>
    rentals.filter(({ fate }) => fate === wanted).map(({ days }) => days);
  const [samples, stillOpen, abandoned] = [daysOf('ended'), daysOf('open'), daysOf('abandoned')];
  return {
    ...(abandoned.length > 0 && { abandonChance: abandoned.length / rentals.length }),
    prediction: { samples, ...(stillOpen.length > 0 && { stillOpen }) },
  };
}
