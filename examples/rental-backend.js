// A whole rental backend. It tells whento when a rental starts and ends, and asks what to buy
// after each start and on a timer. Here a file of past rentals stands in for the real events.
//   npm install openapi-fetch
//   npx openapi-typescript http://localhost:3000/openapi.json -o examples/whento.d.ts
//   node examples/rental-backend.js examples/rentals.csv
import { readFileSync } from 'node:fs';
import createClient from 'openapi-fetch';

const { WHENTO_URL = 'http://127.0.0.1:3000', WHENTO_KEY = '' } = process.env;
const DAY = 86_400_000;
const iso = (time = 0) => new Date(time).toISOString();

/** @type {import('openapi-fetch').Client<import('./whento.js').paths>} */
const whento = createClient({
  baseUrl: WHENTO_URL,
  headers: { authorization: `Bearer ${WHENTO_KEY}` },
});
const path = { id: 'hire-desk' };

/**
 * Every call here is safe to send again, so a real backend retries it after a 503 or a timeout.
 * @template Answer
 * @param {Promise<{ data?: Answer, error?: { detail: string } }>} call
 */
async function answerOf(call) {
  const { data, error } = await call;
  if (!data) throw new Error(error?.detail);
  return data;
}

/** @param {{ id: string, start: number, lower: number, upper: number }} rental */
function onStart({ id, start, lower, upper }) {
  const body = { id, startedAt: iso(start), prediction: { lower, upper, confidence: 0.8 } };
  return answerOf(whento.POST('/ski-rental/learners/{id}/decision', { params: { path }, body }));
}

/** @param {{ id: string, end: number }} rental */
function onEnd({ id, end }) {
  const body = { outcomes: [{ id, endedAt: iso(end) }] };
  return answerOf(whento.POST('/ski-rental/learners/{id}/outcomes', { params: { path }, body }));
}

/** A real backend keeps this in its database. whento lists a rental until it ends, bought or not. */
const bought = new Set();

/** @param {number} now */
async function buyWhatIsDue(now) {
  /** @type {string | undefined} */
  let after;
  do {
    const page = await answerOf(
      whento.GET('/ski-rental/learners/{id}/rentals', {
        params: { path, query: { status: 'open', dueTo: iso(now), after } },
      }),
    );
    for (const { id, buyDay } of page.rentals.filter(({ id }) => !bought.has(id))) {
      console.log(`buy ${id} on its day ${buyDay}`);
      bought.add(id);
    }
    after = page.next ?? undefined;
  } while (after);
}

const prices = { buyCost: 1400, rentCost: 150, rentRates: [{ days: 7, cost: 450 }], ownCost: 10 };
await answerOf(whento.POST('/ski-rental/learners', { body: { ...path, ...prices } }));

const file = readFileSync(process.argv[2] ?? 'examples/rentals.csv', 'utf8');
const rows = file.trim().split('\n').slice(1);
const rentals = rows.map((row, at) => {
  const [date, , days, lower, upper] = row.split(',');
  const start = Date.parse(date);
  const end = start + Number(days) * DAY;
  return { id: `lift-${at + 1}`, start, end, lower: Number(lower), upper: Number(upper) };
});

const lastEnd = Math.max(...rentals.map(({ end }) => end));
for (let today = rentals[0].start; today <= lastEnd; today += DAY) {
  for (const rental of rentals.filter(({ end }) => end === today)) await onEnd(rental);
  for (const rental of rentals.filter(({ start }) => start === today)) await onStart(rental);
  await buyWhatIsDue(today);
}

const { report } = await answerOf(whento.GET('/ski-rental/learners/{id}', { params: { path } }));
console.log(
  `paid ${report?.bill.toFixed(2)}, against ${report?.hindsight.toFixed(2)} in hindsight`,
);
console.log(report?.summary);
