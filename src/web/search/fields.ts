import {
  choice,
  column,
  hidden,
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
  capFields,
  intervalFields,
  labelFields,
  objectiveField,
  ON_FILE,
} from '../form/shared-fields.js';
import { reseedButton } from './made-up.js';

const isLocal = true;

export const fileFields = [
  column('column', 'Price', 'numbers'),
  column('forecast', 'Its forecast', 'numbers', 'None'),
  text('startsAt', 'Each window starts at', { blank: 'any time, or such as 19:00' }),
];

const market = section(
  'Market',
  row(
    choice('side', 'Side', { sell: 'Sell', buy: 'Buy' }),
    number('quantity', 'Quantity', { value: '1,000' }),
  ),
  when(
    BY_HAND,
    row(
      number('minPrice', 'Lowest price', { value: '50' }),
      number('maxPrice', 'Highest price', { value: '100' }),
    ),
  ),
  when(
    ON_FILE,
    row(
      number('minPrice', 'Lowest price', { blank: 'learned' }),
      number('maxPrice', 'Highest price', { blank: 'learned' }),
    ),
  ),
  row(
    number('ticks', 'Deadline, in ticks', { blank: 'not known' }),
    number('maxPerTick', 'Most in one tick', { blank: 'no limit' }),
  ),
  hint('A tick is one price, and one chance to trade.'),
  labelFields(text('unit', 'Unit', { blank: 'none' })),
);

const plan = section(
  'Plan',
  choice(
    'plan',
    'What you know',
    {
      interval: 'A range for the best price',
      paths: 'Past windows of prices',
      advised: 'Your own amounts',
      none: 'No forecast',
    },
    { isLocal },
  ),
  when('plan=interval', intervalFields('70', '85')),
  when(
    'plan=paths',
    list('paths', 'Past windows, one a line', { isLocal }),
    when('pathsSeed', hint('These are made up, and follow the market.')),
    reseedButton('pathsSeed', 'Make up new windows'),
  ),
  when('plan=advised', list('advice', 'Your amount for each tick', { isLocal })),
  objectiveField(),
);

const prices = section(
  'Prices',
  list('prices', 'Prices, oldest first', { isLocal }),
  when('pricesSeed', hint('These are made up, and follow the market until you paste your own.')),
  reseedButton('pricesSeed', 'Make up new prices'),
  ...['shape', 'pricesSeed', 'pathsSeed'].map(hidden),
);

const guard = section(
  'Guard',
  capFields('Cap on a unit’s gap'),
  hint('A cap limits how far you can fall short of someone who knew the future.'),
);

export const fields = [market, when(BY_HAND, plan), guard, when(BY_HAND, prices)];
