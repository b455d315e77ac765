/** Rent or buy: one decision, and the policy that it was drawn from. */
import type * as api from '../../../schemas/index.js';
import { capitalise, count, percent, plural, Words } from '../../answers/wording.js';
import { sortedUnique } from '../../core/numbers.js';
import { post } from '../api.js';
import { type Child, element } from '../dom.js';
import { interval, list, optionalSection, section, text } from '../form/fields.js';
import { withBodyFields } from '../form/schema.js';
import { answerCard, card, table } from '../parts/cards.js';
import { chart, type Colour, type Series } from '../parts/chart.js';
import { formatRatio, gapFigures } from '../parts/figures.js';
import { DecisionView } from '../views/decision.js';
import { examples } from './examples.js';
import { caps, priceList, tiers } from './fields.js';

const TIER_COLOURS: Colour[] = ['blue', 'orange', 'purple', 'green'];

const sections = [
  priceList,
  tiers,
  optionalSection('How long it will last, in periods', ...interval),
  optionalSection(
    'Or how long past cases lasted',
    list('prediction.samples', 'Their lengths, in periods', 'none'),
    list('prediction.stillOpen', 'The lengths so far of those still going', 'none'),
  ),
  caps,
  section(
    'Your words',
    text('labels.period', 'A period is a', 'day'),
    text('labels.action', 'The action', 'buy'),
    text('seed', 'Seed of the draw', 'random'),
  ),
];

export const rentalDecision = new DecisionView<api.SkiRentalDecisionRequest, api.SkiRentalDecision>(
  {
    name: 'rent',
    title: 'One decision',
    intro:
      'You rent by the period, could buy instead, and do not know how long the need will last.',
    path: 'ski-rental/decision',
    sections: withBodyFields('SkiRentalDecisionRequest', sections, [
      'explain',
      'labels.unit',
      'prediction.paths',
      'prediction.halfLife',
    ]),
    examples,
    draw,
  },
);

export function headline(
  { buyDay, buyAfter, switches }: api.SkiRentalDecision,
  words: Words,
): string {
  const { action, period } = words;
  if (buyDay === null) return action === 'buy' ? 'Keep renting' : `Never ${action}`;
  if (switches) {
    const moves = switches.map(({ tier, day }) => `“${tier}” from ${period} ${count(day)}`);
    return `Move to ${moves.join(', then to ')}`;
  }
  if (!Number.isInteger(buyAfter)) return `${capitalise(action)} after ${words.periods(buyAfter!)}`;
  return `${capitalise(action)} ${period === 'day' ? 'on' : 'in'} ${period} ${count(buyDay)}`;
}

async function draw(
  request: api.SkiRentalDecisionRequest,
  decision: api.SkiRentalDecision,
): Promise<Child[]> {
  const words = new Words(request.labels);
  const { summary, costs } = decision.explanation!;
  const policy = await post<api.SkiRentalPolicy>('ski-rental/policy', {
    ...request,
    seed: undefined,
  });
  return [
    answerCard({
      headline: headline(decision, words),
      warnings: decision.warnings,
      summary,
      figures: gapFigures(words, decision, request.maxShortfall),
      caption:
        'The gap is how much more one case costs than with hindsight, on average over the draw.',
    }),
    costs && costsCard(costs, words),
    new Set(policy.distribution.map(({ tier }) => tier)).size < policy.distribution.length &&
      drawCard(policy, words),
    ratiosCard(policy, words),
  ];
}

function costsCard(
  costs: NonNullable<api.SkiRentalExplanation['costs']>,
  words: Words,
): HTMLElement {
  const max = Math.max(...costs.map(({ expectedCost }) => expectedCost));
  const rows = costs
    .toSorted((a, b) => a.expectedCost - b.expectedCost)
    .map(({ rule, expectedCost }) => [
      rule === 'whento' ? element('strong', '', rule) : rule,
      element('progress', { max, value: expectedCost, className: rule, ariaHidden: 'true' }),
      words.money(expectedCost),
    ]);
  return card('What each rule costs on your past cases', table(['Rule', '', 'Mean cost'], rows));
}

function drawCard({ distribution }: api.SkiRentalPolicy, { period, action }: Words): HTMLElement {
  const days = sortedUnique(distribution.map(({ day }) => day));
  const names = [...new Set(distribution.map(({ tier }) => tier))];
  const series = names.map((name, at): Series => {
    const own = distribution.filter(({ tier }) => tier === name);
    const chances = new Map(own.map(({ day, probability }) => [day, probability]));
    const values = days.map((day) => chances.get(day) ?? null);
    const colour = TIER_COLOURS[at % TIER_COLOURS.length]!;
    return { label: name ?? `Chance to ${action}`, values, colour, shape: 'bars' };
  });
  const x = { label: capitalise(period), values: days, scale: 'whole' } as const;
  return card(
    `The draw: the chance of each ${period}`,
    chart({ x, series, format: percent, fromZero: true }),
  );
}

function ratiosCard({ curve, guarantee }: api.SkiRentalPolicy, { period }: Words): HTMLElement {
  return card(
    `The cost as a multiple of hindsight’s, by how many ${plural(period)} it lasts`,
    chart({
      x: {
        label: capitalise(plural(period)),
        values: curve.map(({ days }) => days),
        scale: 'whole',
      },
      series: [
        { label: 'whento', values: curve.map(({ ratio }) => ratio), colour: 'blue' },
        {
          label: 'Best promise with no forecast',
          values: curve.map(() => guarantee.withoutPrediction),
          colour: 'grey',
          shape: 'dashed',
        },
      ],
      format: (ratio) => `${formatRatio(ratio)}×`,
    }),
  );
}
