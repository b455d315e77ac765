/** The fields that both views of selling or buying share. */
import { choice, currency, number, optionalSection, text } from '../form/fields.js';

export const order = [
  choice('side', 'Side', { sell: 'Sell', buy: 'Buy' }),
  number('quantity', 'Quantity'),
  currency,
  text('labels.unit', 'Unit', 'unit'),
];

export const limits = optionalSection(
  'Limit the risk',
  number('maxShortfall', 'Cap on a unit’s gap', 'no cap'),
  number('maxRobustness', 'Cap on the ratio', 'no cap'),
  number('maxPerTick', 'Most in one tick', 'no limit'),
  number('lotSize', 'In lots of', 'any amount'),
);
