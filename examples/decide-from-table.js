// From a table of past rentals and a price list to the day on which to buy the next one.
//   node examples/decide-from-table.js examples/rentals.csv build lift-204
import { readFileSync } from 'node:fs';

const { WHENTO_URL = 'http://127.0.0.1:3000', WHENTO_KEY = '' } = process.env;
const [file = 'examples/rentals.csv', job = 'build', rentalId = 'lift-204'] = process.argv.slice(2);

const prices = {
  buyCost: 1400,
  rentCost: 150,
  rentRates: [
    { days: 7, cost: 450 },
    { days: 28, cost: 1200 },
  ],
  ownCost: 10,
};

// Send the recent rentals that are like this one. Any that are still out belong in `stillOpen`.
const rows = readFileSync(file, 'utf8').trim().split('\n').slice(1);
const samples = rows
  .map((row) => row.split(','))
  .filter(([, kind]) => kind === job)
  .map(([, , days]) => Number(days))
  .slice(-1000);

const response = await fetch(`${WHENTO_URL}/ski-rental/decision`, {
  method: 'POST',
  headers: { 'content-type': 'application/json', authorization: `Bearer ${WHENTO_KEY}` },
  body: JSON.stringify({
    ...prices,
    prediction: { samples },
    objective: 'shortfall',
    seed: rentalId,
    explain: true,
  }),
});
const answer = await response.json();
if (!response.ok) throw new Error(answer.detail);

// Decide once, and store `buyDay` with the rental. Asking again later would void the guarantee.
const { buyDay, explanation, warnings } = answer;
console.log(JSON.stringify({ buyDay, ...explanation, warnings }));
