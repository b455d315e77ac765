import { normal, seededRandom } from '../../../src/core/random.js';

/** A daily shape as the forecast, and prices that miss it by errors that last, with a few spikes. */
export function madeUpMarket(days: number, slotsPerDay: number, seed = 1) {
  const random = seededRandom(seed);
  const forecasts = Array.from({ length: days * slotsPerDay }, (_, at) =>
    Math.round(30 - 8 * Math.cos((2 * Math.PI * (at - slotsPerDay / 6)) / slotsPerDay)),
  );
  let error = 0;
  const prices = forecasts.map((forecast) => {
    error = 0.8 * error + 0.15 * normal(random);
    const spike = random() < 0.03 ? 150 * random() : 0;
    return Math.round(100 * (forecast * (1 + error) + spike)) / 100;
  });
  return { prices, forecasts, slotsPerDay };
}
