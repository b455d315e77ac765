import { normal, seededRandom } from '../../core/random.js';
import type { Preset } from '../page.js';

const PAST_HOURS = 30 * 24;

/** Hours count from midnight. The price has a morning peak, and a higher evening peak. */
function usualPrice(hour: number): number {
  const peak = (at: number, height: number): number =>
    height * Math.exp(-((((hour % 24) - at) / 2.5) ** 2));
  return Math.round(35 + peak(8, 30) + peak(18, 65));
}

function series(length: number, price: (hour: number) => number): string {
  return Array.from({ length }, (_, hour) => price(hour)).join(' ');
}

const random = seededRandom(1);
let error = 0;

/** The forecast's errors are autocorrelated and log-normal, so they have a long upper tail. */
function realPrice(hour: number): number {
  error = 0.6 * error + 0.3 * normal(random);
  return Math.round(usualPrice(hour) * Math.exp(error));
}

export const presets: Preset[] = [
  {
    id: 'real-time-battery',
    title: 'A battery on real-time prices',
    story:
      'At midnight only this hour’s price is known. A month of history shows how far the forecast tends to be wrong.',
    inputs: {
      capacity: '4',
      level: '1',
      maxCharge: '1',
      maxDischarge: '1',
      chargeEfficiency: '92',
      dischargeEfficiency: '92',
      wearCost: '10',
      unit: 'MWh',
      prices: '22',
      forecasts: series(23, (hour) => usualPrice(hour + 1)),
      'history.prices': series(PAST_HOURS, realPrice),
      'history.forecasts': series(PAST_HOURS, usualPrice),
    },
  },
  {
    id: 'overnight-charging',
    title: 'Overnight charging',
    story:
      'A van must leave with 48 kWh. The night’s hourly prices are published, and its charger cannot go below 4 kWh an hour.',
    inputs: {
      device: 'car',
      capacity: '60',
      level: '14',
      target: '48',
      maxCharge: '11',
      minCharge: '4',
      chargeEfficiency: '92',
      currency: 'cents',
      prices: '34 31 27 24 21 18 15 14 16 19 25 32',
    },
  },
];
