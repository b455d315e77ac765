/**
 * The policy that buys as early as a pair of ratios allows, or the reason that there is none.
 * O(log B): no loop over days. docs/mathematics.md derives it; its symbols are
 *
 *   B  breakEven      S(t)  `renting`: the probability of not owning after day t
 *   η  consistency    R(t)  `rent`: the expected rent paid up to day t
 *   γ  robustness     [ℓ, u]  the interval
 *
 * A horizon of N days costs R(N) + B·(1 − S(N)). Every quantity is carried as a linear function of
 * (η, γ), so a broken cap is at once a line that bounds the possible pairs.
 */
import type { Cut, Pair } from '../corner.js';
import { firstWhole } from '../numbers.js';
import type { Span } from '../prediction/forecast.js';
import type { Run } from './policy.js';

interface SkiRental {
  breakEven: number;
  daysRented: number;
}

/** A value at the pair being tried, and its slope in each ratio. */
interface Linear extends Pair {
  value: number;
}

/** A horizon with a lower cap than the days before it, for which some chance of renting is saved. */
interface Deadline {
  day: number;
  cap: Linear;
}

const constant = (value: number): Linear => ({ value, consistency: 0, robustness: 0 });
const ZERO = constant(0);

/** a·x + b·y + c */
function combine(a: number, x: Linear, b: number, y: Linear, c = 0): Linear {
  return {
    value: a * x.value + b * y.value + c,
    consistency: a * x.consistency + b * y.consistency,
    robustness: a * x.robustness + b * y.robustness,
  };
}

export function buyEarliest(rental: SkiRental, { lower, upper }: Span, pair: Pair): Run[] | Cut {
  const { breakEven, daysRented } = rental;
  const inside: Linear = { value: pair.consistency, consistency: 1, robustness: 0 };
  const outside: Linear = { value: pair.robustness, consistency: 0, robustness: 1 };
  const deadline = (day: number): Deadline => ({
    day,
    cap: combine(Math.min(day, breakEven), inside, 0, ZERO),
  });
  const walk = new Walk(rental);
  const start = lower < breakEven ? [deadline(lower)] : [];
  const walkTo = (day: number, end: Deadline[]): void => {
    walk.advance(Math.min(day, lower - 1), outside, [...start, ...end]);
    walk.advance(Math.min(day, upper), inside, end);
  };

  if (upper < breakEven || upper === Infinity) {
    const lastCheapDay = Math.ceil(breakEven) - 1;
    walkTo(lastCheapDay, []);
    walk.advance(lastCheapDay, outside, []);
  } else {
    // Up to the pivot, buying makes horizon u cheaper. After it, buying makes u dearer.
    const pivot = Math.max(daysRented, Math.floor(upper + 1 - breakEven));
    const end = deadline(upper);
    walkTo(pivot, []);
    const cut = broken(walk.costOfWaitingUntil(upper), end.cap);
    if (cut) return cut;
    walkTo(upper, [end]);
  }

  walk.buyTheRest();
  const finalCap = combine(breakEven, upper === Infinity ? inside : outside, 0, ZERO);
  return broken(walk.costOfWaitingUntil(walk.day), finalCap) ?? walk.runs;
}

function broken(cost: Linear, cap: Linear): Cut | undefined {
  const { value, consistency, robustness } = combine(1, cap, -1, cost);
  return value < 0 ? { excess: -value, consistency, robustness } : undefined;
}

/** The policy so far, settled up to the end of `day`. */
class Walk {
  readonly runs: Run[] = [];
  day: number;
  private renting = constant(1);
  private rent: Linear;
  private readonly breakEven: number;

  constructor({ breakEven, daysRented }: SkiRental) {
    this.breakEven = breakEven;
    this.day = daysRented;
    this.rent = constant(daysRented);
  }

  /** Keeps each day's ratio at `ratio` for as long as the deadlines allow, then waits for them. */
  advance(lastDay: number, ratio: Linear, deadlines: Deadline[]): void {
    if (this.day >= lastDay) return;
    this.buyAtCap(Math.min(lastDay, Math.ceil(this.breakEven) - 1), ratio, deadlines);
    if (this.day === lastDay) return;
    let saved = ZERO;
    for (const deadline of deadlines) {
      const needed = this.rentingNeededFor(deadline);
      if (needed.value > saved.value) saved = needed;
    }
    this.buyDownTo(saved);
    this.rent = combine(1, this.rent, lastDay - this.day, saved);
    this.day = lastDay;
  }

  buyTheRest(): void {
    this.buyDownTo(ZERO);
  }

  costOfWaitingUntil(day: number): Linear {
    return combine(1, this.rent, day - this.day - this.breakEven, this.renting, this.breakEven);
  }

  /** The lowest S that, kept from tomorrow until the deadline, meets its cap. */
  private rentingNeededFor({ day, cap }: Deadline): Linear {
    const saving = this.breakEven - (day - this.day);
    return combine(1 / saving, this.rent, -1 / saving, cap, this.breakEven / saving);
  }

  /** While the cap c is tight, c − S grows by B / (B − 1) a day. */
  private buyAtCap(lastDay: number, ratio: Linear, deadlines: Deadline[]): void {
    const { breakEven } = this;
    const first = this.day + 1;
    if (first > lastDay) return;
    const opening = this.rentingNeededFor({ day: first, cap: combine(first, ratio, 0, ZERO) });
    const gap = ratio.value - opening.value;
    const logGrowth = -Math.log1p(-1 / breakEven);
    const grownBy = (day: number): number => Math.expm1((day - first) * logGrowth);
    const buysTooMuch = (day: number): boolean => {
      const renting = opening.value - gap * grownBy(day);
      const cost = ratio.value * day;
      return renting < 0 || deadlines.some((d) => cost + renting * (d.day - day) > d.cap.value);
    };
    if (buysTooMuch(first)) return;
    const last = buysTooMuch(lastDay) ? firstWhole(first, lastDay, buysTooMuch) - 1 : lastDay;

    this.buyDownTo(opening);
    if (last > first) {
      this.runs.push({
        tier: 0,
        day: first + 1,
        days: last - first,
        probability: gap / (breakEven - 1),
      });
    }
    const grown = grownBy(last);
    this.renting = combine(1 + grown, opening, -grown, ratio);
    this.rent = combine(last, ratio, breakEven, this.renting, -breakEven);
    this.day = last;
  }

  private buyDownTo(renting: Linear): void {
    const probability = this.renting.value - renting.value;
    if (probability > 0) this.runs.push({ tier: 0, day: this.day + 1, days: 1, probability });
    this.renting = renting;
  }
}
