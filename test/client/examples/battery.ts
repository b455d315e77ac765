/** The battery's requests in the reference. */
import * as api from '../../../schemas/battery.js';

const car = (api.BatteryDecisionRequest as { example?: object }).example;
const home = {
  capacity: 10,
  level: 2,
  maxCharge: 4,
  maxDischarge: 4,
  chargeEfficiency: 0.95,
  buyFee: 0.12,
  slots: [
    { time: '12:00', price: 0.04, sellPrice: 0.07, load: -3 },
    { time: '15:00', price: 0.09, sellPrice: 0.07, load: -0.5 },
    { time: '18:00', price: 0.24, sellPrice: 0.07, load: 3.5 },
    { time: '21:00', price: 0.15, sellPrice: 0.07, load: 2 },
  ],
  explain: true,
  labels: { unit: 'kWh', currency: '€' },
};
const forecasts = {
  ...car,
  slots: [{ price: 21, forecast: 24 }, { forecast: 18 }, { forecast: 27, minLevel: 48 }],
  history: { prices: [33, 29.5, null, 22], forecasts: [31, 30, 28, 26], slotsPerDay: 24 },
};

const requests: [name: string, summary: string, body?: object][] = [
  ['car', 'A car at known prices', car],
  ['home', 'A home with solar and two tariffs, explained', home],
  ['forecasts', 'Forecasts, with too short a history to learn their errors from', forecasts],
];

export const battery = requests.map(([name, summary, body]) => ({
  operationId: 'decideBattery',
  name,
  summary,
  body,
}));
