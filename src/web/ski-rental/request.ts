/** The rent-or-buy form → a request. Zeros and empty lists are left out, to keep it short. */
import type { Form } from '../form/form.js';
import { readGoal, readInterval } from '../form/shared-fields.js';

export interface SkiRentalRequest {
  abandonChance?: number;
  seed: string;
}

export function readRequest(form: Form): SkiRentalRequest {
  const rentRates = form.eachRow('rentRates', (row) => ({
    days: form.number(`${row}.days`),
    cost: form.number(`${row}.cost`),
  }));
  const request = {
    ...(form.text('pricing') === 'tiers' ? readTiers(form) : readPrice(form)),
    rentCost: form.number('rentCost'),
    rentRates: rentRates.length > 0 ? rentRates : undefined,
    prediction: readPrediction(form),
    abandonChance: (form.text('job') === 'cache' && form.share('abandonChance')) || undefined,
    daysRented: form.number('daysRented') || undefined,
    algorithm: form.text('algorithm'),
    maxDrawRatio: form.optionalNumber('maxDrawRatio'),
    ...readGoal(form),
    seed: form.text('seed'),
  };
  return request;
}

function readPrice(form: Form): object {
  return {
    buyCost: form.number('buyCost'),
    ownCost: form.number('ownCost') || undefined,
    rentCredit: (form.text('job') === 'rental' && form.share('rentCredit')) || undefined,
  };
}

function readTiers(form: Form): object {
  const tiers = form.eachRow('tiers', (row) => ({
    name: form.text(`${row}.name`),
    buyCost: form.number(`${row}.buyCost`),
    ownCost: form.number(`${row}.ownCost`),
  }));
  if (tiers.length === 0) form.refuse('pricing', 'is set to tiers, but there are none. Add one.');
  return { tiers };
}

function readPrediction(form: Form): object | undefined {
  const kind = form.text('forecast');
  if (kind === 'none') return undefined;
  if (kind === 'interval') return readInterval(form);
  return {
    samples: form.list('samples', 'Duration'),
    stillOpen: form.isBlank('stillOpen') ? undefined : form.list('stillOpen', 'Duration'),
  };
}
