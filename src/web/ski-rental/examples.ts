import { durations } from '../made-up.js';
import type { Example } from '../views/view.js';

export const examples: Example[] = [
  {
    title: 'A forecast',
    story:
      'A pump costs $25 a day to rent, or $350 to buy. You are 90% sure that the job will take 20 to 45 days.',
    inputs: {
      rentCost: '25',
      buyCost: '350',
      'labels.currency': '$',
      'prediction.lower': '20',
      'prediction.upper': '45',
      'prediction.confidence': '90%',
      seed: 'pump-1',
    },
  },
  {
    title: 'Past jobs',
    story:
      'A site rents fencing by the day, the week or four weeks. Most jobs are short, and some run for months.',
    inputs: {
      rentCost: '150',
      buyCost: '4200',
      'rentRates.0.days': '7',
      'rentRates.0.cost': '450',
      'rentRates.1.days': '28',
      'rentRates.1.cost': '1200',
      'labels.currency': '$',
      'prediction.samples': durations(150, 6, 260, 1).join(' '),
      seed: 'site-204',
    },
  },
  {
    title: 'An idle server',
    story:
      'An idle server costs 6 cents a minute. Asleep it costs 1 and off it costs nothing, but waking it costs 30 and starting it 150.',
    inputs: {
      rentCost: '6',
      'tiers.0.name': 'sleep',
      'tiers.0.buyCost': '30',
      'tiers.0.ownCost': '1',
      'tiers.1.name': 'off',
      'tiers.1.buyCost': '150',
      'labels.currency': 'cents',
      'labels.period': 'minute',
      'labels.action': 'shut it down',
      'prediction.samples': durations(150, 1.5, 400, 2).join(' '),
      seed: 'server-7',
    },
  },
  {
    title: 'A warm cache',
    story:
      'A cache entry costs 2 cents a minute to keep, and 60 to rebuild. One entry in ten is never asked for again.',
    inputs: {
      rentCost: '2',
      buyCost: '60',
      'labels.currency': 'cents',
      'labels.period': 'minute',
      'labels.action': 'let it expire',
      'prediction.samples': durations(150, 4, 120, 3).join(' '),
      abandonChance: '0.1',
      seed: 'entry-31',
    },
  },
];
