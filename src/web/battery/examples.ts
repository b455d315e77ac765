import { bump, madeUp } from '../made-up.js';
import type { Example } from '../views/view.js';
import { EFFICIENCIES } from './fields.js';

const PAST_HOURS = 30 * 24;

/** A value for each hour from midnight, to two decimals. */
function day(valueAt: (hour: number) => number): string {
  return madeUp(24, 0, (hour) => Number(valueAt(hour).toFixed(2)));
}

function usualPrice(hour: number): number {
  return Math.round(35 + 30 * bump(hour % 24, 8, 2.5) + 65 * bump(hour % 24, 18, 2.5));
}

export const examples: Example[] = [
  {
    title: 'A solar home',
    story:
      'A home has panels and a battery of 10 kWh. Power is cheap at night and dear in the evening, and export earns little.',
    inputs: {
      capacity: '10',
      level: '1',
      maxCharge: '5',
      maxDischarge: '5',
      'labels.unit': 'kWh',
      'labels.currency': '$',
      'slots.time': '00:00',
      'slots.price': day((hour) => (hour < 5 ? 0.12 : hour >= 17 && hour < 21 ? 0.42 : 0.28)),
      'slots.load': day((hour) => 0.35 + 0.9 * bump(hour, 7, 1.5) + 1.7 * bump(hour, 19, 2.2)),
      'slots.solar': day((hour) => Math.max(0, 3 * bump(hour, 12.5, 3) - 0.1)),
      sellPrice: '0.05',
      dischargeToGrid: 'false',
      ...EFFICIENCIES,
    },
  },
  {
    title: 'Overnight charging',
    story:
      'A van must leave with 48 kWh. The night’s hourly prices are published, and its charger cannot go below 4 kW.',
    inputs: {
      capacity: '60',
      level: '14',
      maxCharge: '11',
      minCharge: '4',
      'slots.minLevel': '48',
      'labels.unit': 'kWh',
      'labels.currency': '$',
      'slots.time': '19:00',
      'slots.price': '0.34 0.31 0.27 0.24 0.21 0.18 0.15 0.14 0.16 0.19 0.25 0.32',
    },
  },
  {
    title: 'Real-time prices',
    story:
      'At midnight only this hour’s price is known. A month of history shows how far the forecast tends to be wrong.',
    inputs: {
      capacity: '4',
      level: '1',
      maxCharge: '1',
      maxDischarge: '1',
      'labels.unit': 'MWh',
      'labels.currency': '$',
      'slots.time': '00:00',
      'slots.price': '22',
      'slots.forecast': day(usualPrice),
      ...EFFICIENCIES,
      wearCost: '10',
      'history.prices': madeUp(PAST_HOURS, 1, (hour, noise) =>
        Math.round(usualPrice(hour) * Math.exp(0.35 * noise)),
      ),
      'history.forecasts': madeUp(PAST_HOURS, 0, usualPrice),
      'history.slotsPerDay': '24',
    },
  },
];
