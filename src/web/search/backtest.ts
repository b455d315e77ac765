import { column, number, section, text, where } from '../form/fields.js';
import { BacktestView } from '../views/backtest.js';
import { limits, order } from './fields.js';

export const searchBacktest = new BacktestView({
  name: 'trade-file',
  problem: 'search',
  path: 'search/sessions',
  file: { label: 'Past prices', help: 'A row for each price.', columns: ['column', 'forecast'] },
  sections: [
    section(
      'Columns',
      column('column', 'Price'),
      column('forecast', 'Its forecast', 'none'),
      where,
    ),
    section(
      'What to trade in each window',
      ...order,
      number('ticks', 'Prices in a window'),
      text('startsAt', 'Each starts at', 'such as 19:00'),
      number('minPrice', 'Lowest price', 'learned'),
      number('maxPrice', 'Highest price', 'learned'),
    ),
    limits,
  ],
  examples: [
    {
      title: 'Power by night',
      story: 'A plant buys 40 MWh in the 12 hours from 19:00, at most 11 an hour.',
      files: ['examples/power.csv'],
      inputs: {
        column: 'price',
        side: 'buy',
        quantity: '40',
        'labels.currency': '$',
        'labels.unit': 'MWh',
        ticks: '12',
        startsAt: '19:00',
        maxPerTick: '11',
      },
    },
  ],
});
