/** The examples. Every price and history in them is made up. */
import type { Inputs } from './form/form.js';
import { madeUpDurations } from './ski-rental/made-up.js';

interface Preset {
  id: string;
  title: string;
  view: 'rent' | 'trade';
  story: string;
  /** What differs from the form's own values. */
  inputs: Inputs;
}

export const PRESETS: Preset[] = [
  {
    id: 'equipment',
    title: 'Equipment',
    view: 'rent',
    story:
      'A site rents a lift by the day, the week or four weeks, and could buy one. Most jobs are short, and some run for months.',
    inputs: {
      buyCost: '4,200',
      rentCost: '150',
      'rentRates.0.days': '7',
      'rentRates.0.cost': '450',
      'rentRates.1.days': '28',
      'rentRates.1.cost': '1,200',
      forecast: 'samples',
      samples: madeUpDurations({ short: 6, long: 260, longShare: 0.3, seed: 1 }),
      objective: 'shortfall',
      seed: 'lift-204',
    },
  },
  {
    id: 'idle-server',
    title: 'An idle server',
    view: 'rent',
    story:
      'An idle server costs 6 cents a minute. Asleep it costs 1 and off it costs nothing, but waking it costs 30 and starting it 150.',
    inputs: {
      job: 'server',
      rentCost: '6',
      pricing: 'tiers',
      'tiers.0.name': 'sleep',
      'tiers.0.buyCost': '30',
      'tiers.0.ownCost': '1',
      'tiers.1.name': 'off',
      'tiers.1.buyCost': '150',
      'tiers.1.ownCost': '0',
      forecast: 'samples',
      samples: madeUpDurations({ short: 1.5, long: 400, longShare: 0.25, seed: 2 }),
      objective: 'shortfall',
      seed: 'server-7',
    },
  },
  {
    id: 'warm-cache',
    title: 'Keeping a cache warm',
    view: 'rent',
    story:
      'A cache entry costs 2 cents a minute to keep, and 60 to rebuild. One entry in ten is never asked for again.',
    inputs: {
      job: 'cache',
      buyCost: '60',
      rentCost: '2',
      forecast: 'samples',
      samples: madeUpDurations({ short: 4, long: 120, longShare: 0.2, seed: 3 }),
      abandonChance: '10',
      objective: 'shortfall',
      seed: 'entry-31',
    },
  },
  {
    id: 'currency-sale',
    title: 'A currency sale',
    view: 'trade',
    story:
      'An exporter has 250,000 euros to sell for dollars within 30 days, and a forecast of the best rate. Each tick is a day.',
    inputs: {
      quantity: '250,000',
      minPrice: '1.02',
      maxPrice: '1.18',
      ticks: '30',
      lower: '1.11',
      upper: '1.15',
      objective: 'shortfall',
      pricesSeed: '1',
      pathsSeed: '1',
    },
  },
  {
    id: 'overnight-charging',
    title: 'Overnight charging',
    view: 'trade',
    story:
      'A van needs 42 kWh by morning, and takes at most 5.25 each half-hour. Prices are in cents, and past nights show when they tend to dip.',
    inputs: {
      side: 'buy',
      quantity: '42',
      minPrice: '-5',
      maxPrice: '40',
      ticks: '24',
      maxPerTick: '5.25',
      plan: 'paths',
      objective: 'shortfall',
      maxShortfall: '17',
      shape: 'night',
      pricesSeed: '3',
      pathsSeed: '1',
    },
  },
];
