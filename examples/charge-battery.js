// Charges a car overnight at real-time prices, and plans again in every hour as things change.
//   node examples/charge-battery.js examples/real-time.csv
// The file's last night plays the live prices, and the rows before it are the history.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const { WHENTO_URL = 'http://127.0.0.1:3000', WHENTO_KEY = '' } = process.env;
const [file = 'examples/real-time.csv'] = process.argv.slice(2);

// The file's prices are for a MWh, and the car's figures are in kWh.
const rows = readFileSync(file, 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((row) => row.split(','))
  .map(([time, price, forecast]) => ({ time, price: price / 1000, forecast: forecast / 1000 }));
const pluggedIn = rows.slice(0, -11).findLastIndex(({ time }) => time.endsWith('19:00'));

const car = { capacity: 60, maxCharge: 11, minCharge: 4, chargeEfficiency: 0.92 };
let [level, target, leaves, bill] = [14, 40, pluggedIn + 12, 0];

/** The route stores nothing, so sending a request again is harmless. */
async function decide(body) {
  for (let attempt = 1; ; attempt++) {
    try {
      const response = await fetch(`${WHENTO_URL}/battery/decision`, {
        method: 'POST',
        headers: { 'content-type': 'application/json', authorization: `Bearer ${WHENTO_KEY}` },
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(30_000),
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

for (let now = pluggedIn, isThrottled = true; now < leaves; now++) {
  const { time, price } = rows[now];
  if (time.endsWith('23:00')) {
    [target, leaves] = [54, leaves - 2];
    console.log(`${time}: the driver now needs ${target} kWh, two hours sooner`);
  }

  // Only the present price is known. The last slot holds the target.
  const slots = rows.slice(now, leaves).map(({ forecast }) => ({ forecast }));
  slots[0].price = price;
  slots.at(-1).minLevel = target;
  const past = rows.slice(0, now);
  const history = {
    prices: past.map((row) => row.price),
    forecasts: past.map((row) => row.forecast),
    slotsPerDay: 24,
  };
  const { amount, warnings } = await decide({ ...car, level, slots, history });
  for (const { detail } of warnings) console.log(`${time}: ${detail}`);
  if (amount === 0) continue;

  // A cold battery takes only half of its first charge. The next request sends the level as it is.
  const drawn = isThrottled ? amount / 2 : amount;
  isThrottled = false;
  level += drawn * car.chargeEfficiency;
  bill += drawn * price;
  console.log(`${time}: asked for ${amount.toFixed(2)} kWh, and drew ${drawn.toFixed(2)}`);
}

console.log(`It leaves with ${level.toFixed(2)} kWh, for a bill of ${bill.toFixed(2)}`);
