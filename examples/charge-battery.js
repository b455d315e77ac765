// Charges a battery overnight, in the hours that are likely to be cheapest.
//   node examples/charge-battery.js examples/power.csv
// The file's last night plays the live prices, and the nights before it are the history.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const { WHENTO_URL = 'http://127.0.0.1:3000', WHENTO_KEY = '' } = process.env;
const [file = 'examples/power.csv'] = process.argv.slice(2);
const [PLUGGED_IN_AT, HOURS, NEEDED_KWH, CHARGER_KW] = ['19:00', 12, 40, 11];

const rows = readFileSync(file, 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((row) => row.split(','));
const nights = rows
  .flatMap(([time], at) => (time.endsWith(PLUGGED_IN_AT) ? [rows.slice(at, at + HOURS)] : []))
  .filter((night) => night.length === HOURS);
const tonight = nights.pop();

/** Every request here carries its own id or seq, so sending it again is harmless. */
async function call(path, body) {
  for (let attempt = 1; ; attempt++) {
    try {
      const response = await fetch(WHENTO_URL + path, {
        method: body ? 'POST' : 'GET',
        headers: { 'content-type': 'application/json', authorization: `Bearer ${WHENTO_KEY}` },
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(10_000),
      });
      const answer = await response.json();
      if (response.ok) return answer;
      throw Object.assign(new Error(answer.detail), { status: response.status });
    } catch (error) {
      if ((error.status < 500 && error.status !== 429) || attempt === 8) throw error;
      await sleep(100 * 2 ** attempt);
    }
  }
}

const { id } = await call('/search/sessions', {
  id: `battery-${tonight[0][0].slice(0, 10)}`,
  side: 'buy',
  quantity: NEEDED_KWH,
  ticks: HOURS,
  maxPerTick: CHARGER_KW,
  // In cents a kWh. Whatever prices do within the bounds, the cap holds.
  objective: 'shortfall',
  minPrice: -10,
  maxPrice: 50,
  maxShortfall: 40,
  prediction: {
    paths: nights.slice(-45).map((night) => night.map(([, price]) => Number(price))),
    halfLife: 15,
  },
});

for (const [at, [time, price]] of tonight.entries()) {
  const { amount } = await call(`/search/sessions/${id}`, {
    seq: at + 1,
    price: Number(price),
    time,
  });
  if (amount > 0) console.log(`${time}: charge ${amount.toFixed(1)} kWh at ${price}`);
}

const { filled, value, realizedShortfall } = await call(`/search/sessions/${id}`);
console.log(
  `${filled} kWh for ${value.toFixed(0)} cents, ${(realizedShortfall * filled).toFixed(0)} more than hindsight`,
);
