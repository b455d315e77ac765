/** The form's wording for each use of rent or buy: a rental, an idle server or a cache. */
import { element, withData } from '../dom.js';
import type { Form } from '../form/form.js';

const RENTAL = {
  period: 'day',
  periods: 'Days',
  buyCost: 'Price to buy',
  rentCost: 'Rent a day',
  ownCost: 'Owning, a day',
  daysRented: 'Days rented so far',
  samples: 'Past rentals, in days',
  length: 'days of use',
  act: 'Buy on',
  never: 'Keep renting',
  alwaysRent: 'Always rent',
  buyAtOnce: 'Buy at once',
  breakEven: 'Buy at break-even',
  action: 'buy',
};

export type Words = typeof RENTAL;

const IDLE = {
  period: 'minute',
  periods: 'Minutes',
  ownCost: 'After that, a minute',
  daysRented: 'Minutes idle so far',
  samples: 'Past idle spells, in minutes',
  length: 'minutes idle',
};

const JOBS: Record<string, Words> = {
  server: {
    ...IDLE,
    buyCost: 'Cost to restart',
    rentCost: 'Running, a minute',
    act: 'Shut down in',
    never: 'Keep it running',
    alwaysRent: 'Always on',
    buyAtOnce: 'Off at once',
    breakEven: 'Off at break-even',
    action: 'shut it down',
  },
  cache: {
    ...IDLE,
    buyCost: 'Cost to rebuild',
    rentCost: 'Keeping, a minute',
    act: 'Let it expire in',
    never: 'Keep it warm',
    alwaysRent: 'Always keep',
    buyAtOnce: 'Never keep',
    breakEven: 'Keep to break-even',
    action: 'let it expire',
  },
};

/** A placeholder that `showWords` fills with the selected job's wording. */
export function word(name: keyof Words): HTMLElement {
  return withData(element('span', ''), { word: name });
}

export function wordsOf(form: Form): Words {
  return JOBS[form.field('job').value] ?? RENTAL;
}

export function showWords(form: Form): void {
  const words = wordsOf(form);
  for (const slot of form.root.querySelectorAll<HTMLElement>('[data-word]')) {
    slot.textContent = words[slot.dataset['word'] as keyof Words];
  }
}
