import { normal, seededRandom } from '../../core/random.js';
import type { Preset } from '../page.js';

/** A mix of short and long cases, each log-normal around its usual length. */
function madeUpDurations(short: number, long: number, longShare: number, seed: number): string {
  const random = seededRandom(seed);
  return Array.from({ length: 150 }, () => {
    const usual = random() < longShare ? long : short;
    return Math.ceil(usual * Math.exp(0.6 * normal(random)));
  }).join(' ');
}

export const presets: Preset[] = [
  {
    id: 'equipment',
    title: 'One job',
    story:
      'A site rents fencing by the day, the week or four weeks, and could buy it, but has no use for it after the job. Most jobs are short, and some run for months.',
    inputs: {
      buyCost: '4,200',
      rentCost: '150',
      'rentRates.0.days': '7',
      'rentRates.0.cost': '450',
      'rentRates.1.days': '28',
      'rentRates.1.cost': '1,200',
      forecast: 'samples',
      samples: madeUpDurations(6, 260, 0.3, 1),
      objective: 'shortfall',
      seed: 'site-204',
    },
  },
  {
    id: 'idle-server',
    title: 'An idle server',
    story:
      'An idle server costs 6 cents a minute. Asleep it costs 1 and off it costs nothing, but waking it costs 30 and starting it 150.',
    inputs: {
      currency: 'cents',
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
      samples: madeUpDurations(1.5, 400, 0.25, 2),
      objective: 'shortfall',
      seed: 'server-7',
    },
  },
  {
    id: 'warm-cache',
    title: 'Keeping a cache warm',
    story:
      'A cache entry costs 2 cents a minute to keep, and 60 to rebuild. One entry in ten is never asked for again.',
    inputs: {
      currency: 'cents',
      job: 'cache',
      buyCost: '60',
      rentCost: '2',
      forecast: 'samples',
      samples: madeUpDurations(4, 120, 0.2, 3),
      abandonChance: '10',
      objective: 'shortfall',
      seed: 'entry-31',
    },
  },
];
