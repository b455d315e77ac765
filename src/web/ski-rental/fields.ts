/** The fields that the views of rent or buy share. */
import {
  currency,
  number,
  optionalSection,
  rentRates,
  rows,
  section,
  share,
  text,
} from '../form/fields.js';

export const priceList = section(
  'Price list',
  number('rentCost', 'Rent for one period'),
  number('buyCost', 'Price to buy', ''),
  number('ownCost', 'Owning, a period', '0'),
  share('rentCredit', 'Rent credited', 'such as 50%'),
  rentRates,
  currency,
);

export const tiers = optionalSection(
  'Tiers, in place of one price',
  rows(
    'tiers',
    'States to move to in turn',
    text('name', 'Name'),
    number('buyCost', 'Price'),
    number('ownCost', 'A period', '0'),
  ),
);

export const caps = optionalSection(
  'Limit the risk',
  number('maxShortfall', 'Cap on the gap', 'no cap'),
  number('maxRobustness', 'Cap on the ratio', 'no cap'),
);

export const LIFT_PRICES = {
  rentCost: '150',
  buyCost: '1400',
  ownCost: '10',
  'rentRates.0.days': '7',
  'rentRates.0.cost': '450',
  'rentRates.1.days': '28',
  'rentRates.1.cost': '1200',
  'labels.currency': '$',
};
