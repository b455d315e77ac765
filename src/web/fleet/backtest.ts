import type { BacktestReport } from '../../../schemas/index.js';
import { counted, exactly, type Words } from '../../answers/wording.js';
import { sum } from '../../core/numbers.js';
import type { Child } from '../dom.js';
import {
  column,
  groupColumn,
  number,
  period,
  rentalSpan,
  section,
  text,
  where,
  yesOrNo,
} from '../form/fields.js';
import { card, table } from '../parts/cards.js';
import { BacktestView, PRICE_LIST } from '../views/backtest.js';
import { groupName } from '../views/report.js';
import { LIFT_PRICES, PLAN_PRICES, priceSections } from './fields.js';

interface Settings {
  rentCost?: number;
  periodSeconds: number | null;
}

const PERIODS: Record<number, string> = { 3600: 'an hour', 86_400: 'a day', 604_800: 'a week' };

export const fleetBacktest = new BacktestView({
  name: 'fleet-file',
  problem: 'fleet',
  path: 'fleet/decision',
  file: {
    label: 'Past usage',
    help: 'A column of usage, a cloud bill, or rentals with a start and an end.',
    columns: ['column', 'start', 'end', 'units', 'group'],
  },
  second: PRICE_LIST,
  sections: [
    section(
      'Columns',
      column('column', 'Usage or cost', 'none'),
      yesOrNo('sum', 'Add up the rows', 'no'),
      ...rentalSpan,
      column('units', 'Units in each', 'one'),
      groupColumn,
      period,
      number('review', 'Periods to a review', 'term ÷ 52'),
      where,
    ),
    ...priceSections(text('term', 'Term', 'such as 1y or 365d')),
  ],
  examples: [
    {
      title: 'Lifts',
      story: 'Two years of a contractor’s rentals. It owns two lifts, and a lift lasts five years.',
      files: ['examples/lifts.csv'],
      inputs: { start: 'out', end: 'back', ...LIFT_PRICES, term: '5y' },
    },
    {
      title: 'A rental desk',
      story: 'An export of three kinds of equipment, with a price list that has a row for each.',
      files: ['examples/rental-desk.csv', 'examples/price-list.csv'],
      inputs: {
        start: 'Date out',
        end: 'Date in',
        units: 'Qty',
        group: 'Equipment',
        where: 'Status!=Cancelled',
        term: '3y',
        'labels.currency': '€',
      },
    },
    {
      title: 'A cloud bill',
      story: 'Each dollar an hour that is committed for a year costs 73 cents.',
      files: ['examples/fleet-bill.csv'],
      inputs: {
        column: 'ListCost',
        sum: 'true',
        where: [
          'ChargeCategory=Usage',
          'ServiceName=Compute',
          'PricingCategory!=Dynamic',
          'CommitmentDiscountCategory!=Usage',
        ].join('\n'),
        ...PLAN_PRICES,
        term: '1y',
        review: '24',
      },
    },
  ],
  headline,
  today: purchasesCard,
});

/** At a rent of 1 the units are money, as in a savings plan, so the commitment is what is bought. */
function headline({ results: { today = [] }, settings }: BacktestReport, words: Words): string {
  const units = sum(today.map(({ buy }) => buy));
  if (units === 0) return 'Add nothing now';
  if ((settings as Settings).rentCost !== 1) return `Add ${counted(units, 'unit')}`;
  const price = sum(today.map(({ pricePerPeriod }) => pricePerPeriod!));
  return `Commit ${words.price(price)} ${eachPeriod(settings as Settings)}`;
}

function purchasesCard({ results, settings }: BacktestReport, words: Words): Child {
  if (!results.groups) return undefined;
  const header = [
    'Group',
    'By the rule',
    'Units to add',
    `Price ${eachPeriod(settings as Settings)}`,
  ];
  const rows = results.today!.map(({ group, rule, buy, pricePerPeriod }) => [
    groupName(group),
    rule,
    exactly(buy),
    words.price(pricePerPeriod!),
  ]);
  return card('What to buy today', table(header, rows, 2));
}

function eachPeriod({ periodSeconds }: Settings): string {
  return PERIODS[periodSeconds ?? 0] ?? 'a period';
}
