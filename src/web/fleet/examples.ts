import { madeUp } from '../made-up.js';
import type { Example } from '../views/view.js';
import { LIFT_PRICES, PLAN_PRICES } from './fields.js';

/** A wave around the usual level, with noise. */
function usage(length: number, usual: number, cycle: number, spread: number): string {
  return madeUp(length, length, (at, noise) =>
    Math.round(usual * (1 + 0.2 * Math.sin((2 * Math.PI * at) / cycle) + spread * noise)),
  );
}

export const examples: Example[] = [
  {
    title: 'Lifts',
    story:
      'A contractor has several lifts on hire every day, and owns two. A lift lasts five years.',
    inputs: {
      usage: usage(365, 9, 90, 0.12),
      'labels.period': 'day',
      'labels.unit': 'lift',
      ...LIFT_PRICES,
    },
  },
  {
    title: 'A calendar',
    story:
      'You hold 30 servers that expire in 700 days, and 40% of the load leaves in a year. You can commit for one year or for three.',
    inputs: {
      usage: usage(364, 95, 7, 0.02),
      'labels.period': 'day',
      'labels.unit': 'server',
      'labels.currency': '$',
      rentCost: '24',
      'offers.0.name': '1 year',
      'offers.0.term': '365',
      'offers.0.ownCost': '17.5',
      'offers.1.name': '3 years',
      'offers.1.term': '1095',
      'offers.1.ownCost': '13',
      owned: '30',
      'expiring.0.units': '30',
      'expiring.0.after': '700',
      'changes.0.after': '365',
      'changes.0.growth': '0.6',
      'prediction.lower': '1',
      'prediction.confidence': '95%',
    },
  },
  {
    title: 'A savings plan',
    story:
      'Each dollar an hour that is committed for a year costs 73 cents. The usage is a month of hourly spend at list prices.',
    inputs: { usage: usage(744, 42, 24, 0.1), 'labels.period': 'hour', ...PLAN_PRICES },
  },
];
