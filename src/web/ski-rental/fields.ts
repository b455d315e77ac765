import {
  choice,
  column,
  collapsible,
  inside,
  list,
  number,
  percent,
  row,
  rows,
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
  rateFields,
  spanFields,
} from '../form/shared-fields.js';
import { word } from './words.js';

const isLocal = true;

export const fileFields = [
  choice('layout', 'Each row has', { span: 'A start and an end', length: 'A length' }, { isLocal }),
  when('layout=span', spanFields()),
  when('layout=length', column('column', 'Length', 'numbers')),
  row(
    column('group', 'Decide apart by', 'labels', 'Nothing'),
    text('period', 'Billed by', { blank: 'such as 1d' }),
  ),
];

const prices = section(
  'Price list',
  row(
    choice(
      'job',
      'The job',
      { rental: 'Rental', server: 'Idle server', cache: 'Cache' },
      { isLocal },
    ),
    choice('pricing', 'Kind of price', { single: 'One price', tiers: 'Tiers' }, { isLocal }),
  ),
  row(
    number('rentCost', word('rentCost'), { value: '25' }),
    when('pricing=single', number('buyCost', word('buyCost'), { value: '350' })),
  ),
  when(
    'pricing=single',
    row(
      number('ownCost', word('ownCost'), { blank: '0' }),
      when('job=rental', percent('rentCredit', 'Rent credited', { blank: '0' })),
    ),
  ),
  when(
    'pricing=tiers',
    rows(
      'tiers',
      'Add a tier',
      text('name', 'Tier'),
      number('buyCost', 'Price'),
      number('ownCost', 'Running'),
    ),
  ),
  rateFields(word('periods')),
  labelFields(),
);

const forecast = section(
  'How long it will last',
  choice(
    'forecast',
    'What you know',
    {
      interval: 'A range, with a confidence',
      samples: 'How long past cases lasted',
      none: 'No forecast',
    },
    { isLocal },
  ),
  when('forecast=interval', intervalFields('20', '45')),
  when(
    'forecast=samples',
    inside(
      'prediction',
      list('samples', word('samples')),
      list('stillOpen', 'Lengths so far of cases still going', { blank: 'none' }),
    ),
  ),
  when('job=cache', percent('abandonChance', 'Never asked for again', { blank: '0' })),
);

const goal = section(
  'Aim',
  objectiveField(),
  capFields('Cap on the gap'),
  collapsible(
    'More options',
    choice('algorithm', 'Algorithm', {
      randomized: 'Randomized: the best promise',
      deterministic: 'Deterministic: no draw',
      'worst-case': 'Worst-case: ignore the forecast',
    }),
    number('maxDrawRatio', 'Cap on the ratio of one draw', { blank: 'no cap' }),
    when(
      BY_HAND,
      row(
        number('daysRented', word('daysRented'), { blank: '0' }),
        text('seed', 'Seed of the draw', { value: 'rental-1' }),
      ),
    ),
  ),
);

export const fields = [prices, when(BY_HAND, forecast), goal];
