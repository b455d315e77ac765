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

/** A home whose days are sunny or cloudy, and whose evenings are quiet or busy. */
export function madeUpHome(days: number, slotsPerDay: number, seed = 1) {
  const random = seededRandom(seed);
  const hours = 24 / slotsPerDay;
  const rounded = (power: number) => Math.round(1000 * power * hours) / 1000;
  const home = { prices: [] as number[], loads: [] as number[], solar: [] as number[] };
  for (let day = 0; day < days; day++) {
    const sunshine = 0.1 + 0.9 * random();
    const busyness = Math.exp(0.4 * normal(random));
    for (let slot = 0; slot < slotsPerDay; slot++) {
      const hour = (slot + 0.5) * hours;
      const evening = 1.5 * busyness * Math.exp(-(((hour - 19) / 2.5) ** 2));
      const daylight = Math.max(0, Math.sin((Math.PI * (hour - 6)) / 12));
      home.prices.push(hour < 5 ? 0.12 : hour > 16 && hour < 21 ? 0.42 : 0.28);
      home.loads.push(rounded((0.4 + evening) * Math.exp(0.3 * normal(random))));
      home.solar.push(rounded(3.5 * sunshine * daylight * (0.8 + 0.2 * random())));
    }
  }
  return { ...home, slotsPerDay };
}
