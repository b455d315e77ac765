/** The worst ratio of any single draw under a price list, on any horizon. O(buy days + horizons). */
import { NO_LOSS } from '../../../../core/loss.js';
import { type DayPolicy, listDays, PROBABILITY_TOLERANCE } from '../policy.js';
import { costModel } from '../prices/costs.js';
import type { SkiRentalProblem } from '../problem.js';
import { Bill } from './bill.js';

/** The horizons on which one draw ends in a given state, and its bill on entering that state. */
interface Stay {
  from: number;
  to: number;
  bill: Bill;
}

/** When less than this remains of a day's probability, it is rounding error and not a further draw. */
const MIN_DRAW_PROBABILITY = 1e-12;

export function worstTabulatedDraw(
  policy: DayPolicy,
  { prices, daysRented }: SkiRentalProblem,
): number {
  const costs = costModel(prices);
  const stays = Array.from({ length: prices.tiers.length + 1 }, (): Stay[] => []);
  for (const days of eachDraw(policy, prices.tiers.length)) {
    let from = daysRented + 1;
    for (let state = 0; from < Infinity; state++) {
      const next = days[state] ?? Infinity;
      if (next > from) {
        const bill = new Bill(costs);
        for (let tier = 0; tier < state; tier++) bill.enter(tier, days[tier]!, 1);
        stays[state]!.push({ from, to: next - 1, bill });
      }
      from = Math.max(from, next);
    }
  }
  return Math.max(...stays.map(worstRatioInState));
}

/** Each different draw, as its day for every tier, in order of the uniform number behind it. */
function* eachDraw(policy: DayPolicy, tiers: number): Generator<number[]> {
  const listed = listDays(policy);
  const cursors = Array.from({ length: tiers }, (_, tier) => {
    const days = listed.filter((each) => each.tier === tier);
    const never = days.reduce((left, { probability }) => left - probability, 1);
    if (never > PROBABILITY_TOLERANCE) days.push({ tier, day: Infinity, probability: never });
    return days.reverse();
  });
  while (cursors.every((days) => days.length > 0)) {
    const current = cursors.map((days) => days.at(-1)!);
    yield current.map(({ day }) => day);
    const used = Math.min(...current.map(({ probability }) => probability));
    current.forEach((each, tier) => {
      each.probability -= used;
      if (each.probability <= MIN_DRAW_PROBABILITY) cursors[tier]!.pop();
    });
  }
}

/** Draws enter and leave a state in the same order, so a monotonic queue finds the costliest. */
function worstRatioInState(stays: readonly Stay[]): number {
  const worst = { ...NO_LOSS };
  const queue: Stay[] = [];
  let head = 0;
  stays.forEach((stay, at) => {
    const paid = stay.bill.paidBy(stay.from);
    while (queue.length > head && queue.at(-1)!.bill.paidBy(stay.from) <= paid) queue.pop();
    queue.push(stay);
    const nextEntry = stays[at + 1]?.from ?? Infinity;
    for (let day = stay.from; day < nextEntry && head < queue.length;) {
      const { to, bill } = queue[head]!;
      if (to >= day) bill.updateWorst(day, Math.min(to, nextEntry - 1), worst);
      if (to < nextEntry) head++;
      day = Math.max(day, to + 1);
    }
  });
  return worst.ratio;
}
