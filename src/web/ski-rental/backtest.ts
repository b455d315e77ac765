import type { BacktestReport, SkiRentalDecision } from '../../../schemas/index.js';
import { count, type Words } from '../../answers/wording.js';
import { post } from '../api.js';
import { type Child, element } from '../dom.js';
import { column, groupColumn, period, rentalSpan, section, where } from '../form/fields.js';
import { card, table } from '../parts/cards.js';
import { BacktestView, PRICE_LIST } from '../views/backtest.js';
import { groupName } from '../views/report.js';
import { headline } from './decision.js';
import { caps, LIFT_PRICES, priceList, tiers } from './fields.js';

const path = 'ski-rental/decision';

export const rentalBacktest = new BacktestView({
  name: 'rent-file',
  problem: 'ski-rental',
  path,
  file: {
    label: 'Past rentals',
    help: 'A row for each, with its length, or with its start and its end.',
    columns: ['column', 'start', 'end', 'group'],
  },
  second: PRICE_LIST,
  sections: [
    section(
      'Columns',
      column('column', 'Length', 'none'),
      groupColumn,
      ...rentalSpan,
      period,
      where,
    ),
    priceList,
    tiers,
    caps,
  ],
  examples: [
    {
      title: 'Tool hire',
      story: 'Four hundred past rentals, each with its length in days.',
      files: ['examples/rentals.csv'],
      inputs: { column: 'days', ...LIFT_PRICES },
    },
  ],
  today: todayCard,
});

function dueCard({ results }: BacktestReport, words: Words): HTMLElement {
  const header = ['Group', 'By the rule', 'Buy on day', 'Open and due', 'Their price'];
  const rows = results.today!.map(({ group, rule, buyDay, buy, price }) => [
    groupName(group),
    rule,
    buyDay ? count(buyDay) : 'never',
    count(buy),
    price ? words.money(price) : '',
  ]);
  return card('What to buy today', table(header, rows, 2));
}

/** A decision that is refused does not take the verdict with it. */
async function todayCard(report: BacktestReport, words: Words): Promise<Child> {
  const { results, request } = report;
  if (results.today) return dueCard(report, words);
  if (!request) return undefined;
  const [action, reason] = await post<SkiRentalDecision>(path, { ...request, explain: true }).then(
    (decision) => [headline(decision, words), decision.explanation!.summary],
    ({ message }: Error) => ['no answer', message],
  );
  return card(`The next rental, by whento’s rule: ${action}`, element('p', '', reason));
}
