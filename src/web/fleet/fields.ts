/** The fields that both views of a fleet share. */
import {
  currency,
  type Field,
  number,
  optionalSection,
  rentRates,
  rows,
  section,
  type Section,
  text,
} from '../form/fields.js';

/** A backtest's `term` may also be a length of time. */
export function priceSections(term: Field): Section[] {
  return [
    section(
      'Prices, for one unit',
      {
        ...number('rentCost', 'Rent for one period'),
        help: 'For a savings plan, the rent is 1, and owning costs the discounted rate, such as 0.73.',
      },
      term,
      number('buyCost', 'Price, less resale', '0'),
      number('ownCost', 'Owning, a period', '0'),
      currency,
      rentRates,
    ),
    optionalSection(
      'Or several offers',
      rows(
        'offers',
        'Ways to own',
        text('name', 'Name'),
        number('term', 'Term'),
        number('buyCost', 'Price', '0'),
        number('ownCost', 'A period', '0'),
      ),
    ),
    section(
      'What you hold, and may buy',
      number('owned', 'Owned now', '0'),
      number('maxLoss', 'Most to lose', 'no cap'),
      number('lotSize', 'In lots of', '1'),
    ),
    optionalSection(
      'What you know of the future',
      rows(
        'expiring',
        'Owned units that end',
        number('units', 'Units'),
        number('after', 'After periods'),
      ),
      rows(
        'changes',
        'Changes in demand',
        number('after', 'After periods'),
        number('growth', 'Multiple'),
      ),
    ),
  ];
}

export const LIFT_PRICES = {
  rentCost: '150',
  term: '1825',
  buyCost: '14000',
  ownCost: '11',
  'rentRates.0.days': '7',
  'rentRates.0.cost': '450',
  'rentRates.1.days': '28',
  'rentRates.1.cost': '1200',
  'labels.currency': '$',
  owned: '2',
};

export const PLAN_PRICES = {
  rentCost: '1',
  term: '8760',
  ownCost: '0.73',
  'labels.currency': '$',
  lotSize: '0.01',
};
