/** Each rule's mean cost on the past cases, as bars. */
import type { SkiRentalExplanation } from '../../../schemas/index.js';
import type { Money } from '../answer.js';
import { element, find } from '../dom.js';
import type { Words } from './words.js';

export function drawCosts({ costs = [] }: SkiRentalExplanation, words: Words, money: Money): void {
  const names: Record<string, string> = {
    'always-rent': words.alwaysRent,
    'buy-at-once': words.buyAtOnce,
    'break-even': words.breakEven,
    hindsight: 'Knowing the future',
  };
  const highest = Math.max(...costs.map(({ expectedCost }) => expectedCost));
  const rows = costs
    .toSorted((a, b) => a.expectedCost - b.expectedCost)
    .map(({ rule, expectedCost }) => {
      const bar = element('span', 'bar');
      bar.style.width = `${(100 * expectedCost) / highest}%`;
      const amount = element('span', 'amount', money(expectedCost));
      return element('li', rule, element('span', '', names[rule] ?? rule), bar, amount);
    });
  find('#costs ol').replaceChildren(...rows);
  find('#costs').hidden = costs.length === 0;
}
