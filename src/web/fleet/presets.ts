import { normal, seededRandom } from '../../core/random.js';
import type { Preset } from '../page.js';

/** A sine wave around the usual level, plus autocorrelated noise. */
function madeUpUsage(length: number, usual: number, cycle: number, decimals: number): string {
  const random = seededRandom(length);
  let noise = 0;
  return Array.from({ length }, (_, at) => {
    noise = 0.85 * noise + 0.08 * normal(random);
    const level = usual * (1 + 0.2 * Math.sin((2 * Math.PI * at) / cycle) + noise);
    return Math.max(0, level).toFixed(decimals);
  }).join(' ');
}

export const presets: Preset[] = [
  {
    id: 'lifts',
    title: 'Lifts',
    story:
      'A contractor has several lifts on hire every day, and owns two. A lift lasts five years.',
    inputs: {
      usage: madeUpUsage(365, 7, 90, 0),
      term: '1,825',
      buyCost: '14,000',
      ownCost: '11',
      rentCost: '150',
      'rentRates.0.days': '7',
      'rentRates.0.cost': '450',
      'rentRates.1.days': '28',
      'rentRates.1.cost': '1,200',
      owned: '2',
    },
  },
  {
    id: 'savings-plan',
    title: 'A cloud savings plan',
    story:
      'Each dollar an hour that is committed for a year costs 73 cents. The usage is a month of hourly spend at list prices.',
    inputs: {
      usage: madeUpUsage(744, 42, 24, 1),
      term: '8,760',
      rentCost: '1',
      ownCost: '0.73',
      lotSize: '0.01',
      period: 'hour',
    },
  },
];
