// The three places where a rental backend meets whento: when a rental starts, each day, and when it ends.
//   node examples/rental-backend.js examples/rentals.csv
import { readFileSync } from 'node:fs';

const { WHENTO_URL = 'http://127.0.0.1:3000', WHENTO_KEY = '' } = process.env;
const costs = { buyCost: 350, rentCost: 25 };
const learner = '/ski-rental/learners/excavators';

async function post(path, body) {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${WHENTO_KEY}` };
  const response = await fetch(WHENTO_URL + path, {
    method: 'POST',
    headers,
    body: JSON.stringify(body),
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.detail);
  return answer;
}

/** Decide once, and store the day with the rental. Asking again later would void the guarantee. */
async function onStart(rental) {
  const { buyDay } = await post(`${learner}/decision`, {
    prediction: rental.prediction,
    seed: rental.id,
  });
  rental.buyDay = buyDay;
}

/** What to pay on a day that the machine is needed. */
function onDay(rental, day) {
  if (day < rental.buyDay) return costs.rentCost;
  return day === rental.buyDay ? costs.buyCost : 0;
}

/** The id makes it safe to send this again after a failure. */
async function onEnd({ id, prediction }, days) {
  await post(`${learner}/outcomes`, { outcomes: [{ id, prediction, days }] });
}

await post('/ski-rental/learners', { id: 'excavators', ...costs, maxDays: 120, maxRobustness: 4 });

const rows = readFileSync(process.argv[2] ?? 'examples/rentals.csv', 'utf8')
  .trim()
  .split('\n')
  .slice(1);
const totals = { paid: 0, alwaysRenting: 0, hindsight: 0 };
for (const [index, row] of rows.entries()) {
  const [days, lower, upper] = row.split(',').slice(2).map(Number);
  const rental = { id: `rental-${index + 1}`, prediction: { lower, upper, confidence: 0.8 } };
  await onStart(rental);
  for (let day = 1; day <= days; day++) totals.paid += onDay(rental, day);
  await onEnd(rental, days);
  totals.alwaysRenting += days * costs.rentCost;
  totals.hindsight += Math.min(days * costs.rentCost, costs.buyCost);
}
console.log(JSON.stringify(totals));
