/** How many to own: today's purchase, the calendar of later ones, and what they save. */
import type * as api from '../../../schemas/index.js';
import { capitalise, exactly, plural, Words } from '../../answers/wording.js';
import { sum } from '../../core/numbers.js';
import type { Child } from '../dom.js';
import { interval, list, number, optionalSection, section, text } from '../form/fields.js';
import { withBodyFields } from '../form/schema.js';
import { answerCard, card, type Figure } from '../parts/cards.js';
import { chart, counting } from '../parts/chart.js';
import { DecisionView } from '../views/decision.js';
import { calendarCard, pricePerPeriod } from './calendar.js';
import { examples } from './examples.js';
import { priceSections } from './fields.js';

type Request = api.FleetDecisionRequest;

const sections = [
  section(
    'Demand',
    list('usage', 'Units needed in each period, oldest first'),
    text('labels.period', 'A period is a', 'period'),
    text('labels.unit', 'A unit is a', 'unit'),
  ),
  ...priceSections(number('term', 'Term, in periods', '')),
  optionalSection('A forecast of growth, where 1 is no change', ...interval),
];

export const fleetDecision = new DecisionView<Request, api.FleetDecision>({
  name: 'fleet',
  title: 'Plan purchases',
  intro:
    'You need a changing number of something, and can rent each or pay for it over a whole term.',
  path: 'fleet/decision',
  sections: withBodyFields('FleetDecisionRequest', sections, [
    'explain',
    'prediction.samples',
    'prediction.stillOpen',
    'prediction.paths',
    'prediction.halfLife',
  ]),
  examples,
  draw,
});

/** At a rent of 1 the units are money, as in a savings plan, so the commitment is what is bought. */
function headline(request: Request, { buy, total, purchases }: api.FleetDecision): string {
  const words = wordsFor(request);
  if (buy === 0) return 'Add nothing now';
  if (request.rentCost !== 1) {
    return `Add ${words.units(buy)}${total > buy ? `, for ${exactly(total)} in all` : ''}`;
  }
  const today = purchases.filter(({ after }) => after === 0);
  const price = sum(today.map((purchase) => pricePerPeriod(request, purchase)));
  return `Commit ${words.price(price)} per ${words.period}`;
}

function wordsFor({ labels }: Request): Words {
  return new Words(labels, { period: 'period' });
}

function draw(request: Request, decision: api.FleetDecision): Child[] {
  const words = wordsFor(request);
  const { saving, warnings, explanation, curve } = decision;
  // With a forecast, the expected saving is a bound, which the service's sentence rounds down.
  const expected = words.money(saving.expected, request.prediction && 'down');
  const figures: Figure[] = [
    [request.prediction ? 'Expected saving, at least' : 'Expected saving', expected],
    [
      `${saving.ifSame < 0 ? 'Loss' : 'Saving'} if demand stays`,
      words.money(Math.abs(saving.ifSame)),
    ],
    ['Loss if demand vanishes', words.atMost(-saving.worst, request.maxLoss)],
  ];
  return [
    answerCard({
      headline: headline(request, decision),
      warnings,
      summary: explanation!.summary,
      figures,
      caption: 'Savings are over the longest term, against adding nothing.',
    }),
    calendarCard(request, decision, words),
    usageCard(request, decision, words),
    curve.length > 1 && countsCard(curve, words),
  ];
}

function usageCard({ usage }: Request, { total }: api.FleetDecision, words: Words): HTMLElement {
  return card(
    `The ${plural(words.unit)} needed so far. Whatever is above the owned level is rented`,
    chart({
      x: { label: capitalise(words.period), values: counting(usage), scale: 'whole' },
      series: [
        { label: 'Needed', values: usage, colour: 'blue', shape: 'thin' },
        { label: 'Owned from today', values: usage.map(() => total), colour: 'orange' },
      ],
      format: (units) => exactly(units),
      fromZero: true,
    }),
  );
}

function countsCard(curve: api.FleetCount[], words: Words): HTMLElement {
  return card(
    `The saving for each number of ${plural(words.unit)} added`,
    chart({
      x: { label: 'Added', values: curve.map(({ buy }) => buy) },
      series: [
        { label: 'Expected', values: curve.map(({ expected }) => expected), colour: 'blue' },
        {
          label: 'If demand stays',
          values: curve.map(({ ifSame }) => ifSame),
          colour: 'grey',
          shape: 'dashed',
        },
      ],
      format: (amount) => words.money(amount),
    }),
  );
}
