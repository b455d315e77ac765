import t from 'tap';
import { onBothEngines, startWithKeys } from '../../support/app.js';

const labels = { period: 'hour', action: 'charge', unit: 'kWh', currency: '€' };
const market = { side: 'buy', minPrice: 10, maxPrice: 50, explain: true, labels };

onBothEngines(t, async (t, newDatabase) => {
  const { clients } = await startWithKeys(t, ['desk'], { databaseUrl: await newDatabase() });
  const api = clients[0]!;
  const summary = async (path: string, body?: object): Promise<string> =>
    (await api.ok(path, body)).explanation.summary;

  t.match(
    await summary('/search/decision', { ...market, quantity: 40, price: 10 }),
    /^Charge 40 kWh at €10 per kWh, which leaves 0 kWh\. .* at most €[\d.]+ per kWh \(€\d+ in all\) worse/,
  );
  t.match(
    await summary('/search/policy', market),
    /^Charge .* once the price reaches €[\d.]+ per kWh, .* all by €[\d.]+ per kWh; .* at most €[\d.]+ per kWh worse/,
  );
  const session = { quantity: 40, ticks: 8, maxPerTick: 11, objective: 'shortfall' };
  const created = await summary('/search/sessions', { id: 'car', ...market, ...session });
  t.match(created, /^Charge .* at most 11 kWh per hour, .* per kWh \(€\d+ in all\) worse/);
  t.equal(await summary('/search/sessions/car'), created, 'a session keeps its labels');
  t.match(
    await summary('/search/decision', { minPrice: 10, maxPrice: 50, price: 10, explain: true }),
    /^Do not sell at 10 per unit, which leaves 1 unit\./,
  );
});
