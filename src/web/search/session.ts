/** Sell or buy: the terms of a live session. */
import type { SessionRequest } from '../../../schemas/index.js';
import { post } from '../api.js';
import type { Child } from '../dom.js';
import {
  choice,
  interval,
  number,
  optionalSection,
  section,
  table,
  time,
  yesOrNo,
} from '../form/fields.js';
import type { Form } from '../form/form.js';
import { withBodyFields } from '../form/schema.js';
import { bump, madeUp } from '../made-up.js';
import { StoredView } from '../views/stored.js';
import type { Example } from '../views/view.js';
import { Desk } from './desk.js';
import { limits, order } from './fields.js';

const collection = 'search/sessions';

const sections = [
  section(
    'What to trade',
    ...order,
    number('minPrice', 'Lowest possible price'),
    number('maxPrice', 'Highest possible price'),
    choice(
      'objective',
      'Make lowest',
      { ratio: 'The ratio', shortfall: 'The gap in money' },
      'the ratio',
    ),
    number('ticks', 'Number of prices', 'until you finish'),
  ),
  optionalSection('A forecast of the best price', ...interval),
  optionalSection(
    'Or past windows of prices',
    table('prediction.paths', 'One window a line, oldest first', 'none'),
  ),
  limits,
  optionalSection(
    'A live feed',
    time('deadline', 'Deadline, in place of a number of prices', ''),
    yesOrNo('sized', 'Each price has a size', 'no'),
    yesOrNo('advised', 'You advise each amount', 'no'),
  ),
];

const pastNights = Array.from({ length: 30 }, (_, night) =>
  madeUp(24, night, (at, noise) => Math.round(29 - 22 * bump(at, 16, 6) + 3 * noise)),
);

const examples: Example[] = [
  {
    title: 'A cargo',
    story:
      'You have 1,000 tonnes to sell. The price stays between $50 and $100, and its peak is probably between $70 and $85.',
    inputs: {
      side: 'sell',
      quantity: '1000',
      'labels.currency': '$',
      'labels.unit': 'tonne',
      minPrice: '50',
      maxPrice: '100',
      'prediction.lower': '70',
      'prediction.upper': '85',
      'prediction.confidence': '90%',
    },
  },
  {
    title: 'A guarded purchase',
    story:
      'A plant must buy 42 MWh in 24 half-hours, with a proven cap on what it can lose. Past nights show when prices tend to dip.',
    inputs: {
      side: 'buy',
      quantity: '42',
      'labels.currency': '$',
      'labels.unit': 'MWh',
      minPrice: '-5',
      maxPrice: '40',
      objective: 'shortfall',
      ticks: '24',
      'prediction.paths': pastNights.join('\n'),
      maxShortfall: '17',
      maxPerTick: '5.25',
    },
  },
  {
    title: 'Bids with sizes',
    story: 'You have 50,000 shares to sell, and each bid is good for only so many.',
    inputs: {
      side: 'sell',
      quantity: '50000',
      'labels.currency': '$',
      'labels.unit': 'share',
      minPrice: '152',
      maxPrice: '162',
      objective: 'shortfall',
      lotSize: '1',
      sized: 'true',
    },
  },
];

export const liveSession = new StoredView({
  name: 'trade',
  title: 'A live session',
  intro:
    'You must sell or buy a quantity, and prices arrive one at a time. A session answers each with the amount to trade.',
  collection,
  sections: withBodyFields('SessionRequest', sections, [
    'id',
    'explain',
    'prediction.samples',
    'prediction.stillOpen',
  ]),
  examples,
  invitation: {
    title: 'No session yet',
    text: 'Open a session on these terms. Then type prices one at a time or play a file of them, and finish it when you choose. Nothing is traded anywhere: a session only says what to trade.',
    action: 'Open the session',
  },
  deletion: 'Delete this session and start over',
  async create(id: string, form: Form): Promise<void> {
    await post(collection, { id, ...form.read<SessionRequest>(), explain: true });
  },
  open: (path, form): Promise<Child[]> => Desk.open(path, form.read<SessionRequest>()),
});
