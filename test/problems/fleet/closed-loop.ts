/** A caller who asks at every review, knowing only the past, and buys what is due today. */
import { sum } from '../../../src/core/numbers.js';
import type { FleetDecision, FleetDecisionRequest } from '../../../src/index.js';

/** The units held in each period, what the bought ones cost in it, and the total after each purchase. */
export async function followRoute(
  ask: (request: FleetDecisionRequest) => Promise<FleetDecision>,
  usage: number[],
  sent: Omit<FleetDecisionRequest, 'usage'>,
  first: number,
  review: number,
  keepsExpiries = true,
) {
  const held = usage.map(() => sent.owned ?? 0);
  const owning = usage.map(() => 0);
  const bought: { at: number; end: number; units: number; total: number }[] = [];
  for (let now = first; now < usage.length; now += review) {
    const expiring = bought
      .filter(({ end }) => end > now)
      .map(({ end, units }) => ({ units, after: end - now }));
    const { purchases, total } = await ask({
      ...sent,
      usage: usage.slice(0, now),
      owned: (sent.owned ?? 0) + sum(expiring.map(({ units }) => units)),
      ...(keepsExpiries && { expiring }),
    });
    for (const { offer, units } of purchases.filter(({ after }) => after === 0)) {
      const { term, ownCost } = sent.offers?.find(({ name }) => name === offer) ?? sent;
      bought.push({ at: now, end: now + term!, units, total });
      for (let period = now; period < Math.min(now + term!, usage.length); period++) {
        held[period]! += units;
        owning[period]! += units * ownCost!;
      }
    }
  }
  return { held, owning, bought };
}
