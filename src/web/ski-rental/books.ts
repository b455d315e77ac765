/** A learner that keeps the books: its terms, and the rentals from before it. */
import type { Labels, SkiRentalLearnerRequest } from '../../../schemas/index.js';
import { post } from '../api.js';
import type { Child } from '../dom.js';
import { list, section } from '../form/fields.js';
import { type Form, toRecords } from '../form/form.js';
import { withBodyFields } from '../form/schema.js';
import { durations } from '../made-up.js';
import { StoredView } from '../views/stored.js';
import { caps, LIFT_PRICES, priceList } from './fields.js';
import { Ledger } from './ledger.js';

type Terms = SkiRentalLearnerRequest & { labels?: Labels; outcomes?: { days: number[] } };

const collection = 'ski-rental/learners';
const history = section('History', list('outcomes.days', 'Past rentals, in periods', 'none'));

export const rentalBooks = new StoredView({
  name: 'books',
  title: 'Keep the books',
  intro:
    'Tell a learner when each rental starts and ends. It says what to buy, and what that saved.',
  collection,
  sections: withBodyFields('SkiRentalLearnerRequest', [priceList, history, caps], ['id']),
  examples: [
    {
      title: 'Tool hire',
      story:
        'A contractor rents tools by the day, the week or four weeks, and knows how long the last 100 rentals lasted.',
      inputs: { ...LIFT_PRICES, 'outcomes.days': durations(100, 3, 70, 4).join(' ') },
    },
  ],
  invitation: {
    title: 'No learner yet',
    text: 'A learner stores your rentals, and decides each new one from those before it. Check the price list, which cannot change afterwards.',
    action: 'Create the learner',
  },
  deletion: 'Delete this learner and start over',
  async create(id: string, form: Form): Promise<void> {
    const { labels: _labels, outcomes, ...terms } = form.read<Terms>();
    await post(collection, { id, ...terms });
    if (outcomes) await post(`${collection}/${id}/outcomes`, { outcomes: toRecords(outcomes) });
  },
  open: (path, form): Promise<Child[]> => new Ledger(path, form.read<Terms>().labels).open(),
});
