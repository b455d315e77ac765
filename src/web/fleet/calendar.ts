/** A fleet's calendar: what is bought, what ends and what changes, up to the longest term. */
import type * as api from '../../../schemas/index.js';
import { capitalise, exactly, percent, plural, type Words } from '../../answers/wording.js';
import { sortedUnique, sum } from '../../core/numbers.js';
import type { Child } from '../dom.js';
import { card, table } from '../parts/cards.js';
import { chart } from '../parts/chart.js';

type Request = api.FleetDecisionRequest;
type Event = [after: number, text: string, price?: string];

export function pricePerPeriod(request: Request, purchase: api.FleetPurchase): number {
  const { term, buyCost = 0, ownCost = 0 } = offerOf(request, purchase);
  return purchase.units * (buyCost / term! + ownCost);
}

/** A single purchase with nothing else ahead needs no calendar. */
export function calendarCard(request: Request, decision: api.FleetDecision, words: Words): Child {
  const { offers, expiring = [], changes = [], owned = 0, usage } = request;
  const { purchases, recent, pattern, curve } = decision;
  if (curve.length > 0) return undefined;
  const horizon = Math.max(...(offers ?? [request]).map(({ term }) => term!));
  const endOf = (purchase: api.FleetPurchase): number =>
    purchase.after + offerOf(request, purchase).term!;
  const name = ({ units, offer }: api.FleetPurchase): string =>
    words.units(units) + (offer === null ? '' : ` on “${offer}”`);

  const events: Event[] = [
    ...changes.map(({ after, growth }): Event => [
      after,
      `Demand becomes ${percent(growth)} of today’s`,
    ]),
    ...expiring.map(({ after, units }): Event => [after, `End of ${words.units(units)} owned now`]),
    ...purchases.map((each): Event => [endOf(each), `End of ${name(each)}`]),
    ...purchases.map((each): Event => [
      each.after,
      `Buy ${name(each)}`,
      words.price(pricePerPeriod(request, each)),
    ]),
  ];
  const ahead = events.filter(([after]) => after < horizon).sort(([a], [b]) => a - b);
  const rows = ahead.map(([after, text, price]) => [
    after === 0 ? 'Today' : `After ${words.periods(after)}`,
    text,
    price,
  ]);

  const dates = sortedUnique([0, ...ahead.map(([after]) => after), horizon]);
  const unitsOf = (parts: { units: number }[]): number => sum(parts.map(({ units }) => units));
  const heldAt = (date: number): number =>
    owned -
    unitsOf(expiring.filter(({ after }) => after <= date)) +
    unitsOf(purchases.filter((each) => each.after <= date && date < endOf(each)));
  const meanDemand = (pattern.level * sum(usage.slice(-recent))) / recent;
  const demandAt = (date: number): number =>
    meanDemand * (changes.findLast(({ after }) => after <= date)?.growth ?? 1);
  // The horizon itself is not planned, so the chart ends on the period before it.
  const lastPlanned = dates.map((date) => Math.min(date, horizon - 1));
  return card(
    'The calendar. Ask again before each later purchase',
    chart({
      x: { label: `${capitalise(plural(words.period))} from today`, values: dates, scale: 'whole' },
      series: [
        { label: 'Owned', values: lastPlanned.map(heldAt), colour: 'blue', shape: 'filledSteps' },
        {
          label: 'Mean demand',
          values: lastPlanned.map(demandAt),
          colour: 'orange',
          shape: 'steps',
        },
      ],
      format: (units) => exactly(units),
      fromZero: true,
    }),
    table(['When', 'What', `Price per ${words.period}`], rows, 2),
  );
}

function offerOf(request: Request, { offer }: api.FleetPurchase): Partial<api.FleetOffer> {
  return request.offers?.find(({ name }) => name === offer) ?? request;
}
