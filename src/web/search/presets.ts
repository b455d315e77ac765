import type { Preset } from '../page.js';

export const presets: Preset[] = [
  {
    id: 'currency-sale',
    title: 'A currency sale',
    story:
      'An exporter has 250,000 euros to sell for dollars within 30 days, and a forecast of the best rate. Each tick is a day.',
    inputs: {
      unit: 'EUR',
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
    id: 'guarded-purchase',
    title: 'A guarded purchase',
    story:
      'A plant must buy 42 MWh by morning, at most 5.25 each half-hour, with a proven cap on what it can lose. Past nights show when prices tend to dip.',
    inputs: {
      unit: 'MWh',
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
