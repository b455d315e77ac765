import {
  choice,
  column,
  collapsible,
  hint,
  list,
  number,
  row,
  section,
  text,
  when,
} from '../form/fields.js';
import {
  BY_HAND,
  intervalFields,
  labelFields,
  rateFields,
  spanFields,
} from '../form/shared-fields.js';

const isLocal = true;

export const fileFields = [
  choice(
    'layout',
    'The file lists',
    { span: 'Rentals, with a start and an end', usage: 'Usage or costs' },
    { isLocal },
  ),
  when('layout=span', spanFields(), column('units', 'Units in each', 'numbers', 'One')),
  when(
    'layout=usage',
    column('column', 'Usage or cost', 'numbers'),
    choice(
      'sum',
      'Rows',
      { '': 'One for each period', yes: 'One for each item: add them up' },
      { kind: 'switch', blank: '' },
    ),
  ),
  column('group', 'Decide apart by', 'labels', 'Nothing'),
  row(
    text('period', 'Length of a period', { blank: 'such as 1d or 1h' }),
    number('review', 'Periods between reviews', { blank: 'term / 52' }),
  ),
];

const prices = section(
  'Prices, for one unit',
  row(number('rentCost', 'Rent a period'), number('term', 'Term, in periods')),
  row(
    number('buyCost', 'Price, less resale', { blank: '0' }),
    number('ownCost', 'Owning, a period', { blank: '0' }),
  ),
  rateFields('Periods'),
  hint('For a savings plan, the rent is 1 and owning costs the discounted rate, such as 0.73.'),
  labelFields(when(BY_HAND, text('period', 'A period is a', { value: 'day', blank: 'period' }))),
);

const demand = section(
  'Demand',
  list('usage', 'Units needed in each period, oldest first'),
  choice(
    'growth',
    'Growth',
    { learned: 'Learn it from the usage', interval: 'A range, where 1 is no change' },
    { isLocal },
  ),
  when('growth=interval', intervalFields('0.7', '1.3')),
);

const purchase = section(
  'Purchase',
  row(
    number('owned', 'Owned now', { blank: '0' }),
    number('maxLoss', 'Most to lose', { blank: 'no cap' }),
  ),
  collapsible(
    'More options',
    row(
      number('lotSize', 'In lots of', { blank: '1' }),
      number('recent', 'Recent periods', { blank: 'whole cycles' }),
    ),
  ),
);

export const fields = [prices, when(BY_HAND, demand), purchase];
